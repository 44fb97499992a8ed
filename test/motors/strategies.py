"""What Hypothesis makes frames of."""

from hypothesis import strategies as st

from mi_bci_nodes.motors.frames import MAX_PAYLOAD, Frame

BYTE = st.integers(0, 255)
FRAMES = st.builds(Frame, BYTE, BYTE, st.binary(max_size=MAX_PAYLOAD))
