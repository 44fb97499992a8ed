"""Time and peak memory on one hour of 64 channels and on ten, beside loading the hour whole.

`python -m benchmarks.long_recording [--command replay] [edf] [fif] [xdf] [csv]`; the default is
`inspect`, which reads every sample, on `edf fif xdf`. The signal is noise, with a cue every 8 s.
The largest case needs 8 GB in the temporary folder.
"""

import argparse
import os
import struct
import subprocess
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

RATE_HZ, CUE_EVERY_S = 256, 8
_NAMED = ("F8", "F7", "T8", "T7", "FC6", "FC5", "AF3", "AF4", "FC4", "C3", "Cz", "C4")
LABELS = [*_NAMED, *(f"E{number}" for number in range(len(_NAMED) + 1, 65))]
SECOND_UV = np.round(10 * np.random.default_rng(0).standard_normal((len(LABELS), RATE_HZ)), 1)
LOAD_WHOLE = "import mne, sys; mne.io.read_raw(sys.argv[1], preload=True, verbose='error')"


def cue(second: int) -> str:
    return "" if second % CUE_EVERY_S else ("left", "right")[second // CUE_EVERY_S % 2]


def write_edf(path: Path, seconds: int) -> None:
    import edfio

    signals = [
        edfio.EdfSignal(channel, RATE_HZ, label=label, physical_dimension="uV")
        for channel, label in zip(SECOND_UV, LABELS, strict=True)
    ]
    room = [edfio.EdfAnnotation(0, None, 40 * "x")]
    one, start = edfio.Edf(signals, annotations=room).to_bytes(), 256 * (len(LABELS) + 2)
    end = start + 2 * SECOND_UV.size
    with path.open("wb") as file:
        file.write(one[:236] + f"{seconds:<8}".encode() + one[244:start])
        for second in range(seconds):
            notes = f"+{second}\x14\x14\0" + f"+{second}\x14{cue(second)}\x14\0" * bool(cue(second))
            file.write(one[start:end] + notes.encode().ljust(len(one) - end, b"\0"))


def write_fif(path: Path, seconds: int) -> None:
    import mne

    write_edf(path.with_suffix(".edf"), seconds)
    mne.io.read_raw_edf(path.with_suffix(".edf"), verbose="error").save(path, verbose="error")
    path.with_suffix(".edf").unlink()


def write_xdf(path: Path, seconds: int) -> None:
    def chunk(tag: int, stream: int, body: bytes) -> bytes:
        return struct.pack("<BIHI", 4, len(body) + 6, tag, stream) + body

    def header(kind: str, rate_hz: int, labels: list[str], numbers: str) -> bytes:
        channels = "".join(f"<channel><label>{label}</label></channel>" for label in labels)
        return (
            f"<info><name>a</name><type>{kind}</type><nominal_srate>{rate_hz}</nominal_srate>"
            f"<channel_count>{len(labels)}</channel_count><channel_format>{numbers}"
            f"</channel_format><desc><channels>{channels}</channels></desc></info>"
        ).encode()

    samples = b"".join(b"\0" + row.astype("<f4").tobytes() for row in SECOND_UV.T)
    with path.open("wb") as file:
        file.write(b"XDF:" + chunk(2, 1, header("EEG", RATE_HZ, LABELS, "float32")))
        file.write(chunk(2, 2, header("Markers", 0, ["cue"], "string")))
        for second in range(seconds):
            file.write(chunk(3, 1, struct.pack("<BI", 4, RATE_HZ) + samples))
            if name := cue(second).encode():
                file.write(
                    chunk(3, 2, struct.pack("<BBBdBB", 1, 1, 8, second, 1, len(name)) + name)
                )
            if second % 5 == 0:  # As often as LabRecorder measures the offset of a clock.
                file.write(chunk(4, 1, struct.pack("<dd", second, 1e-5 * np.sin(second))))


def write_csv(path: Path, seconds: int) -> None:
    rows = [",".join(map(str, row)) for row in SECOND_UV.T.tolist()]
    with path.open("w") as file:
        print("time", *LABELS, "marker", sep=",", file=file)
        for second in range(seconds):
            marks = [cue(second), *[""] * RATE_HZ]
            file.writelines(
                f"{second + at / RATE_HZ:.4f},{row},{marks[at]}\n" for at, row in enumerate(rows)
            )


WRITERS = {"edf": write_edf, "fif": write_fif, "xdf": write_xdf, "csv": write_csv}


def cost(*words: str) -> tuple[float, float]:
    """The peak resident megabytes and the processor seconds of one run of Python."""
    with subprocess.Popen([sys.executable, *words], stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"Failed: {' '.join(words)}")
    return usage.ru_maxrss * 1024 / 1e6, usage.ru_utime + usage.ru_stime


def measure(kind: str, hours: int, command: list[str]) -> str:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / f"long.{kind}"
        # In a process of its own, because a child's peak starts from its parent's.
        with ProcessPoolExecutor(1) as pool:
            pool.submit(WRITERS[kind], path, 3600 * hours).result()
        size_mb = sum(part.stat().st_size for part in Path(folder).iterdir()) / 1e6
        peak_mb, processor_s = cost("-m", "mi_bci_nodes", *command, str(path))
        has_peer = hours == 1 and kind in ("edf", "fif")
        whole = f"{cost('-c', LOAD_WHOLE, str(path))[0]:.0f}" if has_peer else ""
    cells = f"{size_mb:.0f} | {processor_s:.1f} | {peak_mb:.0f} | {whole}"
    return f"| {kind.upper()} | {hours} | {cells} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("formats", nargs="*", default=["edf", "fif", "xdf"])
    parser.add_argument("--command", default="inspect", help="the words before the file")
    parser.add_argument("--hours", nargs="+", type=int, default=[1, 10])
    arguments = parser.parse_args()
    print(
        "| Format | Hours | File (MB) | Processor time (s) | Peak memory (MB) | MNE, whole (MB) |"
    )
    print("|---|---|---|---|---|---|")
    for kind in arguments.formats:
        for hours in arguments.hours:
            print(measure(kind, hours, arguments.command.split()), flush=True)


if __name__ == "__main__":
    main()
