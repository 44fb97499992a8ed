"""Text tables: the exports of headsets' programs, and plain ones with a header."""
