"""Installs Gazebo Classic 11 from Debian 11's packages, into a tree outside the checkout.

`make test-gazebo` runs this. It needs root and mmdebstrap.
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path

CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "mi_bci_nodes"
TREE = CACHE / "gazebo-classic"
PACKAGES = "gazebo,libgazebo-dev,g++,pkg-config"


def mirror():
    """The one that apt uses here. Elsewhere than on Debian there is none: mmdebstrap chooses."""
    query = ["apt-get", "indextargets", "--format", "$(REPO_URI)", "Label: Debian"]
    return subprocess.check_output(query, text=True).split()[:1]


def install():
    if os.geteuid():
        sys.exit("Gazebo Classic runs in a chroot, which needs root.")
    if TREE.is_dir():
        return
    draft = TREE.with_suffix(".part")
    shutil.rmtree(draft, ignore_errors=True)
    CACHE.mkdir(parents=True, exist_ok=True)
    # In a mount namespace of its own, so that an interrupted run leaves nothing mounted.
    command = ["unshare", "--mount", "mmdebstrap", "--variant=apt", f"--include={PACKAGES}"]
    subprocess.run([*command, "bullseye", draft, *mirror()], check=True)
    draft.rename(TREE)


if __name__ == "__main__":
    install()
