"""A small network of our own, after ATCNet and TCFormer, cut down for windows of one second.

It learns filters across time and channels, takes their log power in four steps, mixes neighbouring
steps by a residual convolution, and pools the steps by attention.
"""

import numpy as np
from torch import Tensor, nn

from mi_bci_nodes.decoding.decoders.base import Examples
from mi_bci_nodes.decoding.decoders.tangent import Tangent
from mi_bci_nodes.decoding.decoders.torch_training import Network, NetworkDecoder, fit_network
from mi_bci_nodes.decoding.spec import FrontEndSpec
from mi_bci_nodes.eeg.samples import Montage

_FILTERS = 48
_STEPS = 4
_RATE = 5e-3
_MANY_TRIALS = 1000


class Body(nn.Module):
    def __init__(self, bands: int, channels: int) -> None:
        super().__init__()
        self.bands, self.channels = bands, channels
        self.filters = nn.Conv1d(channels, _FILTERS, 25, stride=2, bias=False)
        self.centre = nn.BatchNorm1d(_FILTERS)
        self.mix = nn.Sequential(nn.Conv1d(_FILTERS, _FILTERS, 2), nn.ELU())
        self.attention = nn.Conv1d(_FILTERS, 1, 1)

    def forward(self, windows: Tensor) -> Tensor:
        # Each band is aligned apart, so their sum has a flat spectrum for every person and day.
        whitened = windows.view(-1, self.bands, self.channels, windows.shape[2]).sum(dim=1)
        filtered = self.filters(whitened / self.bands**0.5)
        power = filtered.square().view(windows.shape[0], _FILTERS, _STEPS, -1).mean(dim=3)
        steps = self.centre((power + 0.02).log())
        mixed = steps[..., 1:] + self.mix(steps)
        pooled: Tensor = (mixed * self.attention(mixed).softmax(dim=2)).sum(dim=2)
        return pooled


class BandNet(NetworkDecoder):
    """Takes the front end of `Tangent`, so that one model can hold both."""

    most_channels = Tangent.most_channels
    stride = Tangent.stride
    _knows_all = False

    def front_end(self, montage: Montage) -> FrontEndSpec:
        return Tangent(self.options).front_end(montage)

    def learn_from_others(self, others: Examples) -> None:
        self._knows_all = len(np.unique(others.labels)) == len(others.classes)
        super().learn_from_others(others)

    def network(self, examples: Examples) -> Network:
        body = Body(len(examples.spec.bands_hz), len(examples.spec.channels))
        head = nn.Sequential(nn.Dropout(0.2), nn.Linear(_FILTERS, len(examples.classes)))
        return Network(body, head)

    def train(self, network: nn.Module, examples: Examples) -> None:
        # Firm fine-tuning unlearns more than one person can teach, so only a new class gets it.
        rate = _RATE / 10 if self._pretrained and self._knows_all else _RATE
        trials = len(np.unique(examples.trials))
        steps, batch = min(50 + trials // 4, 150), 64
        if trials > _MANY_TRIALS:
            steps, rate, batch = 500, 2 * rate, 128
        fit_network(network, examples, steps, rate, batch, decay=0.05)
