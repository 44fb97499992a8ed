"""One reader a file format. Each hands back an `UncheckedRecording` to `eeg.reading`."""
