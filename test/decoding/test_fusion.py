import numpy as np

from mi_bci_nodes.decoding.decoders.bandnet import BandNet
from mi_bci_nodes.decoding.decoders.fusion import choose
from mi_bci_nodes.decoding.model import save_model
from mi_bci_nodes.decoding.options import TrainOptions
from mi_bci_nodes.decoding.training.trainer import train
from test.decoding.rhythms import calibration


def test_a_lead_within_its_error_does_not_change_the_choice():
    usual = np.full(16, 0.5)
    lucky = usual + np.resize([0.4, -0.3], 16)
    assert choose({"lucky": lucky, "usual": usual}, "usual") == "usual"
    assert choose({"lucky": lucky, "steady": usual + 0.02, "usual": usual}, "usual") == "steady"


def test_auto_drops_a_member_that_fails_this_person(monkeypatch):
    fit = BandNet.fit

    def mislead(self, examples):
        examples.labels[:] = (examples.labels + 1) % 3
        return fit(self, examples)

    monkeypatch.setattr(BandNet, "fit", mislead)
    # Faint imagery, so that the bad member costs more than a window or two.
    model = train([calibration(depth=0.35)], TrainOptions(folds=0))
    assert model.decoder == "tangent"
    assert [(part.kind, part.weight) for part in model.parts] == [("tangent", 1.0)]


def test_the_same_seed_gives_the_same_file(tmp_path):
    files = []
    for seed in (1, 1, 2):
        model = train([calibration()], TrainOptions("fusion", seed=seed, folds=0))
        save_model(model, tmp_path / "me.model")
        files.append((tmp_path / "me.model").read_bytes())
    assert files[0] == files[1] != files[2]
