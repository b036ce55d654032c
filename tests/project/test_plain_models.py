"""The models that the paper's notebooks write out in plain Python are the library's."""

import ast
import random
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from endogamy import paper_model, simulate
from endogamy.agreement import count, describe, side_by_side

NOTEBOOKS = Path(__file__).parents[2] / "notebooks"
MODELS = {"02_cloning": "M3", "03_inheritance": "M6", "04_achieved_status": "M9"}
PLAIN = {"founder", "accepts", "children", "with_luck", "plain_run"}


def functions(notebook):
    """The source of each function of a notebook's plain model."""
    tree = ast.parse((NOTEBOOKS / f"{notebook}.py").read_text(encoding="utf-8"))
    defined = [node for node in tree.body if isinstance(node, ast.FunctionDef)]
    return {node.name: ast.unparse(node) for node in defined if node.name in PLAIN}


def least_p_value(notebook, model, epsilon):
    """How surprising the largest difference between the plain model and the library's is."""
    names = {"random": random, "epsilon": epsilon, "achieved_sd": 2.0}
    exec("\n".join(functions(notebook).values()), names)
    random.seed(0)
    plain = np.array([count(names["plain_run"](500, 1000)[500:], 100) for _ in range(30)])
    small = paper_model(model, population=500, marriages=1000, sample_every=500)
    library = simulate(small, 200)["marriages"].values[:, -1]
    pairs = zip(describe(plain).values(), describe(library).values(), strict=True)
    return min(stats.ttest_ind(ours, theirs).pvalue for ours, theirs in pairs)


@pytest.mark.parametrize("notebook", MODELS)
def test_the_plain_model_agrees_with_the_library(notebook):
    assert least_p_value(notebook, MODELS[notebook], epsilon=9) > 0.001


def test_a_slip_in_the_plain_model_would_show():
    assert least_p_value("02_cloning", "M3", epsilon=8) < 1e-6
    assert least_p_value("03_inheritance", "M9", epsilon=9) < 1e-6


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
