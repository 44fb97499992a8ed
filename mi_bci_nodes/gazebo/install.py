"""Installs Gazebo Harmonic from conda-forge into the checkout, unless there is a Gazebo already.

`make gazebo` runs this.
"""

import os
import shutil
import signal
import subprocess
import sys

from mi_bci_nodes.gazebo.installation import COMPLETE, own_folder, usable_gazebo
from mi_bci_nodes.validation.errors import BAD_INPUT, InputError, say

PACKAGES = ("gz-sim8", "gz-tools2", "gz-transport14-python", "gz-msgs11-python", "python=3.11")
_DOWNLOAD_MB, _DISK_GB = 820, 3.1
_NO_CONDA = (
    "Gazebo Harmonic comes from conda-forge, which needs micromamba, mamba or conda, and none is "
    "on the PATH. micromamba is one file and needs no root: see "
    "https://mamba.readthedocs.io/en/latest/installation/micromamba-installation.html. "
    "Or install Gazebo Harmonic yourself: https://gazebosim.org/docs/harmonic/install."
)


def install() -> None:
    folder = own_folder()
    # A shell that has been set up for one of them knows it as a function, and by these variables.
    names = ("micromamba", "mamba", "conda", *map(os.environ.get, ("MAMBA_EXE", "CONDA_EXE")))
    conda = next(filter(None, (name and shutil.which(name) for name in names)), None)
    if not conda:
        raise InputError(_NO_CONDA)
    say(
        f"Installing Gazebo Harmonic from conda-forge into {folder}: about {_DOWNLOAD_MB} MB to "
        f"download, and {_DISK_GB} GB on disk. Ctrl-C cancels."
    )
    shutil.rmtree(folder, ignore_errors=True)  # What an interrupted installation left.
    if (free_gb := shutil.disk_usage(folder.parent).free / 1e9) < _DISK_GB:
        raise InputError(f"Only {free_gb:.1f} GB are free in {folder.parent}.")
    channel = ("--override-channels", "--channel", "conda-forge")
    command = [conda, "create", "--yes", "--quiet", "--prefix", str(folder), *channel, *PACKAGES]
    if subprocess.run(command, stdout=sys.stderr, check=False).returncode:
        raise InputError(f"{conda} could not install Gazebo. Its own message is above.")
    # The bindings bring a second set of message descriptions, which they do not need. Gazebo would
    # load both, and print hundreds of lines of complaint.
    (folder / "share/gz/protos/gz-msgs11.gz_desc").unlink(missing_ok=True)
    (folder / COMPLETE).touch()


def main() -> int:
    try:
        try:
            usable_gazebo()
        except InputError as lack:
            say(str(lack))
            install()
            usable_gazebo()
    except InputError as error:
        say(str(error))
        return BAD_INPUT
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    return 0


if __name__ == "__main__":
    sys.exit(main())
