"""Drives real hardware."""

import contextlib
import sys
import time

from mi_bci_nodes.launching.drive import Drive
from mi_bci_nodes.launching.plan import scratch_folder
from mi_bci_nodes.launching.processes import Runner, require_ros
from mi_bci_nodes.system import lsl
from mi_bci_nodes.validation.errors import say


def drive(request: Drive) -> None:
    """Until Ctrl-C."""
    with scratch_folder() as folder, request.plan(folder).reserved() as plan:
        graph, steering = plan.config.graph, "the attendant alone"
        if not graph.attendant_only:
            lsl.load()
            steering = "imagery" if graph.model else "scanning"
        require_ros()
        for note in plan.notes:
            say(note)
        say(f"Starting, with steering by {steering}. Ctrl-C stops the chair and ends.", sys.stdout)
        with (
            contextlib.suppress(KeyboardInterrupt),
            Runner(plan.programs(), folder, plan.environment) as runner,
        ):
            while True:
                runner.supervise()
                time.sleep(0.1)
    say("Stopped.", sys.stdout)
