"""Several switches on `e_stop`, over real DDS."""

import time

import pytest

pytest.importorskip("rclpy")

import rclpy
from rclpy import subscription
from std_msgs.msg import Bool

from mi_bci_nodes.launching.restart_state import STATE_FOLDER
from mi_bci_nodes.nodes.support.base import BciNode
from mi_bci_nodes.nodes.support.emergency_stop import subscribe_to_e_stop
from mi_bci_nodes.nodes.support.executor import make_executor
from mi_bci_nodes.safety.emergency_stop import EmergencyStop


class Listener:
    def __init__(self):

        self.node, self.heard = BciNode("listener"), []
        self._executor = make_executor(self.node, self.node.stock_services)
        self.stop = EmergencyStop(0.0)
        hear = self.stop.on_message
        self.stop.on_message = lambda *said: (self.heard.append(said), hear(*said))[1]
        subscribe_to_e_stop(self.node, self.stop, lambda: None)

    @property
    def is_pressed(self):
        """Once the moment for which any press holds is over."""
        return bool(self.stop.fault(time.monotonic() + 1))

    def until(self, condition):
        deadline_s = time.monotonic() + 30
        while not condition():
            assert time.monotonic() < deadline_s
            self._executor.turn()

    def is_pressed_after(self, switch, pressed):

        self.until(lambda: switch.get_subscription_count() == 2)  # The third is for latched ones.
        self.heard.clear()
        switch.publish(Bool(data=pressed))
        self.until(lambda: len(self.heard) == 2)
        return self.is_pressed

    def close(self):
        self._executor.shutdown()
        self.node.destroy_node()


@pytest.fixture
def switch(own_domain, tmp_path, monkeypatch):
    """Makes one."""
    info = getattr(subscription, "MessageInfo", None)
    if "publisher_gid" not in getattr(info, "__annotations__", ()):
        pytest.skip("this rclpy does not tell publishers apart")
    monkeypatch.setenv(STATE_FOLDER, str(tmp_path))
    rclpy.init(args=[], signal_handler_options=rclpy.SignalHandlerOptions.NO)
    panel = rclpy.create_node("panel")
    yield lambda: panel.create_publisher(Bool, "e_stop", 10)
    panel.destroy_node()
    rclpy.shutdown()


@pytest.mark.parametrize("stock_executor", ["", "1"])
def test_one_switch_does_not_lift_the_press_of_another_even_after_a_restart(
    switch, monkeypatch, stock_executor
):
    monkeypatch.setenv("MI_BCI_STOCK_EXECUTOR", stock_executor)
    listener, button, bumper = Listener(), switch(), switch()
    assert listener.is_pressed_after(button, True)
    for pressed in (False, True, False):
        assert listener.is_pressed_after(bumper, pressed)
    listener.close()
    listener = Listener()
    assert listener.is_pressed
    assert listener.is_pressed_after(bumper, False)
    assert not listener.is_pressed_after(button, False)
    listener.close()


def test_press_of_a_switch_that_has_gone_is_lifted_by_a_new_release_and_not_by_a_repeat(switch):
    listener, button, bumper = Listener(), switch(), switch()
    assert not listener.is_pressed_after(bumper, False)
    assert listener.is_pressed_after(button, True)
    button.destroy()
    listener.until(lambda: listener.node.count_publishers("e_stop") == 1)
    assert listener.is_pressed_after(bumper, False)
    assert not listener.is_pressed_after(switch(), False)
    listener.close()
