"""What the rider chooses, and the pilot that asks the gate for it."""
