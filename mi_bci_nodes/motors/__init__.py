"""The chair's wheels: serial protocols, kinematics and odometry."""
