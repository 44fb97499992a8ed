"""Guides a person through a recording, and finds their thresholds, model and verdict."""
