"""What runs is what the user wrote, however it was edited and whatever the cache holds."""

import re
import sys
from pathlib import Path
from types import ModuleType

import numba
import numpy as np
import pytest
from released.cases import digest

from endogamy import paper_model, simulate
from endogamy.engine import amending, steps, variants
from endogamy.engine.society import Society
from endogamy.extensions.noise import Noise

pytestmark = pytest.mark.skipif(numba.config.DISABLE_JIT, reason="nothing is compiled")

CONTRIBUTING = Path(__file__).parents[2] / "CONTRIBUTING.md"


@pytest.mark.slow
def test_the_manuals_example_runs_its_new_rule_when_the_cell_is_edited():
    (cell,) = re.findall(r"```python\n(.*?)```", CONTRIBUTING.read_text(encoding="utf-8"), re.DOTALL)
    notebook = {"__name__": "__main__"}
    exec(cell, notebook)
    assert notebook["slowdown"] == pytest.approx(1 / 0.5**2, rel=0.05)
    exec(cell.replace(">= veto.chance", ">= veto.chance / 2"), notebook)
    assert notebook["slowdown"] == pytest.approx(1 / 0.75**2, rel=0.05)


def one_step(run):
    """A loop that is quick to compile. In the paper this suitor is seen to have status 10."""
    return steps.perceive(run, steps.Person(0, 0, 0), steps.Person(1, 10, 0))


FIRST_CELL = """
from typing import NamedTuple
import numba, numpy as np
from endogamy.engine import steps
from endogamy.jit import inlined

class Bias(NamedTuple):
    size: int
"""
AMENDMENT = """
@steps.perceive.then(Bias)
def flatter(bias, run, status, chooser, suitor):
    return status + {}
"""
CLOSURE = """
def amend(gain):
    @steps.perceive.then(Bias)
    def flatter(bias, run, status, chooser, suitor):
        return status + gain
amend(1)
"""
KEYWORDS = """
@inlined
def rise(low, high): return 2 * low + high
"""
HELPERS = """
GAIN = 1
@{0}
def inner(): return GAIN
@{0}
def outer(): return inner()
"""


class Notebook:
    def __init__(self, *cells):
        self.names = {"__name__": "__main__"}
        self.run(FIRST_CELL, *cells)

    def run(self, *cells):
        for cell in cells:
            exec(cell, self.names)

    def variant(self):
        return variants.variant_of(one_step, (self.names["Bias"],))

    def gain(self):
        paper, variant = Society(paper_model("M3", population=2), 0), self.variant()
        parts = (self.names["Bias"](1),)
        return (
            variant.loop(variant.run_class(paper.rules, paper.agents, paper.beliefs, paper.rng, parts)) - 10
        )


# Cells that give a gain of 1, and the cell that changes it to 2.
EDITS = {
    "the step alone": (AMENDMENT.format("bias.size"), AMENDMENT.format("2 * bias.size")),
    "a global": ("GAIN = 1" + AMENDMENT.format("GAIN"), "GAIN = 2"),
    "an array in place": ("GAINS = np.ones(1, int)" + AMENDMENT.format("GAINS[0]"), "GAINS[0] = 2"),
    "a closure": (CLOSURE, "amend(2)"),
    "the names of keywords": (
        KEYWORDS + AMENDMENT.format("rise(low=0, high=1)"),
        AMENDMENT.format("rise(high=0, low=1)"),
    ),
    "a helper's helper": (
        HELPERS.format("inlined") + AMENDMENT.format("outer()"),
        "@inlined\ndef inner(): return 2",
    ),
    "a global of a numba helper": (HELPERS.format("numba.njit") + AMENDMENT.format("outer()"), "GAIN = 2"),
    "a global in a module": ("import helpers" + AMENDMENT.format("helpers.outer()"), "helpers.GAIN = 2"),
}


@pytest.mark.slow
@pytest.mark.parametrize("edit", EDITS)
def test_an_edit_takes_effect(edit, monkeypatch):
    helpers = ModuleType("helpers")
    exec(FIRST_CELL + HELPERS.format("inlined"), vars(helpers))
    monkeypatch.setitem(sys.modules, "helpers", helpers)

    before, after = EDITS[edit]
    notebook = Notebook(before)
    assert notebook.gain() == 1
    notebook.run(after)
    assert notebook.gain() == 2


def test_code_that_is_unchanged_is_not_compiled_again():
    notebook = Notebook(AMENDMENT.format(1))
    variant = notebook.variant()
    notebook.run("unrelated = 3", "# a comment" + AMENDMENT.format(1))
    assert notebook.variant() is variant


def test_a_second_amendment_of_one_step_says_that_it_replaces_the_first():
    notebook = Notebook(AMENDMENT.format(1))
    with pytest.warns(UserWarning, match="belittle replaces flatter"):
        notebook.run(AMENDMENT.format(-1).replace("flatter", "belittle"))


def test_a_decorator_without_its_class_is_refused():
    with pytest.raises(TypeError, match=r"@steps\.decide\.then\(Veto\)"):
        steps.decide.then(lambda: None)


@pytest.mark.slow
def test_amending_a_built_in_part_neither_reads_nor_writes_the_cache(monkeypatch, tmp_path):
    model = paper_model("M3", marriages=2000, misperception=2)
    usual = simulate(model, 1)  # after which numba's memory and the cache are both warm

    def refuse_the_top_half(noise, run, willing, chooser, aspiration, suitor):
        return willing and chooser.status < 50

    with monkeypatch.context() as session:
        session.setitem(amending._amendments, Noise, amending._amendments[Noise].copy())
        session.setattr(numba.config, "CACHE_DIR", str(tmp_path))
        steps.decide.then(Noise)(refuse_the_top_half)
        amended = simulate(model, 1)["marriages"].sum(["run", "t"]).values
    amending._assemble_for_python.cache_clear()

    wives, husbands = np.nonzero(amended)
    assert max(*wives, *husbands) == 49
    assert abs(wives - husbands).max() > model.epsilon  # the package's own amendments still apply
    assert not list(tmp_path.rglob("*.nbc"))
    assert digest(simulate(model, 1)) == digest(usual)
