import os

import pytest

from mi_bci_nodes.motors.chair import Chair
from mi_bci_nodes.motors.driver import Driver
from mi_bci_nodes.motors.port import SerialPort
from mi_bci_nodes.motors.settings import DriverSettings
from mi_bci_nodes.validation.errors import InputError
from testbed.boards.driver_bench import CabledDriverBench


@pytest.mark.parametrize(
    ("name", "cause"),
    [("absent", "does not exist"), ("file", "cannot be used as a"), (".", "cannot be used as a")],
)
def test_a_wrong_port_is_refused_with_its_cause(tmp_path, name, cause):
    (tmp_path / "file").write_text("notes")
    with pytest.raises(InputError, match=cause):
        SerialPort(DriverSettings(port=str(tmp_path / name))).open()
    assert (tmp_path / "file").read_text() == "notes"


def test_nobody_is_told_to_plug_in_a_simulated_board(tmp_path):
    with pytest.raises(InputError, match=r"until the simulator runs\.$"):
        SerialPort(DriverSettings(port=str(tmp_path / "board")), simulated=True).open()


def test_no_port_is_refused_unless_there_is_no_controller():
    with pytest.raises(InputError, match="--port"):
        SerialPort(DriverSettings()).open()
    settings = DriverSettings(controller="none")
    port, driver = SerialPort(settings), Driver(Chair(), settings)
    port.open()
    port.exchange(driver, 0.0)
    assert driver.report.fault is None


@pytest.mark.skipif(os.geteuid() == 0, reason="root may open anything")
def test_a_forbidden_port_names_the_group(terminal):
    terminal.link.chmod(0)
    with pytest.raises(InputError, match="dialout"):
        SerialPort(DriverSettings(port=str(terminal.link))).open()


def test_a_second_driver_cannot_open_the_port(terminal):
    bench = CabledDriverBench(terminal).arm()
    with pytest.raises(InputError, match="in use"):
        CabledDriverBench(terminal)
    assert bench.run(0.5).driver.report.enabled


def test_closing_writes_a_stop_and_frees_the_port(terminal):
    bench = CabledDriverBench(terminal).arm()
    bench.port.close(bench.driver)
    bench.board.receive(terminal.read(), bench.now_s)
    assert bench.board.braking
    bench.run(1.0)
    assert CabledDriverBench(terminal).arm().board.wheels_mps == (0.3, 0.3)


def test_a_port_that_takes_no_more_bytes_is_dropped_rather_than_waited_for(terminal):
    bench = CabledDriverBench(terminal, controller="sabertooth")
    for tick in range(100_000):
        bench.port.exchange(bench.driver, tick * 0.04)
        if "was lost" in str(bench.driver.report.fault):
            break
    assert "takes no more bytes" in str(bench.driver.report.fault)
