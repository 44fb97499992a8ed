"""Makes and clears faults, and reads which causes a page names."""

import contextlib
import random
from itertools import combinations
from unittest import mock

from mi_bci_nodes import wording

_HARMLESS = {"unknown", "ready", "starting", "armed", "going", "not_begun", "ended", "clench"}
_PHRASES = {
    key.split(".")[1]: max(words.split("{detail}"), key=len)
    for key, words in wording.messages().items()
    if key.startswith("reason.") and key.endswith(".text") and key.split(".")[1] not in _HARMLESS
}


def named(page):
    """The entry of each cause whose words are on the page."""
    shown = page.inner_text("body")
    return {entry for entry, phrase in _PHRASES.items() if phrase in shown}


def in_pairs_and_at_random(faults, changes):
    """`faults` has a context for each entry. Yields those that are present, after each change."""
    dice, present = random.Random(0), {}
    pairs = [[*dice.sample(pair, 2), *dice.sample(pair, 2)] for pair in combinations(faults, 2)]
    order = [name for pair in pairs for name in pair] + dice.choices(list(faults), k=changes)

    def change(name):
        if name in present:
            present.pop(name).close()
        else:
            present[name] = contextlib.ExitStack()
            present[name].enter_context(faults[name]())
        return set(present)

    yield from map(change, order)
    yield from map(change, list(present))


def is_truthful(names, present):
    return names <= present and bool(names) == bool(present)


changed = mock.patch.multiple


@contextlib.contextmanager
def silenced(bench, name):
    bench.silent.add(name)
    yield
    bench.silent.remove(name)


@contextlib.contextmanager
def pressed(e_stop, bench):
    e_stop.on_message(True, bench.now_s)
    yield
    e_stop.on_message(False, bench.now_s)
