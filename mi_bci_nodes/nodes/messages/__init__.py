"""Between the plain values of the logic and standard ROS messages."""
