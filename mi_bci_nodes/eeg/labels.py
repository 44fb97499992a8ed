"""One spelling for each electrode, in streams and files alike."""

import re

_OLD_NAMES = {"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8"}
_DECORATION = re.compile(r"^EEG[ ._:-]+|[ _-](REF|LE|AVG|AV|A1|A2|M1|M2)$", re.IGNORECASE)
_ELECTRODE = re.compile(r"(FP|AF|FC|FT|CP|TP|PO|[FCTPOINAM])(Z|\d{1,2})")


def normalise_label(label: str) -> str:
    """`Fc4.`, `EEG F8-REF`, `EEG.F8`, `fp1` and `T3` become FC4, F8, F8, Fp1 and T7.

    A label that names no 10-10 electrode is only trimmed.
    """
    bare = _DECORATION.sub("", label.strip().strip(".")).upper()
    if not _ELECTRODE.fullmatch(bare):
        return label.strip()
    return _OLD_NAMES.get(bare, bare).replace("FP", "Fp").replace("Z", "z")


def is_electrode(label: str) -> bool:
    """Whether the label names a place on the scalp."""
    return _ELECTRODE.fullmatch(normalise_label(label).upper()) is not None
