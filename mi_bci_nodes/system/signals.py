"""Makes each way of being told to end behave as Ctrl-C does."""

import contextlib
import signal
import threading
from collections.abc import Iterator

ENDING_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


@contextlib.contextmanager
def ended_like_ctrl_c() -> Iterator[None]:
    """Makes a closed terminal or a service manager's stop unwind as Ctrl-C does."""
    caught: list[int] = []

    def interrupt(number: int, _: object) -> None:
        caught.append(number)
        raise KeyboardInterrupt

    try:
        with signals_handled(interrupt):
            yield
    except ImportError as error:  # What NumPy's C code makes of an interrupt while it loads.
        if caught:
            raise KeyboardInterrupt from error
        raise


@contextlib.contextmanager
def signals_deferred() -> Iterator[None]:
    """Around C code that calls back into Python, and would turn an interrupt into another error."""
    caught: list[int] = []
    try:
        with signals_handled(lambda number, _: caught.append(number)):
            yield
    finally:
        for number in caught:
            signal.raise_signal(number)


@contextlib.contextmanager
def signals_handled(handler: "signal._HANDLER") -> Iterator[None]:
    """Under `nohup`, a closed terminal stays ignored."""
    numbers = set(ENDING_SIGNALS if threading.current_thread() is threading.main_thread() else ())
    if signal.getsignal(signal.SIGHUP) is signal.SIG_IGN:
        numbers.discard(signal.SIGHUP)
    before = {number: signal.signal(number, handler) for number in numbers}
    try:
        yield
    finally:
        for number, old in before.items():
            signal.signal(number, old)
