"""A live test that fails is run again if, and only if, the computer itself paused meanwhile."""

import pytest

from testbed.pauses import Pauses

PAUSES, SEEN_S = pytest.StashKey(), pytest.StashKey()


@pytest.hookimpl(wrapper=True)
def pytest_runtest_protocol(item):
    config = item.config
    if item.get_closest_marker("live") and config.pluginmanager.hasplugin("rerunfailures"):
        if PAUSES not in config.stash:
            config.stash[PAUSES] = Pauses()
            config.add_cleanup(config.stash[PAUSES].close)
        config.stash[PAUSES].take()
        item.add_marker(pytest.mark.flaky(reruns=2, condition=lambda: _has_paused(item)))
    return (yield)


def _has_paused(item):
    """Asked after each run, and perhaps more than once."""
    seen_s = item.stash.setdefault(SEEN_S, {}).setdefault(item.execution_count, [])
    seen_s += item.config.stash[PAUSES].take()
    return bool(seen_s)
