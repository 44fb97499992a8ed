"""From raw EEG to windows: channels, resampling, filters, alignment, ICA and EMD's core."""
