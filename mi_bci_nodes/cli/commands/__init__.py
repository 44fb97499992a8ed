"""One `mi-bci` command a file."""
