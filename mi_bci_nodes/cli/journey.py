"""Follows a simulated journey through the live graph."""

import contextlib
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from mi_bci_nodes.launching.config import Config
from mi_bci_nodes.launching.domain import private_domain
from mi_bci_nodes.launching.gazebo import GazeboProcesses, gazebo_environment
from mi_bci_nodes.launching.modes import Mode, nodes
from mi_bci_nodes.launching.processes import Graph
from mi_bci_nodes.launching.ros_launch.plan import STEADY_NODES, Program
from mi_bci_nodes.nodes.clients.journey import watching
from mi_bci_nodes.sim.progress import Journey


def drive_live(
    config: Config,
    folder: Path,
    limit_s: float,
    watch: Callable[[Journey], None] = lambda _: None,
    until: Callable[[Journey], bool] = lambda journey: journey.finished,
    gazebo: Sequence[Program] = (),
) -> Journey:
    """In the 2-D world, unless Gazebo's programs are given."""
    journey = Journey()
    with (
        private_domain() as domain,
        watching(journey, domain) as wait_for_news,
        simulation(config, folder, domain, gazebo) as (graph, simulator),
    ):
        started_s = time.monotonic()
        while not until(journey) and journey.seconds < limit_s:
            wait_for_news()
            simulator.check()
            graph.supervise()
            journey.seconds = time.monotonic() - started_s
            watch(journey)
    return journey


@contextlib.contextmanager
def simulation(
    config: Config, folder: Path, domain: int, gazebo: Sequence[Program] = ()
) -> Iterator[tuple[Graph, GazeboProcesses]]:
    names = nodes(Mode.GAZEBO if gazebo else Mode.SIMULATION, config)
    environment = {"ROS_DOMAIN_ID": str(domain)}
    clock = []
    if gazebo:
        environment |= gazebo_environment(folder)
        for name in (name for name in names if name not in STEADY_NODES):
            clock += ["-p", f"{name}:use_sim_time:=true"]
    with (
        GazeboProcesses(gazebo, folder, environment) as simulator,
        Graph(names, config, folder, environment, clock) as graph,
    ):
        yield graph, simulator
