"""A sweep never mixes two versions of a user's extension. No run is played, so nothing is compiled."""

import json
from collections import defaultdict
from pathlib import Path

import pytest

from endogamy import InputError, paper_model
from endogamy.engine import amending
from endogamy.measures.runs import COLUMNS
from endogamy.sweeps import sweep
from endogamy.sweeps.plan import Plan
from endogamy.sweeps.same_code import check_worker, expected_by

SMALL = paper_model("M3", population=40, levels=4, marriages=10)
IMPORTS = """
from dataclasses import dataclass
from typing import NamedTuple
from endogamy.engine import steps
from endogamy.extensions.noise import Noise
from endogamy.extensions.parts import ExtendedSociety, Part
from endogamy.extensions.slots import Slots
from endogamy.jit import inlined
from endogamy.model import Model, parameter
"""
TABOO = """
class Taboo(NamedTuple):
    status: int

@inlined
def is_taboo(taboo, suitor):
    return suitor == taboo.status

@steps.decide.then(Taboo)
def forbid(taboo, run, willing, chooser, aspiration, suitor):
    return willing and not is_taboo(taboo, suitor)

class TabooPart(Part):
    def __init__(self, model, society, heritage):
        self.state = Taboo(model.taboo + 0)

@dataclass(frozen=True, kw_only=True, repr=False)
class TabooModel(Model):
    taboo: int = parameter(0, "a status that nobody may marry", between=(0, 99))
    _society = ExtendedSociety
    _part = TabooPart
"""
OF_NOISE = "@steps.aspire.then(Noise)\ndef hope(noise, run, aspiration, chooser): return aspiration + 1"
OF_SLOTS = OF_NOISE.replace("Noise", "Slots")


@pytest.fixture(autouse=True)
def session(monkeypatch, tmp_path):
    """Stand in for the runs, and forget the test's classes and amendments afterwards."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("endogamy.sweeps.running.summarise_run", lambda *_: [(0,) * len(COLUMNS)])
    kept = amending._amendments
    amending._amendments = defaultdict(list, {kind: made.copy() for kind, made in kept.items()})
    yield
    amending._amendments = kept
    amending._assemble_for_python.cache_clear()


def run_cell(text):
    names = {"__name__": "__main__"}
    exec(IMPORTS + text, names)
    return names


def sweep_taboo(text, runs, **changes):
    model = run_cell(text)["TabooModel"](**vars(SMALL)).replace(**changes)
    return sweep(model, {"taboo": [1, 2]}, runs, out="t.csv")


@pytest.mark.parametrize("changes", [{}, {"love": 0.1}], ids=["alone", "combined"])
@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("willing and", "willing or", r"decide\.then\(Taboo\) has changed, in 'code'"),
        ("suitor ==", "suitor <=", r"decide\.then\(Taboo\) has changed, in 'is_taboo: code'"),
        ("taboo + 0", "taboo + 1", "your code in TabooModel has changed"),
        ("@steps.decide.then(Taboo)", "", "classes and amendments was"),
    ],
)
def test_an_edited_extension_is_refused_and_one_run_again_is_not(changes, old, new, message):
    sweep_taboo(TABOO, 1, **changes)
    assert len(sweep_taboo("# a comment\n" + TABOO, 2, **changes)) == 4
    with pytest.raises(InputError, match=message):
        sweep_taboo(TABOO.replace(old, new), 3, **changes)


@pytest.mark.parametrize(
    ("cell", "user", "other"),
    [(OF_NOISE, {"love": 0.1}, {"pedigree": True}), (OF_SLOTS, {"pedigree": True}, {"love": 0.1})],
    ids=["noise", "slots"],
)
def test_amending_a_built_in_part_counts_only_for_sweeps_that_use_it(cell, user, other):
    sweep(SMALL, [user], 1, out="user.csv")
    sweep(SMALL, [other], 1, out="other.csv")
    run_cell(cell)
    with pytest.raises(InputError, match=r"was \[\] and is now \['aspire.then"):
        sweep(SMALL, [user], 2, out="user.csv")
    assert len(sweep(SMALL, [other], 2, out="other.csv")) == 2


def test_a_new_setting_may_bring_new_code():
    sweep(SMALL, [{}], 1, out="t.csv")
    run_cell(OF_NOISE)
    table = sweep(SMALL, [{}, {"love": 0.1}], 1, out="t.csv")
    assert list(json.loads(table.attrs["own_code"])) == ["aspire.then(Noise)"]


@pytest.mark.parametrize("release", ["1.0.0", "1.1.0"])
def test_a_sweep_of_an_older_release_resumes_and_says_what_it_cannot_check(release):
    sweep_taboo(TABOO, 1)
    recipe = json.loads(Path("t.csv.json").read_text())
    del recipe["own_code"]
    Path("t.csv.json").write_text(json.dumps(recipe | {"endogamy_version": release}))
    with pytest.warns(UserWarning, match="did not record your code in TabooModel, decide"):
        assert len(sweep_taboo(TABOO, 2)) == 4


def test_a_worker_with_other_amendments_is_named():
    def expected():
        return expected_by(Plan(SMALL.replace(love=0.1), {}, 1, 0, every_sample=False))

    unamended = expected()
    run_cell(OF_NOISE)
    amended = expected()
    check_worker(amended, "here")
    with pytest.raises(ImportError, match=r"at here has an amendment aspire\.then\(Noise\)"):
        check_worker(unamended, "here")
    run_cell(OF_NOISE.replace("+ 1", "+ 2"))
    with pytest.raises(ImportError, match=r"at here has another version of __main__\.hope"):
        check_worker(amended, "here")
