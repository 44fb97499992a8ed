"""The node that serves the console, and its parts."""
