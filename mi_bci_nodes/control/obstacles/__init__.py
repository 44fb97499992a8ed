"""Obstacle avoidance: laser scans, the collision guard, drops and shared control."""
