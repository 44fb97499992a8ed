"""What the chair may do: the drive state machine and the obstacle guard."""
