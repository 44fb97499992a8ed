"""Stand-ins for the programs that send a headset's EEG over LSL."""
