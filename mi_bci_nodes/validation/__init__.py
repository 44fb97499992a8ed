"""Checks what users hand in, and words the error: parameters, YAML and the limits on files."""
