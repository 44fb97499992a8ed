"""Peak memory of `mi-bci replay` on an hour of 64 channels at 1024 Hz, beside loading it whole.

`python -m benchmarks.long_recording [edf] [fif] [xdf] [csv]`; the default is `edf fif`.
The signal is noise. The largest case needs 4 GB in the temporary folder.
"""

import os
import struct
import subprocess
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

RATE_HZ, SECONDS = 1024, 3600
LABELS = ["F8", "FC4", *(f"E{number}" for number in range(3, 65))]
SECOND_UV = np.round(10 * np.random.default_rng(0).standard_normal((len(LABELS), RATE_HZ)), 1)
LOAD_WHOLE = "import mne, sys; mne.io.read_raw(sys.argv[1], preload=True, verbose='error')"


def write_edf(path: Path) -> None:
    import edfio

    signals = [
        edfio.EdfSignal(channel, RATE_HZ, label=label, physical_dimension="uV")
        for channel, label in zip(SECOND_UV, LABELS, strict=True)
    ]
    one, start = edfio.Edf(signals).to_bytes(), 256 * (len(LABELS) + 1)
    with path.open("wb") as file:
        file.write(one[:236] + f"{SECONDS:<8}".encode() + one[244:start])
        file.writelines([one[start:]] * SECONDS)


def write_fif(path: Path) -> None:
    import mne

    write_edf(path.with_suffix(".edf"))
    mne.io.read_raw_edf(path.with_suffix(".edf"), verbose="error").save(path, verbose="error")


def write_xdf(path: Path) -> None:
    def chunk(tag: int, body: bytes) -> bytes:
        return struct.pack("<BIHI", 4, len(body) + 6, tag, 1) + body

    channels = "".join(f"<channel><label>{label}</label></channel>" for label in LABELS)
    header = (
        f"<info><name>cap</name><type>EEG</type><nominal_srate>{RATE_HZ}</nominal_srate>"
        f"<channel_count>{len(LABELS)}</channel_count><channel_format>float32</channel_format>"
        f"<desc><channels>{channels}</channels></desc></info>"
    )
    samples = b"".join(b"\0" + row.astype("<f4").tobytes() for row in SECOND_UV.T)
    with path.open("wb") as file:
        file.write(b"XDF:" + chunk(2, header.encode()))
        file.writelines([chunk(3, struct.pack("<BI", 4, RATE_HZ) + samples)] * SECONDS)


def write_csv(path: Path) -> None:
    rows = [",".join(map(str, row)) for row in SECOND_UV.T.tolist()]
    with path.open("w") as file:
        print("time", *LABELS, sep=",", file=file)
        for sample in range(SECONDS * RATE_HZ):
            file.write(f"{sample / RATE_HZ:.4f},{rows[sample % RATE_HZ]}\n")


WRITERS = {"edf": write_edf, "fif": write_fif, "xdf": write_xdf, "csv": write_csv}


def cost(*words: str) -> tuple[float, float]:
    """The peak resident megabytes and the processor seconds of one run of Python."""
    with subprocess.Popen([sys.executable, *words], stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"Failed: {' '.join(words)}")
    return usage.ru_maxrss * 1024 / 1e6, usage.ru_utime + usage.ru_stime


def main() -> None:
    print("| Format | File (MB) | Peak memory (MB) | Processor time (s) | MNE, loaded whole (MB) |")
    print("|---|---|---|---|---|")
    for kind in sys.argv[1:] or ["edf", "fif"]:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / f"hour.{kind}"
            # In a process of its own, because a child's peak starts from its parent's.
            with ProcessPoolExecutor(1) as pool:
                pool.submit(WRITERS[kind], path).result()
            peak_mb, processor_s = cost("-m", "mi_bci_nodes", "replay", str(path))
            whole = f"{cost('-c', LOAD_WHOLE, str(path))[0]:.0f}" if kind in ("edf", "fif") else "–"
            cells = f"{path.stat().st_size / 1e6:.0f} | {peak_mb:.0f} | {processor_s:.0f} | {whole}"
            print(f"| {kind.upper()} | {cells} |", flush=True)


if __name__ == "__main__":
    main()
