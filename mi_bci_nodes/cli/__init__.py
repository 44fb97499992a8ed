"""The `mi-bci` command line."""
