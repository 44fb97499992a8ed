"""How far the page is behind the chair, beside a ROS subscriber, and what the console costs."""

import tempfile
import time
from pathlib import Path

import numpy as np
import psutil

from benchmarks.live.gauges import live_rig, processor_s, spread, train_model
from mi_bci_nodes.console.secret import start_secret
from mi_bci_nodes.nodes import topics
from testbed.chromium import chromium

_ARMINGS = 6
_SHOWN = {"Armed.": "Waiting for a command."}
_NOTE_EACH_PAINT = """() => {
    window.painted = [];
    new MutationObserver(() => {
        const text = document.getElementById("reason").textContent;
        requestAnimationFrame(() => setTimeout(() => painted.push([Date.now() / 1000, text])));
    }).observe(document.getElementById("reason"), { childList: true });
}"""


def measure(rig, page, view: str) -> str:
    connections = psutil.Process(rig.graph.processes["console"].pid).net_connections("tcp")
    port = next(one.laddr.port for one in connections if one.status == psutil.CONN_LISTEN)
    page.goto("about:blank")
    page.goto(f"http://127.0.0.1:{port}/{start_secret()}/#{view}")
    page.wait_for_selector("#alert", state="hidden")
    page.evaluate(_NOTE_EACH_PAINT)
    changes = [(0.0, str(rig.status.reason))]

    def hear(status) -> None:
        if status.message != changes[-1][1]:
            changes.append((time.time(), status.message))

    subscription = rig.subscribe(topics.STATUS, hear)
    started_s, spent_s = time.monotonic(), processor_s(rig)["console"]
    for _ in range(_ARMINGS):
        rig.drive()
        rig.clench()
    share = (processor_s(rig)["console"] - spent_s) / (time.monotonic() - started_s)
    time.sleep(0.5)
    rig.destroy(subscription)
    painted = page.evaluate("painted")
    behind_s = [
        next(
            at
            for at, text in painted
            if at > heard_s - 0.05 and text.startswith(_SHOWN.get(reason, reason))
        )
        - heard_s
        for heard_s, reason in changes[1:]
    ]
    return f"| {view} | {len(behind_s)} | {spread(1e3 * np.array(behind_s))} | {share:.1%} |"


def main() -> None:
    print(
        "| View | Changes | Painted after a ROS subscriber heard, ms (median / p99 / most) | Core |"
    )
    print("|---|---|---|---|")
    with (
        tempfile.TemporaryDirectory() as folder,
        chromium() as browser,
        live_rig(train_model(Path(folder)), 14, 128, 4) as rig,
    ):
        rig.await_ready()
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        for view in ("rider", "helper"):
            print(measure(rig, page, view), flush=True)


if __name__ == "__main__":
    main()
