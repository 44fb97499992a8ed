"""What runs while driving: from a window to probabilities, and from those to a turn."""
