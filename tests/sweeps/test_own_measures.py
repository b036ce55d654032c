"""Users' own measures: their columns, their faults, and that two versions of one are never mixed."""

import json
import math
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from endogamy import InputError, StalledWarning, paper_model, simulate, spouse_gap
from endogamy.sweeps import sweep
from endogamy.sweeps.fingerprints import fingerprint

SMALL = paper_model("M9", population=500, levels=20, epsilon=3, marriages=500, sample_every=200)
REQUEST = {"model": SMALL, "settings": {"epsilon": [2, 5]}, "runs": 2, "seed": 3, "workers": 1}


def top(run):
    return run["census"].isel(t=-1).sel(status=slice(15, None)).sum()


def test_a_measure_gets_each_run_of_simulate_once_and_adds_a_last_column():
    seen = []
    table = sweep(**REQUEST, measures={"top": top, "seen": lambda run: seen.append(run) or len(seen)})
    pd.testing.assert_frame_equal(table.iloc[:, :-2], sweep(**REQUEST), check_exact=True)
    assert (list(table.columns[-2:]), len(seen)) == (["top", "seen"], 4)
    for row in table.to_dict("records"):
        run = simulate(SMALL.replace(epsilon=row["epsilon"]), 2, 3).isel(run=row["run"])
        xr.testing.assert_identical(seen[int(row["seen"]) - 1], run)
        assert row["top"] == top(run)


@pytest.mark.parametrize("every_sample", [False, True])
def test_values_along_t_go_to_their_windows_and_a_number_to_all(every_sample):
    measures = {
        "own gap": lambda run: spouse_gap(run["marriages"])[::-1],
        "end": lambda run: run["completed"],
    }
    table = sweep(**REQUEST, every_sample=every_sample, measures=measures)
    assert table["own gap"].tolist() == pytest.approx(table["gap"].tolist())
    assert table["end"].tolist() == [500] * (12 if every_sample else 4)


def test_stalled_runs_are_measured_too():
    with pytest.warns(StalledWarning) as caught:
        table = sweep(SMALL, {"population": [6]}, 2, measures={"end": lambda run: run["completed"]})
    assert (len(caught), table["end"].tolist()) == (1, table["completed"].tolist())


def test_a_measure_that_alters_its_run_alters_no_column():
    def erase(run):
        run["census"].values[:] = 0
        return 0

    table = sweep(**REQUEST, measures={"erase": erase, "top": top}).drop(columns="erase")
    pd.testing.assert_frame_equal(table, sweep(**REQUEST, measures={"top": top}), check_exact=True)


def test_odd_names_and_values_survive_the_journal_and_the_table(runs):
    values = {
        "=1+1": True,
        " @x": np.float32(0.1),
        "-log p": -math.inf,
        'a, "b"': math.nan,
        "größe": np.array(7),
        "NA": np.ma.masked,
        "1": 1 / 3,
    }
    measures = {name: lambda run, value=value: value for name, value in values.items()}
    runs.interrupt(2, **REQUEST, measures=measures, out="t.csv")
    for table in [sweep(**REQUEST, measures=measures, out="t.csv") for _ in range(2)]:
        assert list(table.columns[-7:]) == list(values)
        expected = [1, float(np.float32(0.1)), -math.inf, math.nan, 7, math.nan, 1 / 3]
        np.testing.assert_array_equal(table.iloc[:, -7:], [expected] * 4)
    assert runs.count == 2
    assert list(pd.read_csv("t.csv").columns[-7:]) == ["'=1+1", "' @x", "'-log p", *list(values)[3:]]


@pytest.mark.parametrize(
    ("measures", "message"),
    [
        (top, "Give each measure a name"),
        ([top], "Give each measure a name"),
        *(
            ({name: top}, "already has a column")
            for name in ("index", "epsilon", "setting", "run", "seed", "t")
        ),
        *(({name: top}, "one line of text") for name in (3, "", " ", "a\nb", "\x1b[2J")),
        ({"top": 3}, "must be a function of one run"),
        ({"top": lambda: 1}, "raised TypeError"),
        ({"top": lambda run: next(iter(()))}, "raised StopIteration"),
        ({"top": lambda run: None}, "gave None"),
        ({"top": lambda run: "3"}, "gave '3'"),
        ({"top": lambda run: 1j}, "gave 1j"),
        ({"top": lambda run: [1, 2]}, r"gave \[1, 2\]"),
        ({"top": lambda run: run["encounters"].values}, "gave array"),
        ({"top": lambda run: run}, "must give one number"),
        ({"top": lambda run: run["census"]}, r"gave values along \('t', 'sex', 'status'\)"),
        ({"top": lambda run: run["encounters"][:-1]}, "no value for t = 500"),
    ],
)
def test_bad_measures_are_refused_by_the_first_run(runs, measures, message):
    with pytest.raises(InputError, match=message):
        sweep(**REQUEST, measures=measures, out="t.csv")
    assert (runs.count <= 1, os.listdir()) == (True, [])


def test_an_exception_names_its_run_and_keeps_the_others(runs):
    with pytest.raises(InputError, match=r"In run 1 of M9 with .*epsilon = 2.*'odd' raised Zero") as caught:
        sweep(**REQUEST, measures={"odd": lambda run: 1 / (1 - int(run["run"]))}, out="t.csv")
    assert f"seed is {int(simulate(SMALL, 2, 3)['run_seed'][1])}," in str(caught.value)
    assert isinstance(caught.value.__cause__, ZeroDivisionError)
    assert "2 of 4 runs are kept" in caught.value.__notes__[0]


def above(least):
    return lambda run: top(run) > least


@pytest.mark.parametrize("finished", [False, True])
@pytest.mark.parametrize(
    ("measures", "message"),
    [
        ({"top": above(2)}, "the measure 'top' has changed, in 'least'"),
        ({"top": top}, "the measure 'top' has changed"),
        ({"top": above(1), "new": top}, r"measures was \['top'\] and is now \['top', 'new'\]"),
        (None, r"measures was \['top'\] and is now \[\]"),
    ],
)
def test_other_measures_are_never_mixed_in(runs, finished, measures, message):
    request = REQUEST | {"measures": {"top": above(1)}, "out": "t.csv"}
    sweep(**request) if finished else runs.interrupt(2, **request)
    before = {name: Path(name).read_bytes() for name in os.listdir()}
    with pytest.raises(InputError, match=message):
        sweep(**request | {"measures": measures, "runs": 3})
    assert {name: Path(name).read_bytes() for name in os.listdir()} == before


def test_a_measure_may_keep_a_count_or_a_cache(runs):
    calls = []
    for count in (2, 3, 3):
        sweep(**REQUEST | {"runs": count}, measures={"one": lambda run: calls.append(1) or 1}, out="t.csv")
    assert len(calls) == 6 + runs.checks


def test_an_object_that_keeps_a_count_is_still_watched(runs):
    class Counted:
        def __init__(self, value):
            self.value, self.calls = value, 0

        def __call__(self, run):
            self.calls += 1
            return self.value

    measure = Counted(1)
    for _ in range(2):
        sweep(**REQUEST, measures={"m": measure}, out="t.csv")
    with pytest.raises(InputError, match="has changed, in 'value'"):
        sweep(**REQUEST, measures={"m": Counted(2)}, out="t.csv")


# Each defines a measure `f` that depends on X in its own way.
PROGRAMS = [
    "f = lambda run: run + X",
    "a = X; f = lambda run: [run + a for _ in 'ab']",
    "def f(run, a=X): return a",
    "def f(run, *, a=X): return a",
    "f = (lambda a: lambda run: a)(X)",
    "def g(n): return n and g(n - 1) + X\nf = lambda run: g(3)",
    "@functools.cache\ndef g(): return X\nf = lambda run: g()",
    "f = functools.partial(lambda a, run: a, X)",
    "a = {'k': [np.arange(3) * X]}; a['self'] = a; f = lambda run: a",
    "a = pd.DataFrame({'k': [X], 'l': ['text']}); f = lambda run: a.loc[0, 'k'] + a['k'].sum()",
    "a = xr.DataArray([X], coords={'k': [0]}); f = lambda run: a.sel(k=0) + a.loc[0]",
    "a = paper_model('M6', epsilon=X); f = lambda run: a.epsilon",
    "f = lambda run: run in {'a', 'b', 'c', 'X'}",
    "a = [threading.Lock(), X]; f = lambda run: a",
    "class C:\n def __call__(self, run): return X\nf = C()",
    "class C:\n @property\n def a(self): return X\n def m(self, run): return self.a\nf = C().m",
    "class C:\n @staticmethod\n def m(): return X\nf = lambda run: C.m()",
    "import dataclasses as d\n@d.dataclass\nclass C:\n a: int\n def m(self, run): return self.a\nf = C(X).m",
    "import types; m = types.ModuleType('mine'); m.g = lambda: X; f = lambda run: m.g()",
    "def f(run): return f.a\nf.a = X",
    "class C:\n a: int = X\n def __call__(self, run: int) -> int: return self.a\nf = C()",
    "def f(run):\n class C:\n  a: int = X\n return C.a",
    "import typing\nclass C(typing.NamedTuple):\n a: int\n def m(self, run): return X\nf = C(0).m",
    "@functools.wraps(np.mean)\ndef f(run): return X",
    "import contextlib\ndef g(): yield X\nf = contextlib.contextmanager(g); f.__module__ = 'contextlib'\n"
    "f = (lambda h: lambda run: h())(f)",
]
DEFINE = """
import functools, threading, numpy as np, pandas as pd, xarray as xr
from endogamy import paper_model
"""


def defined(program, x, before=""):
    names = {"__name__": "__main__"}
    exec(compile(DEFINE + before + program.replace("X", str(x)), f"cell {before}", "exec"), names)
    return names["f"]


@pytest.mark.parametrize("program", PROGRAMS)
def test_a_fingerprint_follows_what_a_measure_depends_on_and_nothing_else(program):
    measure = defined(program, 1)
    first = fingerprint(measure)
    measure(0)
    assert fingerprint(measure) == first
    assert fingerprint(defined(program, 1, before="# a comment\nloc = epsilon = 5\n")) == first
    assert fingerprint(defined(program, 1, before="\n" * 300)) == first
    assert fingerprint(defined(program, 2)) != first


def test_a_fingerprint_that_counted_the_lines_of_classes_is_still_accepted(runs):
    program = "class C:\n a: int = X\n def __call__(self, run): return self.a\nf = C()"
    sweep(**REQUEST, measures={"m": defined(program, 1)}, out="t.csv")
    recipe = json.loads(Path("t.csv.json").read_text())
    recipe["measures"]["m"] = fingerprint(defined(program, 1), with_lines=True)
    Path("t.csv.json").write_text(json.dumps(recipe))
    assert len(sweep(**REQUEST, measures={"m": defined(program, 1)}, out="t.csv")) == 4
    with pytest.raises(InputError, match="has changed"):
        sweep(**REQUEST, measures={"m": defined(program, 2)}, out="t.csv")


@pytest.mark.slow
def test_fingerprints_are_the_same_in_another_process():
    script = "from test_own_measures import *; print([fingerprint(defined(p, 1)) for p in PROGRAMS])"
    script = f"import sys; sys.path.append({str(Path(__file__).parent)!r}); {script}"
    printed = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert printed.strip() == str([fingerprint(defined(program, 1)) for program in PROGRAMS])
