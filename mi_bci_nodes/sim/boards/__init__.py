"""Emulated motor and servo boards, and the pseudo-terminal that is their cable."""
