"""Steering by ways: the chair finds where it could go, the rider chooses, and it follows."""
