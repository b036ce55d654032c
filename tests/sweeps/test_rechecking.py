"""A resumed sweep computes a few saved runs again, and tells an edit from chance and from rounding."""

import itertools
import math
import os
import random
import sys
import time
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from endogamy import InputError, paper_model, sweep
from endogamy.engine import amending, steps
from endogamy.extensions.noise import Noise
from endogamy.extensions.parts import ExtendedSociety
from endogamy.model import Model
from endogamy.sweeps import rechecking
from endogamy.sweeps.plan import Plan
from endogamy.sweeps.sampling import spread_jobs

SMALL = paper_model("M9", population=200, levels=10, epsilon=3, marriages=90, sample_every=30)
REQUEST = {"model": SMALL, "settings": {"epsilon": [2, 5]}, "runs": 2, "workers": 1, "out": "t.csv"}

pytestmark = pytest.mark.filterwarnings("error:.*could not be checked")


@pytest.fixture(autouse=True)
def fewer_calls(monkeypatch):
    monkeypatch.setattr(rechecking, "MOST_CALLS", 12)


@pytest.fixture
def edit(monkeypatch):
    """Set what `outside` gives, which no fingerprint sees."""
    monkeypatch.setenv("OUTSIDE", "1")
    return lambda value: monkeypatch.setenv("OUTSIDE", repr(value))


def outside(run=None):
    return float(os.environ["OUTSIDE"])


def files():
    return {path.name: path.read_bytes() for path in Path().iterdir()}


@pytest.mark.parametrize("saved", ["table", "journal", "both"])
@pytest.mark.parametrize("more", [0, 1])
def test_a_refusal_names_the_measure_and_both_values_and_loses_nothing(runs, edit, saved, more):
    request = REQUEST | {"measures": {"steady": lambda run: 7, "cut": outside}}
    if saved != "journal":
        sweep(**request | {"runs": 1 if saved == "both" else 2})
    if saved != "table":
        runs.interrupt(1, **request)
    before = files()
    edit(2.5)
    message = "in run 0 with epsilon = 2, at t = 90, the measure 'cut' was saved as 1 and is now 2.5"
    with pytest.raises(InputError, match=message) as caught:
        sweep(**request | {"runs": 2 + more})
    assert ("delete that file" in str(caught.value)) == (saved != "table")
    assert files() == before
    edit(1)
    pd.testing.assert_frame_equal(sweep(**request), sweep(**request | {"out": None}))


IMPORTS = """
import collections, os, sys, types, pathlib
import numpy as np, pandas as pd, xarray as xr
def above(run, cut): return run["census"].values[-1, :, int(cut):].sum()
"""
# A cell that makes a measure `f`, and a later cell that changes what it gives.
EDITS = {
    "a DataArray": ("a = xr.DataArray([3])\nf = lambda run: above(run, a[0])", "a[0] = 6"),
    "a defaultdict": ("a = collections.defaultdict(lambda: 3)\nf = lambda run: above(run, a[1])", "a[1] = 6"),
    "os.environ": ("f = lambda run: above(run, os.environ['OUTSIDE'])", "os.environ['OUTSIDE'] = '6'"),
    "sys.argv": ("f = lambda run: above(run, sys.argv[1])", "sys.argv[1] = '6'"),
    "a query": (
        "cut = 3\nf = lambda run: run['census'].to_dataframe().query('status >= @cut')['census'].sum()",
        "cut = 6",
    ),
    "settings beside a cache": (
        "a = {'cut': 3, 'seen': []}\nf = lambda run: a['seen'].append(1) or above(run, a['cut'])",
        "a['cut'] = 6",
    ),
    "a file": (
        "a = pathlib.Path('cut'); a.write_text('3')\nf = lambda run: above(run, a.read_text())",
        "a.write_text('6')",
    ),
    "a global read by name": ("cut = 3\nf = lambda run: above(run, globals()['cut'])", "cut = 6"),
}


@pytest.mark.parametrize("kind", EDITS)
def test_edits_are_caught_with_no_help_from_the_fingerprint(runs, edit, monkeypatch, kind):
    monkeypatch.setattr("endogamy.sweeps.recipes._check_unchanged", lambda *_: None)
    monkeypatch.setattr(sys, "argv", ["script.py", "3"])
    first, second = EDITS[kind]
    names = {"__name__": "__main__"}
    exec(IMPORTS + first, names)
    for _ in range(2):
        sweep(**REQUEST | {"runs": 1}, measures={"top": names["f"]})
    exec(second, names)
    with pytest.raises(InputError, match="the measure 'top' was saved as"):
        sweep(**REQUEST, measures={"top": names["f"]})


@pytest.mark.parametrize(
    ("before", "after", "refused"),
    [
        (0.3, 0.1 + 0.2, False),
        (1e6 / 3, 1e6 / 3 * (1 + 1e-11), False),
        (float(np.float32(0.3)), float(np.nextafter(np.float32(0.3), np.float32(1))), False),
        (math.nan, math.nan, False),
        (math.inf, math.inf, False),
        (0.3, 0.3000001, True),
        (10**7, 10**7 + 1, True),
        (1e-30, 2e-30, True),
        (0, 1e-30, True),
        (0, math.nan, True),
        (math.nan, 0, True),
        (math.inf, -math.inf, True),
        (1e300, 1.5e-300, True),
    ],
)
def test_only_rounding_is_forgiven(runs, edit, before, after, refused):
    request = REQUEST | {"settings": {}, "runs": 1, "measures": {"m": outside}}
    edit(before)
    sweep(**request)
    edit(after)
    if refused:
        with pytest.raises(InputError, match="'m' was saved as"):
            sweep(**request)
    else:
        np.testing.assert_array_equal(sweep(**request)["m"], [before])


def test_a_sum_that_cancels_may_round_otherwise(runs, edit):
    measures = {"m": lambda run: int(run["run"]) + outside()}
    edit(0)
    sweep(**REQUEST, measures=measures)
    edit(1e-17)
    assert sweep(**REQUEST, measures=measures)["m"].tolist() == [0, 1, 0, 1]


def test_an_edit_to_one_window_is_caught(runs, edit):
    measures = {"m": lambda run: (run["t"] == 60) * outside()}
    sweep(**REQUEST, measures=measures, every_sample=True)
    edit(2)
    with pytest.raises(InputError, match="at t = 60, the measure 'm' was saved as 1 and is now 2"):
        sweep(**REQUEST, measures=measures, every_sample=True)


def seldom_other_than_at_first():
    """It gives 1 for the four saved runs, and then 0 but for one late call."""
    calls = itertools.count()
    return lambda run: next(calls) in (0, 1, 2, 3, 30)


UNREPEATABLE = {
    "random": lambda: lambda run: random.random(),
    "seeded once": lambda: lambda run, rng=np.random.default_rng(0): rng.random(),  # noqa: B008
    "in each window": lambda: lambda run: run["t"] * random.random(),
    "lucky": seldom_other_than_at_first,
    "a time": lambda: lambda run: time.perf_counter(),
    "a coarse time": lambda: lambda run: time.time() // 1e9 + outside(),
    "a date": lambda: lambda run: date.today().year + outside(),
}


@pytest.mark.parametrize("kind", UNREPEATABLE)
def test_a_random_or_timed_measure_resumes_with_a_warning(runs, edit, kind):
    measures = {"m": UNREPEATABLE[kind](), "steady": lambda run: run["completed"]}
    saved = sweep(**REQUEST, measures=measures)
    edit(2)  # which stands for the passing of time
    with pytest.warns(
        UserWarning, match="The measure 'm' is random or timed.* could not be checked"
    ) as caught:
        table = sweep(**REQUEST | {"runs": 3}, measures=measures)
    assert len(caught) == 1
    pd.testing.assert_frame_equal(table[table["run"] < 2].reset_index(drop=True), saved)


def test_a_random_measure_does_not_hide_an_edited_one(runs, edit):
    measures = {"chance": lambda run: random.random(), "cut": outside, "clock": lambda run: time.time()}
    sweep(**REQUEST, measures=measures)
    edit(2)
    with pytest.raises(InputError, match="the measure 'cut' was saved as"):
        sweep(**REQUEST, measures=measures)


def test_a_measure_that_now_fails_opens_a_finished_table_but_does_not_extend_it(runs, edit):
    table = sweep(**REQUEST, measures={"cut": outside})
    edit("no number")
    with pytest.warns(UserWarning, match=r"raised ValueError.* the runs in t\.csv could not be checked"):
        pd.testing.assert_frame_equal(sweep(**REQUEST, measures={"cut": outside}), table)
    with pytest.raises(InputError, match="raised ValueError"):
        sweep(**REQUEST | {"runs": 3}, measures={"cut": outside})


def model_seeded_by(shift):
    """An extension that compiles nothing of its own, and whose runs depend on what a function gives."""

    class Reseeded(ExtendedSociety):
        def __init__(self, model, seed):
            super().__init__(model, seed + int(shift()))

    class ReseededModel(Model):
        _society = Reseeded

    return ReseededModel(**vars(SMALL))


def test_an_edit_that_changes_an_extensions_runs_is_caught(runs, edit):
    request = REQUEST | {"model": model_seeded_by(outside)}
    for _ in range(2):
        sweep(**request)
    edit(2)
    with pytest.raises(InputError, match=r"the column '\w+' was saved as"):
        sweep(**request)


def test_only_settings_that_run_an_amendment_are_checked(monkeypatch):
    monkeypatch.setitem(amending._amendments, Noise, amending._amendments[Noise].copy())
    steps.aspire.then(Noise)(lambda noise, run, aspiration, chooser: aspiration)
    settings = [{"epsilon": epsilon} for epsilon in range(20)]
    settings[13] = {"love": 0.1}
    plan = Plan(SMALL, settings, 2, 0, every_sample=False)
    assert spread_jobs(plan, np.ones(plan.jobs, bool), 8) == [13, 33]


def test_a_random_extension_resumes_with_a_warning(runs):
    request = REQUEST | {"model": model_seeded_by(lambda: random.getrandbits(40))}
    table = sweep(**request)
    with pytest.warns(UserWarning, match="not give the same run each time.* could not be checked"):
        pd.testing.assert_frame_equal(sweep(**request), table)


def test_the_cost_is_bounded_and_is_nothing_without_own_code(runs, edit):
    def cost(**request):
        before = runs.count + runs.checks
        sweep(**REQUEST | {"runs": 10} | request)
        return runs.count + runs.checks - before

    assert [cost(out="plain.csv") for _ in range(2)] == [20, 0]
    assert [cost(measures={"m": outside}) for _ in range(2)] == [20, 8]
    with pytest.warns(UserWarning, match="could not be checked"):
        costs = [cost(measures={"m": lambda run: random.random()}, out="random.csv") for _ in range(2)]
    assert costs == [20, 16]


def chosen(settings, done=None):
    """The labels of the runs that would be checked."""
    plan = Plan(SMALL, settings, 10, 0, every_sample=False, measures={"m": outside})
    jobs = spread_jobs(plan, np.arange(plan.jobs) < (done or plan.jobs), 8)
    assert len(set(jobs)) == len(jobs)
    assert max(jobs) < (done or plan.jobs)
    return plan.labels().iloc[[plan.rows_of(job).start for job in jobs]]


def test_the_checked_runs_cover_each_parameter_and_the_first_and_last_run():
    grid = {"memory": [9, *range(1, 9), *range(10, 21)], "epsilon": range(8), "model": ["M5", "M6", "M9"]}
    rows = chosen(grid)
    assert (rows["epsilon"].nunique(), rows["model"].nunique(), rows["memory"].nunique()) == (8, 3, 8)
    assert {1, 20} < set(rows["memory"])
    assert {0, 9} < set(rows["run"])


@pytest.mark.parametrize("done", [1, 2, 3, 7, 8, 30])
def test_only_saved_runs_are_checked_and_every_setting_among_few(done):
    rows = chosen({"epsilon": [1, 2, 3]}, done)
    assert (len(rows), rows["setting"].nunique()) == (min(done, 8), min(done, 3))
