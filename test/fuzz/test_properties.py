"""Whatever is written in a form that we read comes back the same."""

import csv
import io
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mi_bci_nodes.eeg.reading import read_recording
from mi_bci_nodes.eeg.recording import BadSpan, Recording
from mi_bci_nodes.eeg.samples import Montage
from mi_bci_nodes.validation.printable import printable
from test.eeg.formats.writers import EEG_UV, LABELS, cues_of, samples_of

ENCODINGS = st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"])
LINE_ENDS = st.sampled_from(["\n", "\r\n", "\r"])
CUES = st.dictionaries(
    st.integers(0, 49).map(lambda at: 2 * at), st.sampled_from(["left", "769", "Füße"])
)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("properties") / "file"


@settings(max_examples=60)
@given(
    st.sampled_from([",.", ";.", ";,", "\t.", "\t,", "|."]),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    ENCODINGS,
    LINE_ENDS,
    st.permutations(range(5)),
    CUES,
)
def test_a_table_is_the_same_however_it_was_saved(path, marks, quoting, encoding, end, order, cues):
    data_uv, text = EEG_UV[:, :100] + 0.25, io.StringIO()
    rows = [["time", *LABELS, "marker"]]
    for at, values in enumerate(data_uv.T):
        numbers = [f"{value:.4f}".replace(".", marks[1]) for value in (at / 250, *values)]
        rows.append([*numbers, cues.get(at, "")])
    writer = csv.writer(text, delimiter=marks[0], quoting=quoting, lineterminator=end)
    writer.writerows([row[column] for column in order] for row in rows)
    path.write_bytes(text.getvalue().encode(encoding))
    recording = read_recording(path)
    np.testing.assert_allclose(samples_of(recording)[recording.montage.rows(LABELS)], data_uv)
    assert cues_of(recording) == [(cues[at], at / 250) for at in sorted(cues)]


@given(st.lists(st.tuples(st.integers(0, 99), st.integers(1, 30))), st.sets(st.integers(1, 99)))
def test_chunks_hold_each_good_sample_once_and_never_cross_a_gap(spans, breaks):
    bad = sorted(BadSpan(first, min(first + length, 100), "BAD") for first, length in spans)
    whole = Recording.from_array("a", Montage(("C3",), 10.0), np.arange(100.0)[None])
    recording = replace(whole, bad_spans=tuple(bad), breaks=tuple(sorted(breaks)))
    good = [at for at in range(100) if not any(span.first <= at < span.last for span in bad)]
    chunks = list(recording.chunks(0.7))
    assert [at for chunk in chunks for at in chunk.data_uv[0]] == good
    assert all(chunk.start_s == chunk.data_uv[0, 0] / 10 for chunk in chunks)
    resumed = [at for at in good if at and (at in breaks or at - 1 not in good)]
    assert [chunk.data_uv[0, 0] for chunk in chunks if chunk.after_gap] == resumed


@given(st.text())
def test_printable_text_has_no_control_code_and_does_not_change_again(text):
    shown = printable(text)
    assert not any(code < " " or "\x7f" <= code <= "\x9f" for code in shown)
    assert printable(shown) == shown
