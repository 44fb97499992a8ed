"""Therapy: the plan, the trials, the movements and their limits, the log and the report."""
