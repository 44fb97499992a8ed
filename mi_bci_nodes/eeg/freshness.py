"""The one account of how old live EEG is (safety rule 7). See docs/reference/headsets.md."""

import math

from mi_bci_nodes.causes import Cause, Code
from mi_bci_nodes.eeg.losses import SampleCounter, StampSpacing
from mi_bci_nodes.eeg.pace import Pace, PaceMeter
from mi_bci_nodes.eeg.samples import Array
from mi_bci_nodes.eeg.settings import STALE_S

_BEHIND_S = 0.17
"""Older EEG makes a clench late, and a longer hole could splice two blinks into a double one."""
_BURST_S = 0.06
"""Samples that seem missing get this long to arrive, since a burst may come in several batches."""

# Shares of the declared rate.
_CLOCK_ERROR = 0.005
"""A sender may be this slow without being taken for a queue."""
_STAMPED_LOSS = 0.02
"""This much more is borne where the stamps say that it was lost."""
_UNQUEUED_LOSS = 0.04
"""What is borne in all from a sender that has no queue."""
_COUNTED_LOSS = 0.1
"""What is borne where the headset's own counter proves the loss."""
_STAMP_DRIFT = 0.03
"""Stamps that are fitted to a stream with losses fall behind this fast between two losses."""
_FASTEST = 0.025
"""A sender that is faster than this is emptying a queue, or declares the wrong rate."""

_SHORT_LOOK, _LONG_LOOK, _LONGEST_LOOK = (2, 0.6), (7, 1.0), (11, 1.0)
"""Into how many parts, of how many seconds, the recent past is cut to measure the pace."""
_JITTER_S = 0.015
_HOLE_S = 0.1
"""So much at once may have been lost on the radio. A slow sender falls behind bit by bit."""
_LEVEL_PER_BACKLOG = 100
"""A known queue may keep its length by chance, but hardly for this many times as long."""
_LOOK_EVERY_S = 0.1
LONGEST_CHUNK_S = 2.5
_UNSTEADY = Cause(Code.HEADSET_UNSTEADY)


def _late(why: str) -> Cause:
    return Cause(Code.HEADSET_LATE, detail=why)


class Freshness:
    """Judges each batch by when it arrives, how many samples it has, and their stamps.

    The age is the time that has passed, less the time that the samples cover. So a sender that runs
    slow is a growing queue, however fresh its stamps, and a jump of its clock changes nothing.
    After any doubt, samples are dropped, and so the chair is stopped, until they keep pace again.

    `has_queue` says that the sender is known to hold samples back when it is slow. `backlog_s` is
    what an earlier account of the same stream had found.
    """

    def __init__(
        self,
        rate_hz: float,
        *,
        may_queue: bool = True,
        has_queue: bool = False,
        backlog_s: float = 0.0,
    ) -> None:
        self._rate_hz, self._may_queue, self._has_queue = rate_hz, may_queue, has_queue
        self._counter, self._spacing = SampleCounter(), StampSpacing(rate_hz)
        self._meter = PaceMeter()
        self._arrived_s = self._stamp_s = math.nan
        self._missing_s = backlog_s
        """Of samples that may be waiting in a queue."""
        self._holes_s = 0.0
        """The part of them that went missing in a few large pieces."""
        self._level_since_s = math.inf
        self._stamps_behind_s = 0.0
        self._counted_loss_s = self._stamped_loss_s = 0.0
        self._looked_s = self._resumed_s = -math.inf
        self._behind_since_s = math.inf
        self._own_surplus = 0.0
        """The share by which this sender's clock has been seen to run fast."""
        self._ran_fast, self._was_off_pace = False, backlog_s > _BEHIND_S
        self.doubt: Cause | None = _UNSTEADY
        """Why the last batch was dropped, if it was."""

    def judge(
        self,
        count: int,
        stamp_s: float,
        now_s: float,
        *,
        stamps_s: Array | None = None,
        numbers: Array | None = None,
    ) -> float | None:
        """When the newest of `count` samples was taken, on our clock, or None to drop them.

        `stamp_s` is the newest one's stamp. `stamps_s` are those of all, and `numbers` are their
        values in the headset's counter.
        """
        if math.isnan(self._arrived_s):
            self._arrived_s, self._stamp_s = now_s - count / self._rate_hz, stamp_s
        silence_s = now_s - self._arrived_s
        counted_s = 0.0 if numbers is None else self._counter.lost(numbers) / self._rate_hz
        stamped_s = 0.0 if stamps_s is None else self._spacing.lost_s(stamps_s)
        shortfall_s = silence_s - count / self._rate_hz - counted_s
        self._account_for_samples(silence_s, shortfall_s, counted_s, stamped_s)
        self._account_for_stamps(silence_s, stamp_s - self._stamp_s)
        if silence_s > STALE_S or count / self._rate_hz > 2 * STALE_S:
            self._note_silence(silence_s, now_s)
        self._arrived_s, self._stamp_s = now_s, stamp_s
        self._meter.add(now_s, shortfall_s, stamped_s)

        if not self.doubt:
            self._watch_age(now_s)
        if now_s - self._looked_s >= (_LOOK_EVERY_S if self.doubt else 1.0):
            self._looked_s = now_s
            if self.doubt:
                self._reconsider(now_s)
            else:
                self._watch_pace()
        return None if self.doubt else now_s - self._age_s

    @property
    def delivered_hz(self) -> float | None:
        """None until samples have flowed for a while."""
        pace = self._meter.over(2, max(_SHORT_LOOK[1], 0.49 * self._meter.span_s))
        return self._rate_hz * (1 - pace.shortfall) if pace else None

    @property
    def backlog_s(self) -> float:
        """How far the sender has gradually fallen behind, while that has its samples dropped."""
        return self._missing_s - self._holes_s if self.doubt else 0.0

    @property
    def _age_s(self) -> float:
        return max(self._missing_s, self._stamps_behind_s)

    def _account_for_samples(
        self, silence_s: float, shortfall_s: float, counted_s: float, stamped_s: float
    ) -> None:
        self._stamped_loss_s = min(self._stamped_loss_s + stamped_s, _BEHIND_S)
        borne_s = min(self._stamped_loss_s, _STAMPED_LOSS * silence_s)
        self._stamped_loss_s -= borne_s
        if not self._may_queue:
            borne_s = _UNQUEUED_LOSS * silence_s
        elif not self.doubt:  # Or a long queue would be forgiven before it had emptied.
            borne_s += _CLOCK_ERROR * silence_s
        self._missing_s = max(0.0, self._missing_s + shortfall_s - borne_s)
        hole_s = shortfall_s if shortfall_s > _HOLE_S else 0.0
        self._holes_s = min(self._holes_s + hole_s, self._missing_s)
        counted_loss_s = self._counted_loss_s - _COUNTED_LOSS * silence_s
        self._counted_loss_s = min(max(0.0, counted_loss_s) + max(0.0, counted_s), STALE_S)

    def _account_for_stamps(self, silence_s: float, advance_s: float) -> None:
        """Stamps that fall behind are believed, even if all the samples come."""
        if not advance_s > -STALE_S / 2:  # A queue never runs backwards, but a clock does.
            advance_s = silence_s
        behind_s = self._stamps_behind_s + (1 - _STAMP_DRIFT) * silence_s - advance_s
        self._stamps_behind_s = min(max(0.0, behind_s), STALE_S)

    def _suspect(self, doubt: Cause) -> None:
        self.doubt, self._level_since_s = doubt, math.inf
        self._meter.restart()

    def _note_silence(self, silence_s: float, now_s: float) -> None:
        """Silences with only a moment between them are the gaps between the sender's chunks."""
        is_chunk = self._arrived_s - self._resumed_s < _BURST_S and silence_s < LONGEST_CHUNK_S
        self._resumed_s = now_s
        if silence_s <= STALE_S:  # A large batch with no silence before it is a backlog.
            self._suspect(self.doubt or _UNSTEADY)
            return
        self._suspect(_UNSTEADY)
        if is_chunk:
            self.doubt = _late(
                f"it sends chunks of {silence_s:.1f} s, which would make a stop that late. Set the "
                f"chunk size in its program to {int(self._rate_hz / 8)} samples or fewer"
            )

    def _watch_age(self, now_s: float) -> None:
        if self._age_s <= _BEHIND_S:
            self._behind_since_s = math.inf
        else:
            self._behind_since_s = min(self._behind_since_s, now_s)
        if now_s - self._behind_since_s > _BURST_S or self._missing_s > STALE_S:
            self._suspect(_late("its samples are late, or are being lost"))
        elif self._counted_loss_s > _BEHIND_S:
            self._suspect(_late("its counter shows that samples are being lost"))

    def _watch_pace(self) -> None:
        """Samples that catch up when none seemed missing come from a queue that we never saw."""
        pace = self._meter.over(*_LONG_LOOK)
        if pace and pace.shortfall < -_FASTEST:
            self._ran_fast = self._was_off_pace = True
            self._suspect(self._rates(pace))
        elif pace:
            self._own_surplus += (max(0.0, -pace.shortfall) - self._own_surplus) / 10

    def _reconsider(self, now_s: float) -> None:
        """Trust the stream again once nothing is missing, or what is missing is shown lost."""
        short, long = self._meter.over(*_SHORT_LOOK), self._meter.over(*_LONG_LOOK)
        if not short or self._counted_loss_s > _BEHIND_S / 2:
            return
        is_whole = not self._may_queue or (self._age_s <= _BEHIND_S / 2 and not self._ran_fast)
        # An uneven sender with a queue looks level now and then, by chance.
        proof = self._meter.over(*_LONGEST_LOOK) if self._was_off_pace else long
        is_level = proof is not None and self._is_level(proof)
        self._level_since_s = min(self._level_since_s, now_s) if is_level else math.inf
        owed_s = _LEVEL_PER_BACKLOG * (self.backlog_s - STALE_S) if self._has_queue else 0.0
        is_lost = now_s - self._level_since_s >= owed_s
        if (is_whole and abs(short.shortfall) <= _FASTEST) or is_lost:
            self._missing_s = self._holes_s = self._stamps_behind_s = 0.0
            self._ran_fast = self._was_off_pace = False
            self._behind_since_s, self.doubt = math.inf, None
            self._meter.restart()
        elif is_level:
            self.doubt = _late(
                f"its program has fallen {self.backlog_s:.1f} s behind, and does not catch up. "
                "Stop and start its LSL stream, or connect the board directly (stream.board)"
            )
        elif long and abs(long.shortfall) > _CLOCK_ERROR:
            self._was_off_pace |= abs(long.shortfall) > 2 * _CLOCK_ERROR + long.lost_share
            self.doubt = self._rates(long)
        elif not long and abs(short.shortfall) > _FASTEST:
            self.doubt = self._rates(short)

    def _is_level(self, pace: Pace) -> bool:
        """A queue is sent as fast as the sender can, so it grows or shrinks. A loss stays level."""
        slowest = _CLOCK_ERROR + min(pace.lost_share, _STAMPED_LOSS)
        fastest = _CLOCK_ERROR + self._own_surplus
        gain_s = _JITTER_S + self._own_surplus * _LONG_LOOK[1]
        is_level = -fastest <= pace.shortfall <= slowest and pace.sharpest_gain_s <= gain_s
        return is_level and self._stamps_behind_s <= _BEHIND_S

    def _rates(self, pace: Pace) -> Cause:
        cause = "falls behind or loses samples" if pace.shortfall > 0 else "is catching up"
        remedy = ""
        if self._may_queue and 0 < pace.shortfall < _UNQUEUED_LOSS:
            remedy = (
                ". Connect the board directly (stream.board)"
                if self._has_queue
                else ". If that program holds no samples back, set stream.may_queue to false"
            )
        return _late(
            f"it delivers {self._rate_hz * (1 - pace.shortfall):.0f} Hz but declares "
            f"{self._rate_hz:g}. Its program {cause}, or is set to the wrong rate{remedy}"
        )
