"""Learns thresholds from cued gestures, for calibration and for the gesture check."""
