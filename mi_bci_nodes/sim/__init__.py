"""The two simulated ends of the graph: who makes the EEG, and what is past the cable."""
