"""Where the public recordings are. docs/reference/datasets.md says where to get them."""

import os
from pathlib import Path

from testbed import ROOT

DATA = Path(os.environ.get("MI_BCI_DATA", ROOT.parent / "shared" / "data")).resolve()
MISSING = "" if (DATA / "imagery").is_dir() else f"no recordings in {DATA}: set MI_BCI_DATA"


def data_folder() -> Path:
    if MISSING:
        raise SystemExit(f"There are {MISSING}.")
    return DATA
