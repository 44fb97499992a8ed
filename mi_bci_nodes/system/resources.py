"""Finds `config/`, `launch/`, `urdf/` and `worlds/`, however the package was installed."""

from pathlib import Path

from mi_bci_nodes.validation.errors import InputError


def share_path(*parts: str) -> Path:
    """A path in the checkout, or in `share/mi_bci_nodes` of a pip or colcon installation."""
    package = Path(__file__).resolve().parents[1]
    installed = (prefix / "share" / package.name for prefix in package.parents)
    for root in (package.parent, *installed):
        if (root / "package.xml").is_file() and (root / "config").is_dir():
            return root.joinpath(*parts)
    raise InputError(f"The data files of {package} are missing. Install the package again.")
