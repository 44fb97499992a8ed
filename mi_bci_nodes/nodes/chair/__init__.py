"""The nodes from the intents to the wheels."""
