import pytest

import mi_bci_nodes as bci
from mi_bci_nodes.api.recordings import as_raw
from test.decoding.rhythms import calibration


@pytest.fixture(scope="package")
def raw():
    return as_raw(calibration())


@pytest.fixture(scope="package")
def model():
    return bci.train(as_raw(calibration(seed=1)), "tangent")
