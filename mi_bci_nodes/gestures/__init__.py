"""Jaw clenches and deliberate blinks."""
