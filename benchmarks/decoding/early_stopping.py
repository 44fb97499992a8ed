"""What stopping a calibration early does to its verdict.

python -m benchmarks.decoding.early_stopping

Each simulated person is judged twice on the same trials, by the calibration's own rules.
"""

import numpy as np

from testbed.decoding.early_stopping import (
    PLANNED,
    refitted,
    steady,
    summary,
)

PEOPLE = 200_000
SKILLS = (0.5, 0.6, 0.7, 0.8, 0.9)
_BATCH = 20_000


def table() -> str:
    random = np.random.default_rng(0)
    guessers = np.vstack([refitted(_BATCH, random) for _ in range(PEOPLE // _BATCH)])
    rows = {
        f"At chance, a decoder refitted to noise ({PEOPLE:,} people)": summary(guessers),
        **{f"Right in {skill:.0%} of trials": summary(*steady(skill)) for skill in SKILLS},
    }
    return "\n".join(
        (
            f"| Person | Passes after all {PLANNED} trials | Stopping early | Mean trials |",
            "|---|---|---|---|",
            *(f"| {name} | {a:.4%} | {b:.4%} | {n:.0f} |" for name, (a, b, n) in rows.items()),
        )
    )


if __name__ == "__main__":
    print(table())
