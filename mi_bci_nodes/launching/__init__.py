"""Which nodes make up each mode, their parameters, and starting them without `ros2 launch`."""
