from dataclasses import replace

import pytest

from mi_bci_nodes.decoding.model import save_model
from mi_bci_nodes.launching.config import Config
from mi_bci_nodes.launching.domain import private_domain
from mi_bci_nodes.launching.modes import driving_model
from mi_bci_nodes.validation.errors import InputError
from testbed.decoding.models import bare_model


@pytest.mark.parametrize(
    ("right", "synthetic", "cause"), [(13, False, "65%"), (20, True, "synthetic")]
)
def test_a_doubtful_model_is_refused_on_real_hardware_and_only_warns_in_simulation(
    tmp_path, right, synthetic, cause
):
    save_model(replace(bare_model(right), synthetic=synthetic), tmp_path / "m")
    config = Config().updated({"model": str(tmp_path / "m")})
    with pytest.raises(InputError, match=f"not fit to drive.*{cause}.*scanning"):
        driving_model(config)
    assert cause in driving_model(config.updated({"simulation": True}))[1]


def test_a_private_domain_is_neither_the_users_nor_another_demos(monkeypatch):
    with private_domain() as first:
        monkeypatch.setenv("ROS_DOMAIN_ID", str(first))
    with private_domain() as second, private_domain() as third:
        assert len({first, second, third}) == 3
