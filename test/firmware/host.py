"""A host that speaks the protocol frame by frame, and may break its rules."""

from mi_bci_nodes.motors import protocol
from mi_bci_nodes.motors.frames import Frame, FrameReader, encode
from mi_bci_nodes.motors.protocol import Message


class Host:
    """A subclass knows its kind of board's frames, and notes each in `_hear`."""

    tick_s = 0.01

    def __init__(self, board):
        self.board, self.reader = board, FrameReader()
        self.now_s, self.sequence = 0.0, 0
        board.step(0.0)
        self.run(0.05)

    def frame(self, type_, payload=b"", ahead=1):
        sequence = (self.sequence + ahead) % 256
        self.sequence += max(ahead, 0)
        return encode(Frame(type_, sequence, payload))

    def send(self, type_, payload=b"", ahead=1):
        self.board.receive(self.frame(type_, payload, ahead), self.now_s)
        return self

    def greet(self, version=protocol.VERSION):
        return self.send(Message.HELLO, bytes([version])).run(0.04)

    def run(self, seconds, source=bytes):
        """Let time pass, sending what `source` returns at each tick."""
        for _ in range(round(seconds / self.tick_s)):
            self.board.receive(source(), self.now_s)
            self._tick()
        return self

    def _tick(self):
        self.now_s += self.tick_s
        for frame in self.reader.read(self.board.step(self.now_s)):
            self._hear(frame)


class WheelHost(Host):
    def __init__(self, board):
        self.travel_m, self.heard, self.speeds_mps = 0.0, [], []
        super().__init__(board)

    def drive(self, seconds, left=300, right=None, arming=1):
        payload = protocol.DRIVE.pack(arming, left, left if right is None else right)
        return self.run(seconds, lambda: self.frame(Message.DRIVE, payload))

    def idle(self, seconds):
        return self.run(seconds, lambda: self.frame(Message.STOP))

    def ignores(self, arming):
        """Half a second of commands under this number moves nothing."""
        before_m = self.travel_m
        self.drive(0.5, arming=arming)
        return self.travel_m == before_m and not self.enabled

    @property
    def enabled(self):
        return bool(self.status.state & protocol.ENABLED)

    def _tick(self):
        super()._tick()
        self.speeds_mps.append(self.board.wheels_mps)
        self.travel_m += max(map(abs, self.board.wheels_mps)) * self.tick_s

    def _hear(self, frame):
        self.heard.append(frame)
        if frame.type == Message.INFO:
            self.info = protocol.Info(*protocol.INFO.unpack(frame.payload))
        elif frame.type == Message.BREAKAWAY:
            self.breakaway = protocol.BREAKAWAY.unpack(frame.payload)
        else:
            self.status = protocol.Status(*protocol.STATUS.unpack(frame.payload))
