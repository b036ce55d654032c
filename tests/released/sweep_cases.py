"""The sweeps that pin release 1.0.0. Their files, in the folder `sweeps`, are never made again.

They were written by this script, run in this folder with the package as it stood at commit 36ce86c.
Each sweep has a finished table with its recipe, and the journal of an interrupted try.
"""

import contextlib
import warnings
from pathlib import Path
from unittest import mock

import endogamy

FOLDER = Path(__file__).parent / "sweeps"
SMALL = {"population": 300, "levels": 20, "epsilon": 3, "memory": 12, "marriages": 700, "sample_every": 300}
KEPT = 5  # runs in each journal

# The name of the paper's model, its changes, and the arguments of `sweep`.
CASES = {
    "grid": ("M6", {}, {"settings": {"model": ["M2", "M9"], "epsilon": [2, 5]}, "runs": 2, "seed": 2004}),
    "extension": (
        "M8",
        {"mortality": 0.05},
        {
            "settings": {"fertility_by_age": [[1, 0.5], [1, 1, 0.25]], "impatience": [0, 0.5]},
            "runs": 2,
            "every_sample": True,
        },
    ),
    "list": (
        "M5",
        {},
        {
            "settings": [
                {"male_distribution": [0, 0, 5, 1] * 5},
                {"love": 0.05, "marriages": 400},
                {"population": 8, "epsilon": 1},  # which stalls
                {"pedigree": True, "rounding": "floor"},
            ],
            "runs": 2,
            "seed": 2**63 - 1,
            "every_sample": True,
        },
    ),
}


def run(case, out, **more):
    """One of the sweeps, with any arguments changed."""
    name, changes, arguments = CASES[case]
    model = endogamy.paper_model(name, **SMALL | changes)
    with warnings.catch_warnings(action="ignore", category=endogamy.StalledWarning):
        return endogamy.sweep(model, **arguments | more, workers=1, out=out)


def interrupt(case, out):
    """Press Ctrl-C after `KEPT` runs."""
    steps = [mock.DEFAULT] * KEPT + [KeyboardInterrupt]
    real = endogamy.sweeps.summarise_run
    with (
        mock.patch("endogamy.sweeps.summarise_run", wraps=real, side_effect=steps),
        contextlib.suppress(KeyboardInterrupt),
    ):
        run(case, out)


if __name__ == "__main__":
    assert endogamy.__version__ == "1.0.0"
    for case in CASES:
        run(case, FOLDER / f"{case}.csv")
        interrupt(case, FOLDER / f"{case}-interrupted.csv")
