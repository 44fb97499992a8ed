"""The nodes from the intents to a therapy device and its log."""
