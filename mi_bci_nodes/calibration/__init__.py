"""Guides a person through a recording, and keeps what comes of it in their profile."""
