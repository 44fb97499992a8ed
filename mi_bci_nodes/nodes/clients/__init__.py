"""Nodes within an `mi-bci` command's own process, through which it talks to the graph."""
