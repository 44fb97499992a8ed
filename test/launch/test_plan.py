import os

import pytest

from mi_bci_nodes.gestures.settings import GestureSettings
from mi_bci_nodes.launching.config import read_config
from mi_bci_nodes.launching.modes import nodes
from mi_bci_nodes.launching.ros_launch.driving import GAZEBO, SIMULATION, WHEELCHAIR
from mi_bci_nodes.launching.ros_launch.plan import PACKAGE
from mi_bci_nodes.nodes.simulation.prepare_sim_rider import cast
from mi_bci_nodes.profiles.plan import Plan
from mi_bci_nodes.profiles.profile import Outcome, Profile
from mi_bci_nodes.system import network
from mi_bci_nodes.system.resources import share_path
from mi_bci_nodes.validation.errors import InputError

BURGER = share_path("config", "turtlebot3_burger.yaml")
LAUNCH_FILES = pytest.mark.parametrize("recipe", [WHEELCHAIR, SIMULATION, GAZEBO])
SIMULATED = pytest.mark.parametrize("recipe", [SIMULATION, GAZEBO])


@pytest.fixture(autouse=True)
def _not_on_humble(monkeypatch, checked_chair):
    monkeypatch.delenv("ROS_DISTRO", raising=False)


@pytest.fixture
def params(tmp_path):
    def write(text):
        (tmp_path / "mine.yaml").write_text(text)
        return {"params_file": str(tmp_path / "mine.yaml")}

    return write


def executables(plan):
    return [program.executable for program in plan.programs()]


def test_a_file_cannot_make_the_real_chair_a_simulation(params):
    with WHEELCHAIR.planned({**params("simulation: true"), "simulation": "true"}) as plan:
        assert read_config(plan.parameter_file).graph.simulation is False


def test_a_profile_of_a_simulated_rider_may_practise_but_not_drive(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    Profile("sim").begin(Plan()).finish(Outcome(GestureSettings(clench_uv=40), simulated=True))
    with SIMULATION.planned({"profile": "sim"}) as plan:
        assert plan.config.gestures.clench_uv == 40
        assert plan.first is None
    with pytest.raises(InputError, match="simulated rider"), WHEELCHAIR.planned({"profile": "sim"}):
        pass


@SIMULATED
def test_a_file_cannot_point_a_simulation_at_real_motors_or_their_domain(
    recipe, params, monkeypatch
):
    monkeypatch.setenv("ROS_DOMAIN_ID", "101")
    with recipe.planned(params("driver: {port: /dev/ttyUSB0, controller: none}")) as plan:
        driver = read_config(plan.parameter_file).driver
        assert (driver.port, driver.controller) == (str(plan.folder / "board"), "native")
        assert plan.environment["ROS_DOMAIN_ID"] not in ("0", "101")
    assert not plan.folder.exists()


@LAUNCH_FILES
def test_every_program_stays_on_this_computer_unless_the_user_opts_in(recipe, monkeypatch):
    monkeypatch.setenv("ROS_AUTOMATIC_DISCOVERY_RANGE", "SUBNET")
    with recipe.planned({}) as plan:
        assert plan.environment["ROS_AUTOMATIC_DISCOVERY_RANGE"] == "LOCALHOST"
        assert plan.environment["GZ_IP"] == "127.0.0.1"
    monkeypatch.setenv(network.OPT_IN, "1")
    with recipe.planned({}) as plan:
        assert not {"ROS_AUTOMATIC_DISCOVERY_RANGE", "GZ_IP", "LSLAPICFG"} & set(plan.environment)


def test_humble_is_confined_its_own_way_and_told_that_it_has_no_harmonic(monkeypatch):
    monkeypatch.setenv("ROS_DISTRO", "humble")
    with WHEELCHAIR.planned({}) as plan:
        assert plan.environment["ROS_LOCALHOST_ONLY"] == "1"
    with pytest.raises(InputError, match=r"Jazzy.*simulation\.launch\.py"), GAZEBO.planned({}):
        pass


def test_arguments_win_over_the_file_which_wins_over_the_preset(params):
    given = params("stream: {name: mine}\ngestures: {clench_channel: F7}\ndriver: {port: a}")
    given |= {"headset": "emotiv_epoc", "port": "123", "lidar": "False", "model": "~/me.model"}
    with WHEELCHAIR.planned(given) as plan:
        config = read_config(plan.parameter_file)
    assert (config.gestures.blink_channel, config.gestures.clench_channel) == ("AF4", "F7")
    assert (config.stream.name, config.driver.port) == ("mine", "123")
    assert config.drive.use_lidar is False
    assert config.graph.model == f"{os.environ['HOME']}/me.model"


@pytest.mark.parametrize(
    ("recipe", "given", "cause"),
    [
        (WHEELCHAIR, {"headset": "epoc"}, "no headset epoc.*emotiv_epoc"),
        (WHEELCHAIR, {"controller": "roboteq"}, "native, sabertooth, none"),
        (WHEELCHAIR, {"lidar": "of"}, "lidar is 'of'.*true or false"),
        (WHEELCHAIR, {"params_file": "nowhere.yaml"}, "Cannot read nowhere.yaml"),
        (SIMULATION, {"seed": "one"}, "seed is 'one'"),
        (SIMULATION, {"seed": "1.5"}, "whole number"),
        (SIMULATION, {"world": "moon"}, "no world moon"),
        (SIMULATION, {"model": "me.model"}, "also give a stream"),
        (GAZEBO, {"recording": "a.fif", "stream": "b"}, "either"),
    ],
)
def test_a_wrong_argument_is_refused_by_name(recipe, given, cause):
    with pytest.raises(InputError, match=cause), recipe.planned(given):
        pass


def test_a_misspelt_argument_or_a_parameter_does_not_pass_in_silence():
    assert WHEELCHAIR.doubts(["port", "map_of_an_outer_launch"]) == []
    assert "Did you mean port?" in WHEELCHAIR.doubts(["prot"])[0]
    with pytest.raises(InputError, match="params_file"):
        WHEELCHAIR.doubts(["drive.speed_mps"])


@LAUNCH_FILES
def test_the_nodes_are_those_of_the_mode(recipe):
    with recipe.planned({"stream": "headset", "model": "me.model"}) as plan:
        own = [program.executable for program in plan.programs() if program.package == PACKAGE]
        assert own == nodes(recipe.mode, plan.config)
        assert "mi_classifier" in own
        assert plan.first is None


@SIMULATED
def test_with_no_eeg_named_a_rider_is_cast_without_the_users_calibration(recipe, params):
    with recipe.planned(params("gestures: {blink_channel: AF4}\nmodel: me.model")) as plan:
        assert plan.first.arguments == (str(plan.parameter_file),)
        cast(plan.parameter_file, scanning=True)
        assert "sim_rider" in executables(plan)
        config = read_config(plan.parameter_file)
        assert (config.gestures.blink_channel, config.graph.model) == ("", "")


def test_a_recording_is_played_under_a_name_that_no_headset_has():
    with SIMULATION.planned({"recording": "a.fif", "headset": "openbci_cyton"}) as plan:
        (player,) = (item for item in plan.programs() if item.executable == "mi-bci")
        assert plan.config.stream.name in player.arguments
        assert plan.config.stream.name != "obci_eeg1"
        assert "sim_rider" not in executables(plan)


def test_the_users_dimensions_reach_gazebo_and_the_robot_description(params):
    with GAZEBO.planned(params("chair: {track_m: 0.5}")) as plan:
        (publisher,) = (item for item in plan.others if item.package == "robot_state_publisher")
        urdf = (plan.folder / "chair.urdf").read_text()
        assert publisher.parameters[0]["robot_description"] == urdf
        assert 'xyz="0 0.25 0.17"' in urdf


def test_another_robot_is_not_described_as_a_wheelchair():
    with (
        pytest.raises(InputError, match="not been described"),
        WHEELCHAIR.planned({"controller": "none"}),
    ):
        pass
    with WHEELCHAIR.planned({"params_file": str(BURGER), "rviz": "true"}) as plan:
        assert [program.executable for program in plan.others] == ["rviz2"]
