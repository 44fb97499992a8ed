"""Drive a wheelchair with an EEG headset, through ROS 2.

The names in `__all__` are the public Python API, which docs/reference/api.md describes.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from mi_bci_nodes.api.estimator import ImageryClassifier
    from mi_bci_nodes.api.gestures import detect_gestures
    from mi_bci_nodes.api.models import evaluate, load_model, save_model, train
    from mi_bci_nodes.api.recordings import read_recording
    from mi_bci_nodes.api.stream import StreamDecoder
    from mi_bci_nodes.validation.errors import InputError

__version__ = "0.1.0"
__all__ = [
    "ImageryClassifier",
    "InputError",
    "StreamDecoder",
    "detect_gestures",
    "evaluate",
    "load_model",
    "read_recording",
    "save_model",
    "train",
]

# Each is imported on first use: every node and `--help` import this file, and need none of them.
_MODULES = {
    "ImageryClassifier": "api.estimator",
    "InputError": "validation.errors",
    "StreamDecoder": "api.stream",
    "detect_gestures": "api.gestures",
    "read_recording": "api.recordings",
    **dict.fromkeys(("evaluate", "load_model", "save_model", "train"), "api.models"),
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
