"""`make` takes PyTorch's CPU build where it can: the real pip, with indexes served on loopback."""

import os
import socket
import subprocess
import sys
import threading
import time
import zipfile
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest

from testbed import ROOT

[PINNED] = [
    x[7:] for x in (ROOT / "constraints.txt").read_text().split() if x.startswith("torch==")
]


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """Under `pypi` is the CUDA build. Under `cpu` are the CPU build, and a later one."""
    folder = tmp_path_factory.mktemp("indexes")
    for index, version in (("pypi", PINNED), ("cpu", f"{PINNED}+cpu"), ("cpu", "99.0+cpu")):
        (project := folder / index / "torch").mkdir(parents=True, exist_ok=True)
        with zipfile.ZipFile(project / f"torch-{version}-py3-none-any.whl", "w") as wheel:
            wheel.writestr("torch/__init__.py", f"print({version!r})")
            for name, text in {
                "METADATA": f"Metadata-Version: 2.1\nName: torch\nVersion: {version}\n"
                "Requires-Dist: sympy\n",
                "WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
                "RECORD": "",
            }.items():
                wheel.writestr(f"torch-{version}.dist-info/{name}", text)
    handler = partial(SimpleHTTPRequestHandler, directory=folder)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as serving:
        threading.Thread(target=serving.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{serving.server_port}"
        serving.shutdown()


@pytest.fixture
def install(server, tmp_path):
    """The version that is there afterwards, and what was said."""
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", tmp_path], check=True)
    python, pip = tmp_path / "bin" / "python", tmp_path / "bin" / "pip"
    pip.write_text(f'#!/bin/sh\nexec "{sys.executable}" -m pip --python "{python}" "$@"\n')
    pip.chmod(0o755)

    def run(index, usual="pypi"):
        environment = {
            "PATH": os.environ["PATH"],
            "PIP_CONFIG_FILE": os.devnull,
            "PIP_DISABLE_PIP_VERSION_CHECK": "1",
            "PIP_NO_CACHE_DIR": "1",
            "PIP_INDEX_URL": f"{server}/{usual}",
            "TORCH_INDEX": index,
        }
        done = partial(subprocess.run, env=environment, capture_output=True, text=True)
        said = done([ROOT / "scripts" / "install-torch", python.parent], check=True).stderr
        return done([python, "-c", "import torch"]).stdout.strip(), said

    return run


@pytest.fixture
def closed():
    with socket.socket() as port:
        port.bind(("127.0.0.1", 0))
        yield port, f"http://127.0.0.1:{port.getsockname()[1]}"


def test_the_pinned_cpu_build_is_taken_and_then_left_alone(install, server, closed):
    assert install(f"{server}/cpu")[0] == f"{PINNED}+cpu"
    assert install(closed[1]) == (f"{PINNED}+cpu", "")


def test_a_mirror_that_has_the_cpu_build_is_enough(install, closed):
    assert install(closed[1], usual="cpu")[0] == f"{PINNED}+cpu"


@pytest.mark.parametrize("silent", [False, pytest.param(True, marks=pytest.mark.long)])
def test_an_index_out_of_reach_is_given_up_soon_and_aloud(install, closed, silent):
    if silent:
        closed[0].listen()
    started_s = time.monotonic()
    version, said = install(closed[1])
    assert (version, "several GB of CUDA" in said) == ("", True)
    assert time.monotonic() - started_s < 45


@pytest.mark.parametrize("target", ["open", "install", "test", "demo"])
def test_make_looks_for_it_before_anything_that_would_bring_cuda(target, tmp_path):
    plan = subprocess.check_output(["make", "-n", target, f"VENV={tmp_path}"], cwd=ROOT, text=True)
    before, needs_torch, _ = plan.partition(".[train")
    assert ("scripts/install-torch" in before) == bool(needs_torch) == (target != "demo")
