"""Recognises the programs whose tables have no header, or say more than their header does."""

import re
from collections.abc import Sequence
from dataclasses import replace

from mi_bci_nodes.eeg.formats.table.brainflow import brainflow_layout
from mi_bci_nodes.eeg.formats.table.cells import time_of_day_s
from mi_bci_nodes.eeg.formats.table.layout import Layout, layout_by_names
from mi_bci_nodes.eeg.formats.table.text import Head, Row
from mi_bci_nodes.eeg.labels import is_auxiliary
from mi_bci_nodes.validation.errors import InputError


def find_layout(head: Head, labels: Sequence[str]) -> Layout:
    """`labels`, one for each column, stand in for a missing header."""
    if re.search(r"(?i)%\s*(OpenBCI|OBCI) ", head.preamble):
        return _openbci(head)
    if match := re.search(r"(?i)\blabels:([^,;\t|\"\n]+)", head.preamble):
        # Emotiv's TestBench lists its columns in one cell of the first line.
        layout = layout_by_names(head, head.names or match[1].split())
        return replace(layout, unit="uV", unit_is_certain=True)
    if head.names and re.match(r"(?i)time:\d+x", head.names[0]):
        raise InputError("It is an OpenViBE spectrum or matrix. Export the signal instead.")
    if any(name and not name.isdigit() for name in head.names):
        return layout_by_names(head, head.names)
    if head.width <= len(labels) <= max(map(len, head.rows)):
        eeg = {at: label for at, label in enumerate(labels) if not is_auxiliary(label)}
        return replace(layout_by_names(head, list(labels)), eeg=eeg, warnings=())
    if board := brainflow_layout(head):
        return board
    if head.names:
        return layout_by_names(head, head.names)
    raise InputError(
        f"It has no header. Name all its {head.width} columns with --labels, calling those that "
        "are not EEG time, marker or other."
    )


def _openbci(head: Head) -> Layout:
    names = head.names if len(head.names) >= head.width else _openbci_names(head)
    names = [re.sub("(?i)^exg channel", "EXG Channel", name) for name in names]
    # The GUI's own version 5 sample has a row of zeros in place of the header.
    placeholder = not head.names and "%board" in head.preamble.lower()
    placeholder &= all(re.fullmatch(r"0([.,]0*)?|", cell) for cell in head.rows[0])
    return replace(
        layout_by_names(head, names),
        unit="uV",
        unit_is_certain=True,
        skipped_lines=int(placeholder),
        ragged=not head.names,
        synthetic="synthetic" in head.preamble.lower(),
    )


def _openbci_names(head: Head) -> Row:
    """Before version 5: an index, the EEG, mostly three of motion, and perhaps one clock or two."""
    row = head.rows[-1 if len(head.rows) < 3 else -2][: head.width]
    clocks = [at for at, cell in enumerate(row) if time_of_day_s(cell) is not None]
    if match := re.search(r"(?i)number of channels\W*(\d+)", head.preamble):
        count = int(match[1])
    else:
        values = min([*clocks, head.width]) - 1
        count = next((count for count in (4, 8, 16) if values - count in (0, 1, 3)), 0)
    if not 0 < count < head.width:
        raise InputError(
            "It does not say how many channels it has. Add a line such as "
            "'%Number of channels = 8' under its first."
        )
    names = ["Sample Index", *(f"EXG Channel {number}" for number in range(count))]
    return names + [
        "Timestamp" if at in clocks else "Other" for at in range(len(names), head.width)
    ]
