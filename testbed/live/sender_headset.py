"""The rig's headset, behind a stand-in for a vendor's program."""

import numpy as np
from scipy import signal

from mi_bci_nodes.eeg.outlet import Origin
from mi_bci_nodes.eeg.samples import Montage
from mi_bci_nodes.sim.headsets.sender_outlet import SenderOutlet, stream_info
from testbed.live.headset import Headset
from testbed.live.rider import resting_eeg
from testbed.realtime import with_realtime_threads


class SenderHeadset(Headset):
    def __init__(self, sender):
        self.sender = sender
        montage, rest_uv = resting_eeg()
        rest_uv = signal.resample_poly(rest_uv, round(sender.rate_hz), round(montage.rate_hz), 1)
        # Often enough for a program that sends on a timer of its own.
        super().__init__(Montage(montage.labels, sender.rate_hz), rest_uv, samples_per_push=2)

    def switch_on(self):
        self.switch_off()
        info = stream_info(self.sender, self.name, self.montage.labels)
        self._outlet = with_realtime_threads(
            lambda: SenderOutlet(self.sender, info, Origin.HEADSET)
        )

    def _push(self, data_uv, late_s, now_s):
        if self._outlet:
            self._outlet.send(data_uv.astype(np.float64))
