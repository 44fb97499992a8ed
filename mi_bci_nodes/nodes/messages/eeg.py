"""EEG and intents. Their stamps are on the steady clock of the computer that has the headset."""

import array
import functools
from collections.abc import Sequence
from typing import Any

import msgspec
import numpy as np
from builtin_interfaces.msg import Time
from numpy.typing import NDArray
from sensor_msgs.msg import Joy, PointCloud2, PointField
from std_msgs.msg import Header

from mi_bci_nodes.causes import Cause
from mi_bci_nodes.decoding.online.imagery import Imagery
from mi_bci_nodes.eeg.samples import Array, Chunk, Montage
from mi_bci_nodes.gestures.reading import (
    CUES,
    Asking,
    Gesture,
    GestureEvent,
    GestureReading,
    SignalFault,
)

_EXTRAS = ("rate_hz", "index")
_FEWEST_BUTTONS, _BUTTONS = 6, 11
"""Of `intent/gestures`. Somebody else's detector may send only the first."""
_INDEX_WRAP = 2**24  # The whole numbers that a float32 holds exactly.


class ChunkWriter:
    """One point a sample, with a field for each channel, the rate, and a running index."""

    def __init__(self, montage: Montage, origin: str) -> None:
        self._montage, self._origin = montage, origin
        self._index = 0

    def __call__(self, chunk: Chunk) -> PointCloud2:
        count, rate_hz = chunk.data_uv.shape[1], self._montage.rate_hz
        first = self._index + chunk.after_gap
        self._index = first + count
        indices = np.arange(first, self._index) % _INDEX_WRAP
        rows = np.vstack([chunk.data_uv, np.full(count, rate_hz), indices])
        end_s = chunk.start_s + (count - 1) / rate_hz
        return to_cloud(rows, (*self._montage.labels, *_EXTRAS), end_s, self._origin)


class ChunkReader:
    """A jump in the index is a gap, whether the headset or ROS lost the samples."""

    def __init__(self) -> None:
        self._next: int | None = None

    def __call__(self, cloud: PointCloud2) -> tuple[Montage, Chunk]:
        rows, end_s = from_cloud(cloud)
        rate_hz = float(rows[-2, 0])
        labels = tuple(field.name for field in cloud.fields)
        sound = rate_hz > 0 and np.isfinite(rows[-2:]).all()
        if labels[-2:] != _EXTRAS or len(labels) != len(rows) or not sound:
            raise ValueError("This cloud is not raw EEG.")
        montage = Montage(labels[:-2], rate_hz)
        after_gap = self._next not in (None, int(rows[-1, 0]))
        self._next = (int(rows[-1, -1]) + 1) % _INDEX_WRAP
        return montage, Chunk(rows[:-2], end_s - (cloud.width - 1) / rate_hz, after_gap)


def to_cloud(rows: NDArray[Any], labels: Sequence[str], end_s: float, origin: str) -> PointCloud2:
    with np.errstate(over="ignore"):  # Too large becomes infinite, which the detectors report.
        content = rows.T.astype("<f4").tobytes()
    return PointCloud2(
        header=Header(stamp=to_stamp(end_s), frame_id=origin),
        height=1,
        width=rows.shape[1],
        fields=_fields(tuple(labels)),
        point_step=4 * len(labels),
        row_step=len(content),
        data=array.array("B", content),
    )


def from_cloud(cloud: PointCloud2) -> tuple[Array, float]:
    """A row for each field, and the time of the last sample."""
    points = np.frombuffer(cloud.data, "<f4").reshape(cloud.width, -1)
    return points.T.astype(np.float64), seconds(cloud.header.stamp)


def from_gestures(reading: GestureReading) -> Joy:
    kinds = {event.kind for event in reading.events}
    ends = [end_s for span in reading.spoiled for end_s in span] or [reading.time_s]
    asking, named = reading.asking, ",".join(reading.electrodes)
    if asking and asking.failure:
        named += f"\n{msgspec.json.encode(asking.failure).decode()}"
    return Joy(
        header=Header(stamp=to_stamp(reading.time_s), frame_id=named),
        buttons=[
            *(int(kind in kinds) for kind in Gesture),
            int(reading.clenching),
            int(bool(reading.spoiled)),
            reading.fault.value,
            int(reading.weak_clench),
            int(reading.busy_blinking),
            *(([*CUES].index(asking.cue) + 1, asking.seen) if asking else (0, 0)),
            int(reading.noise),
        ],
        axes=_floats(
            reading.muscle_uv,
            reading.muscle_threshold_uv,
            reading.blink_uv,
            reading.blink_threshold_uv,
            min(ends) - reading.time_s,
            max(ends) - reading.time_s,
        ),
    )


def to_gestures(joy: Joy) -> GestureReading:
    time_s = seconds(joy.header.stamp)
    buttons = [*joy.buttons, *[0] * (_BUTTONS - len(joy.buttons))]
    *pressed, clenching, spoiled, fault, weak_clench, busy_blinking, cue, seen, noise = buttons
    if len(joy.buttons) < _FEWEST_BUTTONS or not 0 <= cue <= len(CUES):
        raise ValueError("These buttons are no gestures.")
    electrodes, _, written = joy.header.frame_id.partition("\n")
    failure = msgspec.json.decode(written, type=Cause) if written else None
    muscle_uv, muscle_threshold_uv, blink_uv, blink_threshold_uv, from_s, to_s = joy.axes
    return GestureReading(
        time_s,
        tuple(GestureEvent(kind, time_s) for kind, on in zip(Gesture, pressed, strict=True) if on),
        bool(clenching),
        SignalFault(fault),
        ((time_s + from_s, time_s + to_s),) if spoiled else (),
        muscle_uv,
        muscle_threshold_uv,
        blink_uv,
        blink_threshold_uv,
        tuple(filter(None, electrodes.split(","))),
        bool(weak_clench),
        bool(busy_blinking),
        Asking([*CUES][cue - 1], seen, failure) if cue else None,
        bool(noise),
    )


def from_imagery(imagery: Imagery) -> Joy:
    axes = _floats(imagery.left, imagery.right, imagery.end_s - imagery.start_s)
    return Joy(
        header=Header(stamp=to_stamp(imagery.end_s)), axes=axes, buttons=[int(imagery.unlike)]
    )


def to_imagery(joy: Joy) -> Imagery:
    left, right, window_s = joy.axes
    end_s = seconds(joy.header.stamp)
    return Imagery(left, right, end_s - window_s, end_s, any(joy.buttons))


def seconds(stamp: Time) -> float:
    return float(stamp.sec + stamp.nanosec * 1e-9)


def to_stamp(time_s: float, kind: Any = Time) -> Any:
    """A `Time`, or a `Duration`."""
    sec, nanosec = divmod(round(time_s * 1e9), 10**9)
    return kind(sec=sec, nanosec=nanosec)


def _floats(*values: float) -> "array.array[float]":
    return array.array("f", values)


@functools.lru_cache(maxsize=4)
def _fields(labels: tuple[str, ...]) -> list[PointField]:
    return [
        PointField(name=label, offset=4 * column, datatype=PointField.FLOAT32, count=1)
        for column, label in enumerate(labels)
    ]
