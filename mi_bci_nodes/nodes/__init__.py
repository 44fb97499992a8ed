"""One thin ROS node a file. The only code that imports rclpy."""
