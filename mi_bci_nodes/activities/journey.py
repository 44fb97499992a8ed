"""Follows a simulated journey through the live graph."""

import time
from collections.abc import Callable

from mi_bci_nodes.launching.plan import Plan
from mi_bci_nodes.launching.processes import Runner
from mi_bci_nodes.nodes.clients.journey import watching
from mi_bci_nodes.sim.progress import Journey


def drive_live(
    planned: Plan,
    limit_s: float,
    watch: Callable[[Journey], None] = lambda _: None,
    until: Callable[[Journey], bool] = lambda journey: journey.finished,
) -> Journey:
    journey = Journey()
    with (
        planned.reserved() as plan,
        watching(journey, plan.domain) as wait_for_news,
        Runner(plan.programs(), plan.folder, plan.environment) as runner,
    ):
        started_s = time.monotonic()
        while not until(journey) and journey.seconds < limit_s:
            wait_for_news()
            runner.supervise()
            journey.seconds = time.monotonic() - started_s
            watch(journey)
    return journey
