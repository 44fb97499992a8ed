"""The nodes that stand in for the person, the board and the world."""
