import numpy as np
import pytest

from mi_bci_nodes.eeg.reading import read_recording
from mi_bci_nodes.eeg.recording import BadSpan, Event
from mi_bci_nodes.validation.errors import InputError
from test.eeg.formats.writers import CUES, EEG_UV, cues_of, edf, samples_of

TABLE = "onset\tduration\ttrial_type\tvalue\n0.5\t1.25\tleft\t1\n2.125\tn/a\tright\t2\n"
EVENTS = (Event("left", 0.5, 1.25), Event("right", 2.125, 0.0))
EUROPEAN = TABLE.replace("\t", ";").replace(".", ",").encode()


@pytest.fixture
def path(tmp_path):
    (folder := tmp_path / "sub-1" / "eeg").mkdir(parents=True)
    edf(folder / "sub-1_task-mi_run-1_eeg.edf", cues=())
    return folder / "sub-1_task-mi_run-1_eeg.edf"


def beside(path, content, suffix="events"):
    table = path.with_name(f"sub-1_task-mi_run-1_{suffix}.tsv")
    table.write_bytes(content if isinstance(content, bytes) else content.encode())
    return table


@pytest.mark.parametrize(
    "content",
    [
        TABLE,
        TABLE.encode("utf-8-sig"),
        TABLE.replace("\n", "\r\n").encode("utf-16"),
        TABLE.replace("\t", ","),
        TABLE.replace(".", ","),
        EUROPEAN,
        "Session 1\n\n" + TABLE.replace("onset", "Onset ").replace("\n", "\t\t\n") + "\t\t\t\n",
        TABLE.replace("left", '"left"').replace("n/a", "").rstrip(),
    ],
)
def test_events_are_the_same_however_the_table_was_saved(path, content):
    beside(path, content)
    assert read_recording(path).events == EVENTS


@pytest.mark.parametrize(
    "content",
    [TABLE, TABLE.replace("right", "left"), "onset\tduration\tvalue\n1\t0\t769\nn/a\t0\t770\n"],
)
def test_events_are_named_as_mne_bids_names_them(path, content):
    mne_bids = pytest.importorskip("mne_bids")
    theirs = mne_bids.events_file_to_annotation_kwargs(beside(path, content))
    assert cues_of(read_recording(path)) == list(
        zip(theirs["description"], theirs["onset"], strict=True)
    )


def test_the_table_replaces_the_events_of_the_file_unless_told_not_to(path):
    edf(path, cues=[*CUES, ("left", 0.5), ("BAD_pop", 3.0)])
    beside(path, TABLE + "3.2\t0.4\tBAD_jaw\t9\n2\t0\tboundary\t8\n99\t1\tleft\t1\n")
    recording = read_recording(path)
    assert [event.name for event in recording.events] == ["left", "right", "BAD_pop", "BAD_jaw"]
    assert (recording.bad_spans[1], recording.breaks) == (BadSpan(800, 900, "BAD_jaw"), (500,))
    assert "dropped: 1" in recording.warnings[0]
    assert "(769, 770), give --no-sidecars" in recording.warnings[1]
    assert cues_of(read_recording(path, sidecars=False))[1:3] == CUES


def test_a_table_is_inherited_from_the_root_but_not_from_another_run(path, tmp_path):
    path.with_name("sub-1_task-mi_run-2_events.tsv").write_text("onset\tvalue\n1\t7\n")
    (tmp_path / "task-mi_events.tsv").write_text(TABLE)
    assert read_recording(path).events == ()
    (tmp_path / "dataset_description.json").write_text("{}")
    assert read_recording(path).events == EVENTS


def test_the_table_of_channels_gives_types_and_bad_channels(path):
    beside(path, "name\ttype\tstatus\nC3\tEOG\tgood\nCz\tEEG\tn/a\nC4\teeg\tbad\n", "channels")
    recording = read_recording(path)
    assert (recording.montage.labels, recording.bad_channels) == (("Cz", "C4"), ("C4",))
    np.testing.assert_allclose(samples_of(recording), EEG_UV[1:], atol=1e-6)


def test_a_row_that_cannot_be_placed_gets_a_warning(path):
    beside(path, TABLE.replace("2.125", "n/a"))
    beside(path, "name\tstatus\nC3\tgood\nC 4\tbad\n", "channels")
    untimed, unknown = read_recording(path).warnings
    assert "without an onset were skipped: 1" in untimed
    assert "marks 'C 4' as bad" in unknown


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (TABLE.replace("2.125", "soon"), "Line 3 of .*'soon' under onset"),
        (TABLE.replace("2.125", "#DIV/0!"), "Line 3 of .*DIV"),
        (TABLE.replace("onset", "time"), "no column named onset"),
        (TABLE.replace(".", ",").replace("\t", ","), "Line 2 has more cells"),
    ],
)
def test_a_mistake_in_the_table_is_named(path, content, cause):
    beside(path, content)
    with pytest.raises(InputError, match=cause):
        read_recording(path)
