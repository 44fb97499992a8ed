"""Speaks every `say` of a table of messages with a Piper voice, for the page to play.

    pip install piper-tts soundfile
    python scripts/make_speech.py VOICE.onnx --credit "whose voice, and its licence" [TABLE.yaml]

It writes one MP3 that holds every clip, and a JSON file that says where each is. Those of the
English table go into the package, and those of a translation beside it.
"""

import argparse
import json
from pathlib import Path

import numpy as np
import soundfile
from piper import PiperVoice, SynthesisConfig

from mi_bci_nodes.wording import ENGLISH, longest_s, read_messages

_GAP_S = 0.2
"""Of silence between clips, so that a decoder's delay takes in nothing of a neighbour."""
_MARGIN_S = 0.02
_QUIET = 0.015
_PACES = (1.0, 0.9, 0.8, 0.7, 0.6)


def speak(voice: PiperVoice, words: str, within_s: float) -> np.ndarray:
    """At the slowest pace that fits. No randomness is used, so a clip can be made again."""
    rate_hz = voice.config.sample_rate
    for pace in _PACES:
        settings = SynthesisConfig(length_scale=pace, noise_scale=0.0, noise_w_scale=0.0)
        wave = np.concatenate([one.audio_float_array for one in voice.synthesize(words, settings)])
        loud, margin = np.flatnonzero(np.abs(wave) > _QUIET), round(_MARGIN_S * rate_hz)
        wave = wave[max(0, loud[0] - margin) : loud[-1] + margin]
        if len(wave) <= within_s * rate_hz:
            return 0.8 * wave
    raise SystemExit(f"{words!r} cannot be said in {within_s} s. Choose a shorter word.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("voice", type=Path)
    parser.add_argument("table", type=Path, nargs="?", default=ENGLISH)
    parser.add_argument("--credit", required=True, help="kept with the clips")
    arguments = parser.parse_args()
    voice, table = PiperVoice.load(arguments.voice), read_messages(arguments.table)
    rate_hz = voice.config.sample_rate
    gap = np.zeros(round(_GAP_S * rate_hz))
    pieces, clips = [gap], {}
    for words in sorted({words for key, words in table.items() if key.endswith(".say")}):
        wave = speak(voice, words, min(longest_s(key) for key in table if table[key] == words))
        clips[words] = [round(count / rate_hz, 3) for count in (sum(map(len, pieces)), len(wave))]
        pieces += [wave, gap]
    path = ENGLISH.with_name("speech") if arguments.table == ENGLISH else arguments.table
    soundfile.write(path.with_suffix(".mp3"), np.concatenate(pieces), rate_hz)
    index = {"version": 1, "credit": arguments.credit, "clips": clips}
    path.with_suffix(".json").write_text(json.dumps(index, ensure_ascii=False) + "\n", "utf-8")
    print(f"{len(clips)} clips are in {path.with_suffix('.mp3')}.")


if __name__ == "__main__":
    main()
