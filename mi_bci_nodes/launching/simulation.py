"""Sets the graph up for a simulation."""

import uuid
from pathlib import Path

from mi_bci_nodes.decoding.model import Model, save_model
from mi_bci_nodes.launching.config import Config
from mi_bci_nodes.sim.riders.eeg_clips import EegClips


def with_emulated_board(config: Config, folder: Path) -> Config:
    """The driver is pointed at a port in the scratch `folder`, so it cannot reach real motors."""
    return config.updated(
        {"simulation": True, "driver.controller": "native", "driver.port": str(folder / "board")}
    )


def with_simulated_rider(
    config: Config, folder: Path, eeg_clips: EegClips, model: Model | None
) -> Config:
    """The rider's stream gets a name of its own, so that no headset is taken for it."""
    eeg_clips.save(folder / "rider.npz")
    if model:
        save_model(model, folder / "rider.model")
    kind = "synthetic" if eeg_clips.synthetic else "recorded"
    return config.updated(
        {
            "model": str(folder / "rider.model") if model else "",
            "sim.rider": str(folder / "rider.npz"),
            "stream.name": f"mi-bci-{kind}-rider-{uuid.uuid4().hex[:8]}",
            "stream.source_id": "",
            "stream.host": "",
            "stream.labels": (),
            "stream.units": "",
            "stream.board": "",
            "stream.wait_s": 60.0,
        }
    )
