"""The multi-band CNN-LSTM of Zhang's thesis (Shandong Normal University, 2024)."""

import torch
from torch import Tensor, nn

from mi_bci_nodes.decoding.decoders.base import Examples
from mi_bci_nodes.decoding.decoders.early_stopping import EpochDecoder, Schedule
from mi_bci_nodes.decoding.decoders.torch_training import Network
from mi_bci_nodes.decoding.spec import FrontEndSpec
from mi_bci_nodes.eeg.samples import Montage

_TOPS_HZ = (13.0, 18.0, 23.0, 28.0, 33.0)
BANKS_HZ = {
    "fixed": tuple((8.0, top) for top in _TOPS_HZ),
    "sliding": tuple((top - 5, top) for top in _TOPS_HZ),
    "single": ((8.0, _TOPS_HZ[-1]),),
}
# The length and stride of the first convolution, which span the same time at either rate.
_FIRST_LAYER = {250.0: (25, 2), 125.0: (13, 1)}
_MOST_CHANNELS_AT_250_HZ = 8
_MAPS, _POOL, _UNITS = 40, 15, 8


class HalfDropout(nn.Module):
    """Dropout of 0.5 from eight coins a draw. Torch's own would take most of the training time."""

    def forward(self, maps: Tensor) -> Tensor:
        if not self.training:
            return maps
        draws = torch.empty(maps.numel() // 8 + 1, dtype=torch.int64).random_()
        return maps * (draws.view(torch.uint8) & 2).as_strided(maps.shape, maps.stride()).float()


class Branch(nn.Module):
    """One band: channels × samples in, the LSTM's output at every step out."""

    def __init__(self, channels: int, rate_hz: float, recurrent: bool) -> None:
        super().__init__()
        length, stride = _FIRST_LAYER[rate_hz]
        self.convolutions = nn.Sequential(
            # The mixing layer's stride of 2 is taken here already: it would skip those samples.
            nn.Conv2d(channels, _MAPS, (1, length), (1, 2 * stride)),
            HalfDropout(),
            nn.Conv2d(_MAPS, _MAPS, 1),
            nn.ELU(),
            nn.BatchNorm2d(_MAPS),
            HalfDropout(),
            nn.AvgPool2d((1, _POOL)),
            HalfDropout(),
        )
        self.lstm = nn.LSTM(_MAPS, _UNITS, batch_first=True) if recurrent else None

    def forward(self, band: Tensor) -> Tensor:
        steps: Tensor = self.convolutions(band[:, :, None]).flatten(2).transpose(1, 2)
        if self.lstm:
            steps, _ = self.lstm(steps)
        return steps.flatten(1)


class Branches(nn.Module):
    def __init__(self, spec: FrontEndSpec, recurrent: bool) -> None:
        super().__init__()
        self._channels = len(spec.channels)
        self.branches = nn.ModuleList(
            Branch(self._channels, spec.rate_hz, recurrent) for _ in spec.bands_hz
        )

    def forward(self, windows: Tensor) -> Tensor:
        bands = windows.split(self._channels, dim=1)  # type: ignore[no-untyped-call]
        return torch.cat([one(band) for one, band in zip(self.branches, bands, strict=True)], dim=1)


def make_mffcl(spec: FrontEndSpec, classes: int, recurrent: bool = True) -> Network:
    body = Branches(spec, recurrent).eval()
    features = body(torch.zeros(1, len(spec.labels), spec.window_samples)).shape[1]
    return Network(body, nn.Linear(features, classes))


class Mffcl(EpochDecoder):
    stride = 2
    recurrent = True
    """False is the thesis's ablation without the LSTM."""

    def front_end(self, montage: Montage) -> FrontEndSpec:
        # Five bands of many channels at 250 Hz would take gigabytes to train on.
        full_rate = montage.rate_hz >= 250 and len(montage.labels) <= _MOST_CHANNELS_AT_250_HZ
        return FrontEndSpec(
            montage.labels,
            250.0 if full_rate else 125.0,
            window_s=2.05,  # Just enough for eight steps of the LSTM.
            bands_hz=BANKS_HZ[self.options.bank],
            filter_order=6,
        )

    def network(self, examples: Examples) -> Network:
        return make_mffcl(examples.spec, len(examples.classes), self.recurrent)

    def schedule(self, examples: Examples) -> Schedule:
        return Schedule(0.01, 128, 30, (1, 10), patience=7)
