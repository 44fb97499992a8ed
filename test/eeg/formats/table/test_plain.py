import re

import numpy as np
import pytest

from mi_bci_nodes.eeg.recording import Event
from mi_bci_nodes.validation.errors import InputError
from test.eeg.formats.writers import EEG_UV, LABELS, cues_of, samples_of

DATA_UV = EEG_UV + np.array([[4200.25], [0.5], [-0.75]])
CELLS = [",".join(f"{value:.2f}" for value in row) for row in DATA_UV.T]
MARKS = {250: "left", 625: "Füße"}
LINES = ["time,C3,Cz,C4,marker"]
LINES += [f"{at / 250:.3f},{cells},{MARKS.get(at, '')}" for at, cells in enumerate(CELLS)]
TEXT = "\n".join(LINES) + "\n"
GERMAN = TEXT.replace(",", ";").replace(".", ",")

SAME = {
    "clean": TEXT,
    "byte-order mark": TEXT.encode("utf-8-sig"),
    "UTF-16": TEXT.encode("utf-16"),
    "UTF-16 big-endian": f"\ufeff{TEXT}".encode("utf-16-be"),
    "full-width brackets": TEXT.replace("C3", "C3\uff08µV\uff09").encode(),
    "Windows code page": TEXT.replace("C3", "C3 (µV)").encode("cp1252"),
    "CRLF": TEXT.replace("\n", "\r\n"),
    "CR": TEXT.replace("\n", "\r"),
    "no final line end": TEXT.rstrip(),
    "zeros after a crash": TEXT + "\0" * 5000,
    "semicolons": TEXT.replace(",", ";"),
    "decimal commas": GERMAN,
    "grouped thousands": re.sub(r";4(\d{3},)", r";4.\1", GERMAN),
    "tabs and decimal commas": GERMAN.replace(";", "\t"),
    "quoted decimal commas": re.sub(r"(-?\d+)\.(\d+)", r'"\1,\2"', TEXT),
    "spaces": TEXT.replace(",", "   "),
    "spaces and a title": "The third run of a long day\n" + TEXT.replace(",", " "),
    "spaces after commas": TEXT.replace(",", ", "),
    "all quoted": ['"' + line.replace(",", '","') + '"' for line in LINES],
    "blank rows": "\n" + TEXT.replace("\n", "\n\n,,,,\n"),
    "title rows": "Subject 7, day 2,,,\nAge,31,,,\n,,,,\n" + TEXT,
    "separator hint": "sep=;\n" + GERMAN,
    "row of units": [LINES[0], "s,uV,uV,uV,-", *LINES[1:]],
    "header as a comment": "# " + TEXT,
    "comment among the rows": [*LINES[:500], "# paused", *LINES[500:]],
    "other letter case": ["TIME,c3,CZ,c4,Marker", *LINES[1:]],
    "padded columns": TEXT.replace("\n", ",,\n"),
    "trimmed columns": TEXT.replace(",\n", "\n"),
    "index from pandas": [f"{at - 1 if at else ''},{line}" for at, line in enumerate(LINES)],
    "typographic minus": TEXT.replace("-", "−"),
}


@pytest.mark.parametrize("variant", SAME)
def test_a_table_through_a_spreadsheet_reads_like_the_clean_one(read, variant):
    recording = read(SAME[variant])
    assert (recording.montage.labels, recording.montage.rate_hz) == (LABELS, 250)
    np.testing.assert_array_equal(samples_of(recording), DATA_UV)
    assert cues_of(recording) == [("left", 1.0), ("Füße", 2.5)]
    assert recording.breaks == ()
    assert len(recording.warnings) == (variant == "Windows code page")  # The page is a guess.


def with_line(number, line):
    return [*LINES[: number - 1], line, *LINES[number:]]


REFUSED = {
    "Line 2 has 'x' under C3": with_line(2, "0.000,x,y,z,"),
    "Line 700 has '#DIV/0!' under Cz": with_line(700, "2.792,1.0,#DIV/0!,3.0,"),
    "Line 700 has '4.200.250' .* spreadsheet": with_line(700, "2.792,4.200.250,1.0,3.0,"),
    "Line 700 has '4.200' .* decimal mark is ','": re.sub("2,792;[^;]*", "2,792;4.200", GERMAN),
    "Line 700 has 3 cells": with_line(700, "2.792,1.0,3.0"),
    "Line 700 has 8 cells": with_line(700, "2.792,1.0,2.796,1.0,2.0,3.0,4.0,5.0"),
    "Line 1002 has 'C3'": TEXT + TEXT,
    "Line 1002 has 'Total'": TEXT + "Total,1.0,2.0,3.0,\n",
    "decimal commas": TEXT.replace(".", ","),
    "comma in 4,200 marks decimals or thousands": ["C3,C4", *['"4,200","4,210"'] * 9],
    "no rows of numbers": LINES[:1],
    "None of its columns is EEG": ["time,AccX,AccY,AccZ,marker", *LINES[1:]],
    "2 channels are named C3": ["time,C3,c3,C4,marker", *LINES[1:]],
    "different units": ["time,C3 (uV),Cz (mV),C4,marker", *LINES[1:]],
    "run backwards": [LINES[0], *LINES[:0:-1]],
    "Give it with --rate": ["C3,Cz,C4", *CELLS],
    "Name all its 3 columns with --labels": CELLS,
    "1100 channels": [",".join(f"ch{at}" for at in range(1100)), *[",".join(["1.5"] * 1100)] * 3],
    "5000 columns": [",".join(["1.5"] * 5000)] * 3,
    "line of over": "1" * 200_000,
    "save it as UTF-8": TEXT.encode("utf-16-le"),  # Without a byte-order mark.
}


@pytest.mark.parametrize("message", REFUSED)
def test_what_cannot_be_read_rightly_is_refused_with_its_cause(read, message):
    with pytest.raises(InputError, match=message):
        read(REFUSED[message])


def test_a_last_line_cut_anywhere_is_dropped_with_a_warning(read):
    whole = "\n".join(["C3,Cz,C4", *CELLS[:99], ""])
    last = "4211.25,-12.50,-13.75"
    for length in range(1, len(last)):
        recording = read(whole + last[:length], rate_hz=250)
        assert recording.samples == 99
        assert recording.warnings == ("Its last line (101) is cut off, and was dropped.",)
    assert read(whole + last, rate_hz=250).samples == 100


def test_a_missing_value_is_nan_and_a_missing_row_a_break(read):
    lines = ["n,C3,Cz,C4", *(f"{at},{cells}" for at, cells in enumerate(CELLS))]
    lines[11], lines[21] = "10,4200.0,,1.0", "20,NaN,NaN,NaN"
    recording = read(lines, rate_hz=250)
    assert np.argwhere(np.isnan(samples_of(recording))).tolist() == [[1, 10]]
    assert (recording.samples, recording.breaks, len(recording.warnings)) == (999, (20,), 2)


@pytest.mark.parametrize(
    ("name", "stamp"),
    [
        ("time (ms)", lambda at: at * 4),
        ("Timestamp", lambda at: 1_700_000_000_000 + at * 4),
        ("timestamp", lambda at: 1_700_000_000_000_000 + at * 4000),
        ("Time", lambda at: np.datetime64("2024-12-31T23:59:58") + np.timedelta64(4 * at, "ms")),
        ("Time", lambda at: f"33:{at / 250:04.1f}"),
    ],
)
def test_the_rate_comes_from_any_clock_whose_unit_is_known(read, name, stamp):
    recording = read([f"{name},C3,Cz,C4", *(f"{stamp(at)},{x}" for at, x in enumerate(CELLS))])
    assert (recording.montage.rate_hz, recording.breaks) == (250, ())


@pytest.mark.parametrize("stamp", [lambda at: at, lambda at: "1.58E+09"])
def test_a_count_or_a_rounded_clock_is_not_taken_for_time(read, stamp):
    lines = ["time,C3,Cz,C4", *(f"{stamp(at)},{cells}" for at, cells in enumerate(CELLS))]
    with pytest.raises(InputError, match="--rate"):
        read(lines)
    assert read(lines, rate_hz=128).montage.rate_hz == 128


def test_strangely_named_counters_and_flags_are_not_taken_for_eeg(read):
    rows = (f"{at % 128},{cells},{at // 7 % 4}" for at, cells in enumerate(CELLS))
    recording = read(["Zähler,links,mitte,rechts,Güte", *rows], rate_hz=250)
    assert recording.montage.labels == ("links", "mitte", "rechts")
    assert recording.warnings == ("Columns not taken for EEG: Zähler, Güte.",)


def test_labels_stand_in_for_a_missing_header(read):
    recording = read(LINES[1:], labels=["time", "C3", "brow", "C4", "marker"])
    assert (recording.montage.labels, len(recording.events)) == (("C3", "brow", "C4"), 2)
    assert recording.samples == 1000


def test_one_column_is_a_table_too(read):
    recording = read(["Fp1", *(f"{value:.2f}" for value in DATA_UV[0])], rate_hz=250)
    np.testing.assert_array_equal(samples_of(recording), DATA_UV[:1])


def test_a_held_label_is_one_event_across_blocks(read):
    rows = (f"{CELLS[at % 1000]},{int(5000 <= at < 45_000)}" for at in range(50_000))
    recording = read(["# Sample rate: 250 Hz", "C3,Cz,C4,label", *rows])
    assert recording.events == (Event("1", 20.0, 160.0),)
    np.testing.assert_array_equal(recording.read(49_000, 50_000), DATA_UV)


@pytest.mark.parametrize(("name", "encoding"), [("détente", "cp1252"), ("покой", "cp1251")])
def test_a_marker_in_a_code_page_that_had_to_be_guessed_gets_a_warning(read, name, encoding):
    rows = (f"{value:.1f},{name * (at == 9)}\n" for at, value in enumerate(EEG_UV[0]))
    text = "C3,marker\n" + "".join(rows)
    clean, guessed = (read(text.encode(one), rate_hz=250) for one in ("utf-8", encoding))
    assert ([event.name for event in clean.events], clean.warnings) == ([name], ())
    assert "Windows-1252" in guessed.warnings[0]
    assert (guessed.events == clean.events) == (encoding == "cp1252")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
def test_the_first_accent_may_come_late(read, encoding):
    rows = (f"{CELLS[at % 1000]},{'détente' * (at == 19_000)}\n" for at in range(20_000))
    recording = read("".join(["C3,Cz,C4,marker\n", *rows]).encode(encoding), rate_hz=250)
    assert cues_of(recording) == [("détente", 76.0)]


@pytest.mark.parametrize("first", [1, 13, 400, 900])
@pytest.mark.parametrize("padding", ["", ","], ids=["as recorded", "through a spreadsheet"])
def test_a_column_that_appears_late_holds_markers(read, first, padding):
    lines = [f"{at / 250:.3f},{cells}" for at, cells in enumerate(CELLS)]
    ends = [padding if at < first else f",{7 * (at == 950)}" for at in range(1000)]
    recording = read([f"time,C3,Cz,C4{padding}", *map(str.__add__, lines, ends)])
    np.testing.assert_allclose(samples_of(recording), DATA_UV)
    assert cues_of(recording) == [("7", 3.8)]
    assert recording.warnings == ("Column 5 has no name and begins late. It is read as markers.",)


def test_decimal_commas_that_begin_late_are_no_new_column(read):
    rows = [f"{at},{at % 7}" + f",{at * 37 % 1000}" * (at > 5) for at in range(1000)]
    with pytest.raises(InputError, match="cells"):
        read(["C3,C4", *rows], rate_hz=250)
