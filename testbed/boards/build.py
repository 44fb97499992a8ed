"""Builds the firmware and its test programs from source."""

import subprocess
from pathlib import Path

HERE = Path(__file__).parent
FIRMWARE = HERE.parents[1] / "firmware"


def run(*words):
    done = subprocess.run(list(map(str, words)), capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def image(folder, defines="", board="wheels"):
    run("make", "-C", FIRMWARE, f"BUILD={folder}", f"DEFINES={defines}", f"BOARD={board}")
    return folder / f"{board}.elf"


def for_host(target, *arguments):
    run("gcc", "-O2", "-Wall", "-Wextra", "-Werror", f"-I{FIRMWARE}", "-o", target, *arguments)
    return target


def rig(folder):
    return for_host(folder / "rig.so", "-shared", "-fPIC", HERE / "rig.c", "-lsimavr", "-lm")
