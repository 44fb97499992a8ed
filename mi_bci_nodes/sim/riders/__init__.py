"""Simulated riders and patients, who can act only by producing EEG."""
