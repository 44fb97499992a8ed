"""EEG with labels, units and time: files, LSL streams and causal filters."""
