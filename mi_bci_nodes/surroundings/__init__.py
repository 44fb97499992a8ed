"""What the lidar has seen, and whether it can be believed."""
