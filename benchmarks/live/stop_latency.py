"""How soon a clench stops the chair, through the live graph.

python -m benchmarks.live.stop_latency

A stop needs a new arming, so takes five seconds. For a 99th percentile give `--stops 100` or more,
or run the soak, which times every stop in the same way.
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.live.bare_hop import hop_times_ms
from benchmarks.live.gauges import Stopwatch, live_rig, slow_stops, spread, train_model
from benchmarks.live.stalls import watching_for_stalls
from mi_bci_nodes.eeg.reading import read_recording
from mi_bci_nodes.eeg.samples import Array
from mi_bci_nodes.gestures.channels import jaw_channels
from testbed.live.headset import JAW
from testbed.recordings import data_folder


def recorded_clenches() -> list[Array]:
    """The first second of each, from its model-labelled onset, fading out at the end."""
    recording = read_recording(data_folder() / "gestures/epoc_clench_raw.fif")
    rate_hz = round(recording.montage.rate_hz)
    rows = recording.montage.rows(jaw_channels(recording.montage, JAW))
    clenches = []
    for event in recording.events:
        if event.name == "clench":
            first = round(event.onset_s * rate_hz)
            wave_uv = recording.read(first, first + rate_hz)[rows]
            fade = np.minimum(1.0, np.linspace(4.0, 0.0, rate_hz))
            clenches.append((wave_uv - wave_uv[:, :1]) * fade)
    return clenches


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stops", type=int, default=9)
    parser.add_argument("--samples-per-push", type=int, default=4)
    arguments = parser.parse_args()
    clenches, stops = recorded_clenches(), []
    with (
        tempfile.TemporaryDirectory() as folder,
        live_rig(train_model(Path(folder)), 14, 128, arguments.samples_per_push) as rig,
        watching_for_stalls() as stalls,
    ):
        stopwatch = Stopwatch(rig)
        while len(stops) < arguments.stops:
            if stop := stopwatch.stop(clenches[len(stops) % len(clenches)]):
                stops.append(stop)
        hops_ms = hop_times_ms(rig.node, 200)
    print("| From, to | Count | Median / 99th percentile / largest |")
    print("|---|---|---|")
    for what, values, unit in (
        ("The deciding chunk, the stop on the wire", [s.latency_ms for s in stops], "ms"),
        ("A clench's onset, the stop on the wire", [s.onset_ms for s in stops], "ms"),
        ("One bare rclpy process, another", hops_ms, "ms"),
        ("A clench's onset, rest from 0.3 m/s", [100 * s.distance_m for s in stops], "cm"),
    ):
        print(f"| {what} | {len(values)} | {spread(values)} {unit} |")
    print(slow_stops(stops, stalls))


if __name__ == "__main__":
    main()
