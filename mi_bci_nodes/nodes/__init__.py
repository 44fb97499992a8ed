"""One thin ROS node a file. The only code that imports rclpy."""

import os

# Here, to come before NumPy loads. A node's arrays are small, so more threads would only spin.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
