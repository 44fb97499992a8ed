"""The figures of gestures and turns without cues: `python -m benchmarks.control`."""

from benchmarks.decoding import turns
from benchmarks.gestures import detection as gestures
from testbed.recordings import data_folder


def main() -> None:
    data = data_folder()
    print(gestures.table(data), end="\n\n", flush=True)
    for decoder in turns.DECODERS:
        print(turns.table(data, decoder), end="\n\n", flush=True)


if __name__ == "__main__":
    main()
