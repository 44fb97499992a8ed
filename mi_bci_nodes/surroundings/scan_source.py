"""Notices that several lidars, or several layers of one, share the topic `scan`."""

import math

from mi_bci_nodes.causes import Cause, Code

_LASTS_S = 3.0


class ScanSource:
    """The guard knows one lidar's place, and takes each sweep for all that there is to see."""

    def __init__(self) -> None:
        self._last: tuple[str, float, bytes] | None = None
        self._mixed_s = -math.inf

    def fault(self, frame: str, stamp_s: float, ranges: bytes, now_s: float) -> Cause | None:
        """Give it every scan that comes."""
        if self._last:
            last_frame, last_stamp_s, last_ranges = self._last
            if frame != last_frame or (
                stamp_s and stamp_s == last_stamp_s and ranges != last_ranges
            ):
                self._mixed_s = now_s
        self._last = frame, stamp_s, ranges
        return Cause(Code.SCAN_MIXED) if now_s - self._mixed_s < _LASTS_S else None
