"""Carries out a request, for the command line and the home page alike."""
