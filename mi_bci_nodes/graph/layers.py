"""Where a user's parameters come from, and in which order."""

from collections.abc import Sequence
from pathlib import Path

from mi_bci_nodes.calibration.profile import Profile
from mi_bci_nodes.graph.config import Config, headset_preset, read_config
from mi_bci_nodes.validation.errors import InputError


def layered_config(
    headset: str | None, person: str | None, files: Sequence[Path], *, calibrated: bool = True
) -> Config:
    """The headset's preset, then the person's calibration and settings, then the files."""
    config = read_config(headset_preset(headset)) if headset else Config()
    if person is not None:
        profile = Profile(person)
        if calibrated:
            config = config.updated(profile.parameters())
        if profile.settings_path.exists():
            config = read_config(profile.settings_path, over=config)
    return read_config(*files, over=config)


def refuse_simulated_profile(person: str | None) -> None:
    if person and Profile(person).latest().outcome().simulated:
        raise InputError(
            f"The profile {person} was calibrated on a simulated rider, so it may "
            "not drive real hardware. Calibrate the person."
        )
