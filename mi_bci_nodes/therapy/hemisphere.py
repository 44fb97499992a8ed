"""Which side of the head a channel is on. Kept apart so that the report need not load SciPy."""

from mi_bci_nodes.eeg.labels import is_electrode


def hemisphere(label: str) -> str:
    """Empty for the midline, and for a channel whose place is unknown."""
    if not (is_electrode(label) and label[-1].isdigit()):
        return ""
    return "left" if int(label[-1]) % 2 else "right"
