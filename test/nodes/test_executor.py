import importlib.metadata
import time

import pytest

pytest.importorskip("rclpy")

import rclpy
from rcl_interfaces.srv import ListParameters
from rclpy.node import SubscriptionEventCallbacks
from rclpy.qos import qos_profile_sensor_data
from std_msgs.msg import Bool
from std_srvs.srv import Trigger

from mi_bci_nodes.nodes.support.executor import LeanExecutor, StockExecutor, make_executor


@pytest.fixture
def node(own_domain):
    context = rclpy.Context()
    context.init(args=[])
    node = rclpy.create_node("lean", context=context)
    yield node
    node.destroy_node()
    context.shutdown()


@pytest.fixture(params=["lean", "stock"])
def run_until(node, request):

    lean = request.param == "lean"
    executor = LeanExecutor(node, list(node.services)) if lean else StockExecutor(node)

    def run(condition):
        deadline_s = time.monotonic() + 30
        while not condition():
            assert time.monotonic() < deadline_s
            executor.turn()

    yield run
    executor.shutdown()


@pytest.mark.parametrize(
    ("version", "forced", "chosen"),
    [
        ("9.1.2", "", "Lean"),
        ("9.1.2", "1", "Stock"),
        ("9.1.3", "", "Stock"),
        ("3.3.16", "", "Stock"),
    ],
)
def test_ours_is_used_only_where_it_was_tested(node, monkeypatch, version, forced, chosen):

    monkeypatch.setattr(importlib.metadata, "version", lambda _: version)
    monkeypatch.setenv("MI_BCI_STOCK_EXECUTOR", forced)
    executor = make_executor(node, ())
    executor.shutdown()
    assert type(executor).__name__ == f"{chosen}Executor"


def ask(node, kind, name):
    client, answers = node.create_client(kind, name), []
    assert client.wait_for_service(30)
    client.call_async(kind.Request()).add_done_callback(lambda done: answers.append(done.result()))
    return answers


def test_a_flooded_topic_starves_neither_a_timer_nor_the_stop_service(node, run_until):

    flood, ticks = node.create_publisher(Bool, "flood", 10), []
    node.create_subscription(Bool, "flood", lambda _: [flood.publish(Bool()) for _ in "ab"], 10)
    node.create_timer(0.01, lambda: ticks.append(flood.publish(Bool())))
    node.create_service(Trigger, "stop", lambda *_: Trigger.Response(success=True))
    run_until(lambda: len(ticks) > 5)
    answers = ask(node, Trigger, "stop")
    run_until(lambda: answers)
    assert answers[0].success


def test_ros2_param_is_answered(node, run_until):

    answers = ask(node, ListParameters, "lean/list_parameters")
    run_until(lambda: answers)
    assert "use_sim_time" in answers[0].result.names


def test_a_callback_may_end_a_subscription_that_has_a_message_waiting(node, run_until):

    def hear(_):
        heard.append(True)
        for subscription in list(node.subscriptions):
            node.destroy_subscription(subscription)

    heard, ticks, publisher = [], [], node.create_publisher(Bool, "news", 10)
    for _ in range(2):
        node.create_subscription(Bool, "news", hear, 10)
    node.create_timer(0.01, lambda: ticks.append(publisher.publish(Bool())))
    run_until(lambda: heard and len(ticks) > 5)
    assert heard == [True]


def test_an_error_in_a_service_ends_the_node_rather_than_pass_unseen(node, run_until):

    node.create_service(Trigger, "stop", lambda *_: 1 / 0)
    answers = ask(node, Trigger, "stop")
    with pytest.raises(ZeroDivisionError):
        run_until(lambda: answers)


def test_a_publisher_of_the_wrong_reliability_is_reported_without_a_busy_loop(node, run_until):

    reported, turns = [], []
    events = SubscriptionEventCallbacks(incompatible_qos=reported.append)
    node.create_subscription(Bool, "news", lambda _: None, 10, event_callbacks=events)
    run_until(lambda: turns.append(None) or len(turns) > 1)
    node.create_publisher(Bool, "news", qos_profile_sensor_data)
    run_until(lambda: turns.append(None) or reported)
    assert len(turns) < 200
