"""One reader a file format. Each hands back a `Source`; `eeg.reading` picks among them."""
