"""Versions and devices that the public recordings do not cover, as their programs write them."""

import numpy as np
import pytest

from mi_bci_nodes.eeg.recording import Event
from mi_bci_nodes.validation.errors import InputError
from test.eeg.formats.writers import cues_of, samples_of

COUNT = np.arange(600)
EEG_UV = np.round(800 + 20 * np.random.default_rng(0).standard_normal((32, 600)), 2)


def cells(at, channels, separator=","):
    return separator.join(f"{value:.2f}" for value in EEG_UV[:channels, at])


def clock(time_s):
    return str(np.datetime64("2021-03-04T12:59:59") + np.timedelta64(int(time_s * 1e3), "ms"))


def assert_eeg(recording, channels, rate_hz):
    assert recording.montage.rate_hz == rate_hz
    np.testing.assert_array_equal(samples_of(recording), EEG_UV[:channels])


def brainflow(time, channels, rate_hz, counter=COUNT % 256, first=1):
    table = np.zeros((600, time + 2))
    table[:, 0 if first else 15] = counter
    table[:, first : first + channels] = EEG_UV[:channels].T
    table[:, time] = 1.7e9 + COUNT // 4 * 4 / rate_hz
    table[400, time + 1] = 769
    return table


def as_lines(table, separator="\t"):
    return [separator.join(f"{value:f}" for value in row) for row in table]


@pytest.mark.parametrize(
    ("table", "channels", "rate_hz", "label"),
    [
        pytest.param(brainflow(22, 8, 250), 8, 250, "Channel 1", id="Cyton"),
        pytest.param(brainflow(22, 8, 1000), 8, 1000, "Channel 1", id="Cyton by Wi-Fi"),
        pytest.param(
            brainflow(30, 16, 90, COUNT * 2 % 256), 16, 125, "Channel 1", id="lossy Daisy"
        ),
        pytest.param(brainflow(13, 4, 200, COUNT // 2), 4, 200, "Channel 1", id="Ganglion"),
        pytest.param(brainflow(6, 4, 250, COUNT // 12), 4, 256, "TP9", id="lossy Muse 2"),
        pytest.param(brainflow(5, 4, 256, COUNT // 12), 4, 256, "TP9", id="Muse 2016"),
        pytest.param(brainflow(10, 4, 250), 4, 250, "T7", id="BrainBit"),
        pytest.param(brainflow(10, 8, 256), 8, 256, "Channel 1", id="Crown"),
        pytest.param(brainflow(17, 8, 250, first=0), 8, 250, "Fz", id="Unicorn"),
        pytest.param(brainflow(33, 32, 512), 32, 512, "Channel 1", id="FreeEEG32"),
    ],
)
def test_a_brainflow_board_is_told_by_its_columns(read, table, channels, rate_hz, label):
    recording = read(as_lines(table))
    assert_eeg(recording, channels, rate_hz)
    assert recording.montage.labels[0] == label
    assert recording.events == (Event("769", 400 / rate_hz),)
    before_markers_and_tabs = as_lines(table[:, :-1], ",")
    assert_eeg(read(before_markers_and_tabs), channels, rate_hz)


def test_brainflows_synthetic_board_is_not_taken_for_a_daisy(read):
    table = brainflow(30, 16, 250)
    table[:, 26] = 36.6
    recording = read(as_lines(table))
    assert_eeg(recording, 16, 250)
    assert recording.synthetic


def test_brainflow_through_pandas_is_still_brainflow(read):
    rows = [f"{at},{line}" for at, line in enumerate(as_lines(brainflow(22, 8, 250), ","))]
    assert_eeg(read([",".join(["", *map(str, range(24))]), *rows]), 8, 250)


@pytest.mark.parametrize(("channels", "rate_hz"), [(4, 200), (8, 250), (16, 125)])
@pytest.mark.parametrize("version", ["2", "3 with decimal commas", "4", "5 without a header", "6"])
def test_each_openbci_gui_and_board(read, version, channels, rate_hz):
    head = ["%OpenBCI Raw EEG Data", f"%Number of channels = {channels}"]
    head += [f"%Sample Rate = {rate_hz}.0 Hz", "%First Column = SampleIndex"]
    rows = [f"{at % 256}, {cells(at, channels, ', ')}, 0.04, 0.42, 0.23" for at in COUNT]
    stamps = [(clock(at / rate_hz)[11:], 1_557_936_053_329 + at * 1000 // rate_hz) for at in COUNT]
    if version < "4":
        head[1] = "%"
        rows = [row.replace(".", ",") for row in rows] if "commas" in version else rows
    elif version == "4":
        rows = [f"{row}, {day}, {unix}" for row, (day, unix) in zip(rows, stamps, strict=True)]
    else:
        rows = [f"{row}, {unix},0, {day}" for row, (day, unix) in zip(rows, stamps, strict=True)]
        names = ["Sample Index", *(f"EXG Channel {number}" for number in range(channels))]
        names += ["Other"] * 3 + ["Timestamp", "Marker Channel", "Timestamp (Formatted)"]
        head[3] = "%Board = OpenBCI_GUI$BoardCytonSerial"
        head.append(", ".join(names if version == "6" else ["0.0"] * len(names)))
    recording = read(head + rows)
    assert_eeg(recording, channels, rate_hz)
    assert (recording.breaks, recording.warnings) == ((), ())


def test_loose_leads_on_an_openbci_are_not_called_a_wrong_unit(read):
    rows = (f"{at}" + f", {90_000 * np.sin(at):.2f}" * 8 for at in COUNT)
    recording = read(["%OpenBCI Raw EEG Data", "%Sample Rate = 250 Hz", *rows])
    assert "electrodes" in recording.warnings[0]


def test_emotivpro_with_every_data_stream(read):
    head = [
        "title:fs2, start timestamp:1623658701.49, headset type:INSIGHT, channels:16, "
        "sampling rate:eeg_128;mot_64;pm_0.1;pow_8, samples:600, version:2.2",
        "Timestamp,OriginalTimestamp,EEG.Counter,EEG.Interpolated,EEG.AF3,EEG.T7,EEG.Pz,EEG.T8,"
        "EEG.AF4,EEG.RawCq,MarkerIndex,MarkerType,MarkerValueInt,EEG.MarkerHardware,CQ.AF3,"
        "MOT.Q0,PM.Focus.Raw,POW.AF3.Theta",
    ]
    marks = {128: "1,2,22", 256: "-1,2,22", 384: "2,1,7"}
    rows = [
        f"{1623658701 + at / 128:f},{at / 128},{at % 128},0,{cells(at, 5)},500,"
        f"{marks.get(at, ',,')},0,4,{'0.7' * (at % 2)},,{'3.1' * (at % 16 == 0)}"
        for at in COUNT.tolist()
    ]
    recording = read(head + rows)
    assert_eeg(recording, 5, 128)
    assert recording.montage.labels == ("AF3", "T7", "Pz", "T8", "AF4")
    assert (cues_of(recording), recording.warnings) == ([("22", 1.0), ("7", 3.0)], ())


def test_emotiv_testbench_with_semicolons(read):
    head = "title:a; sampling:128; labels:COUNTER INTERPOLATED AF3 T7 GYROX MARKER; chan:6"
    rows = (f"{at % 128};0;{cells(at, 2, ';')};2049;{int(at == 64)}" for at in COUNT)
    recording = read([head, *(row.replace(".", ",") for row in rows)])
    assert_eeg(recording, 2, 128)
    assert cues_of(recording) == [("1", 0.5)]


def mind_monitor(rate_hz, burst):
    head = (
        "TimeStamp,Delta_TP9,RAW_TP9,RAW_AF7,RAW_AF8,RAW_TP10,AUX_RIGHT,Mellow,HeadBandOn,Elements"
    )
    rows = [
        f"{clock(at // burst * burst / rate_hz).replace('T', ' ')},0.3,{cells(at, 4)},800.0,58.0,1"
        for at in COUNT
    ]
    rows.insert(300, rows[300][:23] + ",,,,,,,,,/Marker/1")
    return [head, rows[0][:23] + ",,,,,,,,,/muse/event/connected MuseS", *rows]


@pytest.mark.parametrize("rate_hz", [220, 256])
def test_mind_monitor_at_full_rate(read, rate_hz):
    recording = read(mind_monitor(rate_hz, burst=12))
    assert_eeg(recording, 4, rate_hz)
    assert recording.montage.labels == ("TP9", "AF7", "AF8", "TP10")
    assert recording.events[1:] == (Event("/Marker/1", 300 / rate_hz),)
    assert (recording.breaks, recording.warnings) == ((), ())


def test_openvibe_events_keep_their_own_times(read):
    marks = {256: "769:33025,0.5:0.75,1.25:0"}
    rows = (f"{at / 512},{at // 32},{cells(at, 2)},{marks.get(at, ',,')}" for at in COUNT)
    recording = read(["Time:512Hz,Epoch,C3,C4,Event Id,Event Date,Event Duration", *rows])
    assert_eeg(recording, 2, 512)
    assert recording.events == (Event("769", 0.5, 1.25), Event("33025", 0.75))


def test_openvibe_before_version_2(read):
    rows = (f"{at / 512:e};{cells(at, 2, ';')}{';512' * (at == 0)}" for at in COUNT.tolist())
    assert_eeg(read(["Time (s);Channel 1;Channel 2;Sampling Rate", *rows]), 2, 512)


REFUSED = {
    "Name all its 29 columns": as_lines(brainflow(27, 16, 250)),
    r"one row every 1\.00 seconds.*Constant": mind_monitor(1, burst=1),
    "spectrum": ["Time:2x1:128,End Time,C3:0,C4:0", *(f"{at},1.5,{cells(at, 2)}" for at in COUNT)],
}


@pytest.mark.parametrize("cause", REFUSED)
def test_an_unknown_board_or_what_is_no_raw_eeg_is_refused_even_with_a_rate(read, cause):
    with pytest.raises(InputError, match=cause):
        read(REFUSED[cause], rate_hz=256)
