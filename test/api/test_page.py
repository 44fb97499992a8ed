"""The examples of docs/reference/api.md, run as a reader would."""

import re
import subprocess
import sys

import mi_bci_nodes
from testbed import ROOT

PAGE = (ROOT / "docs/reference/api.md").read_text()
CHECKS = """
assert model.accuracy > 0.8 and scores.trials == 15 and scores.accuracy > 0.6
assert probabilities.shape == (4, 3)
assert {"left", "right"} <= set(found.description)
assert accuracies.mean() > 0.75
assert len(results) == 2 and results["score"].between(0.1, 0.9).all()
assert denoised.shape == second.shape and np.allclose(imfs.sum(axis=0), second[0], atol=1e-12)
"""


def test_the_examples_run_without_ros_or_torch(data, tmp_path):
    for path in (data / "imagery" / "physionet").glob("S002*"):
        (tmp_path / path.name).symlink_to(path)
    absent = """
import sys
class Absent:
    def find_spec(self, name, *_):
        if name in ("torch", "rclpy"):
            raise ModuleNotFoundError(name, name=name)
sys.meta_path.insert(0, Absent())
"""
    examples = re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)
    done = subprocess.run(
        [sys.executable, "-c", "\n".join((absent, *examples, CHECKS))],
        cwd=tmp_path,
        env={"HOME": str(tmp_path), "PYTHONPATH": str(ROOT), "OMP_NUM_THREADS": "1"},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr


def test_every_public_name_is_described():
    table = PAGE.partition("\n## ")[0]
    assert all(f"`{name}" in table for name in mi_bci_nodes.__all__)
    assert all(callable(getattr(mi_bci_nodes, name)) for name in mi_bci_nodes.__all__)
