"""A host that speaks the protocol frame by frame, and may break its rules."""

from mi_bci_nodes.motors import protocol
from mi_bci_nodes.motors.frames import Frame, FrameReader, encode
from mi_bci_nodes.motors.protocol import Message

TICK_S = 0.01


class Host:
    def __init__(self, board):
        self.board = board
        self.now_s = self.travel_m = 0.0
        self.sequence = 0
        self.info = self.status = self.breakaway = None
        self.heard = []
        self.speeds_mps = []
        self.reader = FrameReader()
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
        """Let time pass, sending what `source` returns every 10 ms."""
        for _ in range(round(seconds / TICK_S)):
            self.board.receive(source(), self.now_s)
            self.now_s += TICK_S
            for frame in self.reader.read(self.board.step(self.now_s)):
                self.heard.append(frame)
                if frame.type == Message.INFO:
                    self.info = protocol.Info(*protocol.INFO.unpack(frame.payload))
                elif frame.type == Message.BREAKAWAY:
                    self.breakaway = protocol.BREAKAWAY.unpack(frame.payload)
                else:
                    self.status = protocol.Status(*protocol.STATUS.unpack(frame.payload))
            self.speeds_mps.append(self.board.wheels_mps)
            self.travel_m += max(map(abs, self.board.wheels_mps)) * TICK_S
        return self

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
