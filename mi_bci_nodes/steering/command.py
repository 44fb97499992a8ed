"""What a rider can ask for."""

from enum import Enum


class Command(Enum):
    NONE = "none"
    FORWARD = "forward"
    LEFT = "left"
    RIGHT = "right"
    BACK = "back"
    CREEP = "creep"
