"""The runs, files and sweeps that pin release 1.2.0. They are never made again.

They were written by `python -m released.v1_2_0.cases`, run in `tests` with the package as it stood at
commit ece368a. That release added no model, so its runs are the paper's nine, and one with own rules.
"""

import contextlib
import json
import sys
import time
import warnings
from pathlib import Path
from unittest import mock

import numpy as np
from released.cases import NAMES, SMALL, digest, quietly

import endogamy

HERE = Path(__file__).parent
KEPT = 3  # runs in each journal
# A sweep knows a measure by its bytecode, which differs between versions of Python.
PYTHON = (3, 11)


def lax(sex, aspiration, suitor):
    return suitor >= aspiration - 8


def strict(sex, aspiration, suitor):
    return suitor >= aspiration - 3


def models():
    for name in NAMES:
        yield name, endogamy.paper_model(name, **SMALL)
    yield "own", saved_model()


def digests():
    return {name: digest(quietly(model, 2, 1202)) for name, model in models()}


def saved_model():
    return endogamy.paper_model("M9", **SMALL | {"population": 60, "marriages": 40}, accept=lax)


BAND = {"low": 5, "high": 15}


def within(run, low, high):
    return run["census"].sel(status=slice(low, high)).sum(["sex", "status"])


def in_the_band(run):
    return within(run, low=BAND["low"], high=BAND["high"])


def mean_status(run):
    census = run["census"].sum("sex")
    return (census * census["status"]).sum("status") / census.sum("status")


def chance(run):
    return np.random.default_rng().random()


def clock(run):
    return time.perf_counter()


MEASURES = {"band": in_the_band, "mean_status": mean_status}
UNREPEATABLE = {"chance": chance, "clock": clock, "band": in_the_band}
SWEEPS = {
    "measures": {"settings": {"epsilon": [2, 5, 8]}, "measures": MEASURES, "every_sample": True},
    "rules": {"settings": {"accept": [None, lax, strict]}, "measures": MEASURES, "seed": 2004},
    "unrepeatable": {"settings": {"epsilon": [2, 5, 8]}, "measures": UNREPEATABLE},
}


def sweep(case, out, runs=2):
    model = endogamy.paper_model("M6", **SMALL)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", endogamy.StalledWarning)
        return endogamy.sweep(model, **SWEEPS[case], runs=runs, workers=1, out=out)


def interrupt(case, out):
    """Press Ctrl-C after `KEPT` runs."""
    steps = [mock.DEFAULT] * KEPT + [KeyboardInterrupt]
    real = endogamy.sweeps.running.summarise_run
    with (
        mock.patch("endogamy.sweeps.running.summarise_run", wraps=real, side_effect=steps),
        contextlib.suppress(KeyboardInterrupt),
    ):
        sweep(case, out)


if __name__ == "__main__":
    assert (endogamy.__version__, sys.version_info[:2]) == ("1.2.0", PYTHON)
    (HERE / "digests.json").write_text(json.dumps(digests(), indent=0) + "\n")
    endogamy.save(quietly(saved_model(), 2), HERE / "own_rules.nc")
    for case in SWEEPS:
        sweep(case, HERE / "sweeps" / f"{case}.csv")
        interrupt(case, HERE / "sweeps" / f"{case}-interrupted.csv")
