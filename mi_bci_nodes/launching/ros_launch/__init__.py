"""What the launch files start. Only `actions` needs `launch` itself."""
