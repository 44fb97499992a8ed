"""`eeg/raw` in, `eeg/denoised` out: windows from the model's own front end."""

from std_msgs.msg import Bool

from mi_bci_nodes.causes import Cause, Code
from mi_bci_nodes.eeg.samples import Chunk, Montage
from mi_bci_nodes.launching.modes import driving_model
from mi_bci_nodes.nodes import topics
from mi_bci_nodes.nodes.messages.eeg import to_cloud
from mi_bci_nodes.nodes.support.base import spin
from mi_bci_nodes.nodes.support.eeg_consumer import EegConsumer
from mi_bci_nodes.system.realtime import Priority


class CemdDenoiser(EegConsumer):
    def __init__(self) -> None:
        super().__init__("cemd_denoiser")

    def warm_up(self) -> None:
        self._model, _ = driving_model(self.config)
        self._denoised = self.publisher(topics.EEG_DENOISED)
        self._unlike = self.publisher(topics.UNLIKE)
        self._said_unlike: bool | None = None
        # SciPy and the compiled code load last, while ROS connects and the stream is found.
        self.on_montage(Montage(self._model.channels, self._model.rate_hz))

    def problem(self) -> Cause | None:
        flaw = self._front_end.problem
        return super().problem() or (Cause(Code.HEADSET_FLAT, detail=flaw) if flaw else None)

    def on_montage(self, montage: Montage) -> None:
        from mi_bci_nodes.decoding.preprocessing.frontend import FrontEnd
        from mi_bci_nodes.decoding.starter.model import for_headset

        self._front_end = FrontEnd(for_headset(self._model, montage), montage)

    def on_chunk(self, chunk: Chunk) -> None:
        for window in self._front_end.push(chunk):
            if window.unlike != self._said_unlike:
                self._said_unlike = window.unlike
                self._unlike.publish(Bool(data=window.unlike))
            cloud = to_cloud(window.data, self._front_end.labels, window.end_s, self.origin)
            self._denoised.publish(cloud)


def main() -> int:
    return spin(CemdDenoiser, Priority.DECODING)
