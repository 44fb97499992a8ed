"""Fits a decoder to recordings, validates it, and sets its thresholds."""
