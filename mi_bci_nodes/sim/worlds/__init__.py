"""Floorplans and maps, the chair in them, and its simulated sensors."""
