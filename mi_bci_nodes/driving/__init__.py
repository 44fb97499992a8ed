"""The supervisor, which joins steering to safety, and its replay."""
