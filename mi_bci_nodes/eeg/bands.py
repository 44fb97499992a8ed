"""The frequency bands whose power changes with motor imagery."""

RHYTHMS_HZ = {"mu": (8.0, 13.0), "beta": (14.0, 30.0)}
