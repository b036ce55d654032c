"""The models that the paper's notebooks write out in plain Python are the library's."""

import ast
import functools
import random
from collections import defaultdict, deque
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from endogamy import InputError, paper_model, partition, simulate
from endogamy.agreement import count, describe, side_by_side

NOTEBOOKS = Path(__file__).parents[2] / "notebooks"
MODELS = {"02_cloning": "M3", "03_inheritance": "M6", "04_achieved_status": "M9"}
PLAIN = {"founder", "accepts", "interval", "children", "with_luck", "plain_run"}
STRATEGIES = {"best_matches", "rational", "learners"}


def functions(notebook, wanted=PLAIN):
    """The source of each function of a notebook's plain model."""
    tree = ast.parse((NOTEBOOKS / f"{notebook}.py").read_text(encoding="utf-8"))
    defined = [node for node in tree.body if isinstance(node, ast.FunctionDef)]
    return {node.name: ast.unparse(node) for node in defined if node.name in wanted}


def least_p_value(notebook, model, epsilon, memory=10):
    """How surprising the largest difference between the plain model and the library's is."""
    names = {"random": random, "functools": functools, "defaultdict": defaultdict, "deque": deque}
    names |= {"epsilon": epsilon, "memory": memory, "achieved_sd": 2.0, "mother_weight": 0.5}
    exec("\n".join([*functions("02_cloning", STRATEGIES).values(), *functions(notebook).values()]), names)
    small = paper_model(model, population=500, marriages=1000, sample_every=500, memory=10)

    def plain_table():
        agree = names["learners"]() if small.strategy == "learning" else names[small.strategy]
        return count(names["plain_run"](500, 1000, agree)[500:], 100)

    random.seed(0)
    plain = np.array([plain_table() for _ in range(30)])
    library = simulate(small, 200)["marriages"].values[:, -1]
    pairs = zip(describe(plain).values(), describe(library).values(), strict=True)
    return min(stats.ttest_ind(ours, theirs).pvalue for ours, theirs in pairs)


@pytest.mark.parametrize("number", range(9), ids=lambda number: f"M{number + 1}")
def test_the_plain_model_agrees_with_the_library(number):
    notebook = list(MODELS)[number // 3]
    assert least_p_value(notebook, f"M{number + 1}", epsilon=9) > 0.001


def test_a_slip_in_the_plain_model_would_show():
    assert least_p_value("02_cloning", "M3", epsilon=8) < 1e-6
    assert least_p_value("03_inheritance", "M9", epsilon=9) < 1e-6
    assert least_p_value("02_cloning", "M1", epsilon=8) < 1e-6
    assert least_p_value("02_cloning", "M2", epsilon=9, memory=20) < 1e-6


@pytest.mark.parametrize("seed", range(20))
def test_the_plain_proof_finds_the_librarys_classes(seed):
    names = {}
    exec(functions("01_proof", {"plain_classes"})["plain_classes"], names)
    rng = np.random.default_rng(seed)
    women, men = (rng.integers(30, size=rng.integers(1, 12)) for _ in range(2))
    hers, his = rng.integers(8, size=2).tolist()
    found = partition(women, men, hers, his)
    ranks = range(found.count)
    library = [(list(women[found.females.rank == k]), list(men[found.males.rank == k])) for k in ranks]
    assert names["plain_classes"](list(women), list(men), hers, his) == library


@pytest.mark.parametrize(
    ("status", "advice"),
    [(-1, "from 0 to 99"), (100, "from 0 to 99"), (45.5, "Round it"), (None, "whole"), (np.nan, "whole")],
)
def test_a_status_off_the_ladder_is_refused_with_the_remedy(status, advice):
    early_in_the_run = [(3, status), (1, 1), (1, 1), (1, 1)]
    with pytest.raises(InputError, match=advice):
        side_by_side([early_in_the_run], paper_model("M3", population=100, marriages=4), seed=0)


def test_a_whole_number_may_be_a_float():
    assert count([(2.0, np.float64(3))], 5)[2, 3] == 1


def test_only_the_functions_that_a_notebook_announces_change():
    cloning, inheritance, luck = map(functions, MODELS)
    assert {name for name in inheritance if inheritance[name] != cloning[name]} == {"children"}
    assert {name for name in luck if luck[name] != inheritance.get(name)} == {
        "with_luck",
        "founder",
        "children",
    }


def test_a_plain_run_that_stalled_is_left_out_of_the_means():
    model = paper_model("M3", population=100, marriages=4)
    _, table = side_by_side([[(0, 0)] * 3 + [(5, 8)], [(1, 1)]], model, seed=0)
    assert table["Plain Python"].tolist() == ["3.00", "0.00", "1.00"]
