"""The record of a session: its events, their log, and what they add up to."""
