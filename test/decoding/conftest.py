import pytest

from mi_bci_nodes.decoding.options import TrainOptions
from mi_bci_nodes.decoding.training.trainer import train
from test.decoding.rhythms import calibration


@pytest.fixture(scope="session")
def tangent_model():
    return train([calibration()], TrainOptions("tangent"))
