import pytest

from mi_bci_nodes.eeg.labels import eeg_rows, is_auxiliary, is_electrode, normalise_label
from mi_bci_nodes.eeg.samples import Montage
from mi_bci_nodes.validation.errors import InputError

HOUSEKEEPING = (
    "Timestamp,Counter,Interpolate,HardwareMarker,Markers,EEG.RawCq,EEG.Battery,CQ.AF3,CQ_DRL,"
    "EQ.OVERALL,POW.AF3.Theta,MOT.Q0,GYROX,TIME_STAMP_ms,SYNC,Right AUX,Marker0,AUX_RIGHT,"
    "Accel Channel 0,AccX,Sample Index,Not Used,Other,Digital Channel 0 (D11),HSI_TP9,"
    "Delta_TP9,Status,STI 014,Trig1,EOG-left,VEOG,hEOG,ECG,EKG,EMG1,BIP12,Resp,t,sample,"
    "EDF Annotations,Validation Indicator,Not\u00a0Used"
)
EEG = "F8,EEG.AF3,T7,Channel 1,ch1,EXG Channel 0,EEG 001,EEG-0,E12,Forehead,Temporal,7,"
MONTAGE = Montage(("T7", "FC4", "Channel 3"), 250.0)


@pytest.mark.parametrize(
    ("spelled", "label"),
    [
        ("Fc4.", "FC4"),
        ("C3..", "C3"),
        ("EEG F8-REF", "F8"),
        ("EEG.F8", "F8"),
        ("EEG:C3", "C3"),
        ("EEG\u00a0C3", "C3"),
        ("fp1", "Fp1"),
        ("FPZ", "Fpz"),
        ("T3", "T7"),
        ("fcc3H", "FCC3h"),
        ("AFP1", "AFp1"),
    ],
)
def test_an_electrode_has_one_spelling(spelled, label):
    assert normalise_label(spelled) == normalise_label(label) == label
    assert is_electrode(spelled)


@pytest.mark.parametrize("label", ["Channel 1", "CQ_F8", "Fp1-F7", "EEG 001"])
def test_what_names_no_electrode_is_only_trimmed(label):
    assert normalise_label(f" {label} ") == normalise_label(label.replace(" ", "\u00a0")) == label
    assert not is_electrode(label)


@pytest.mark.parametrize("label", HOUSEKEEPING.split(","))
def test_housekeeping_is_not_taken_for_eeg(label):
    assert is_auxiliary(label)


@pytest.mark.parametrize("label", EEG.split(","))
def test_eeg_is_not_taken_for_housekeeping(label):
    assert not is_auxiliary(label)


def test_loose_leads_count_only_where_there_is_no_cap():
    assert eeg_rows(["A1", "EXG1", "B32", "Status"]) == [0, 2]
    assert eeg_rows(["EXG1", "EXG2", "Status"]) == [0, 1]


def test_channels_are_found_in_the_order_asked_however_spelled():
    assert MONTAGE.rows(["channel 3", "Fc4.", "T3"]) == [2, 1, 0]


def test_every_missing_channel_is_named_beside_those_there_are():
    with pytest.raises(InputError, match=r"no channel F8, Cz\..*T7, FC4, Channel 3"):
        MONTAGE.rows(["F8", "T7", "Cz"])
