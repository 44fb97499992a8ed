"""What may move the chair, and how fast: the gate, its faults, and the guards."""
