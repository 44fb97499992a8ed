"""Drive a wheelchair with an EEG headset, through ROS 2."""

__version__ = "0.1.0"
