"""Notices when the last page that showed the cues has gone."""

import math

SILENT_S = 2.0


class PageWatch:
    """Each page in view says so again and again. A session that has never had one does without."""

    def __init__(self) -> None:
        self._seen_s = math.inf

    @property
    def has_had_one(self) -> bool:
        return self._seen_s < math.inf

    def on_showing(self, now_s: float) -> None:
        self._seen_s = now_s

    def is_gone(self, now_s: float) -> bool:
        return now_s - self._seen_s > SILENT_S

    def has_just_gone(self, now_s: float) -> bool:
        """True once for each time that it goes."""
        if is_gone := self.is_gone(now_s):
            self._seen_s = math.inf
        return is_gone
