"""After a parameter is changed, what a notebook shows is for the new value, or says that it is not."""

import ast
import shutil
import textwrap
from pathlib import Path

import jupytext
import pytest

from endogamy import paper_model, simulate
from endogamy._internal.notebook_parameters import RECORD, assignments, statements
from endogamy.notebook import check_sum
from endogamy.plots.plates import plate
from tools.cells import with_values
from tools.notebooks import scripts

PAGE = 'from endogamy import plots\nfrom endogamy.notebook import Page\npage = Page("tiny")'
SHOW = 'figure, ax = plots.grid()\nax.plot([0, line])\npage.show(figure, "fig01_line", "A line.")'
STALE = "It uses `{}`, made with `height = 1` before you changed the parameters"


def code_cells(script):
    return [cell for cell in jupytext.read(script).cells if cell.cell_type == "code"]


def frozen_parameters(cells, parameters):
    """The parameters that some function or lambda in these cells names in a default argument."""
    tree = ast.Module([statement for cell in cells for statement in statements(cell)], [])
    frozen = set()
    for arguments in (node for node in ast.walk(tree) if isinstance(node, ast.arguments)):
        for default in filter(None, arguments.defaults + arguments.kw_defaults):
            frozen |= {node.id for node in ast.walk(default) if isinstance(node, ast.Name)}
    return frozen & set(parameters)


def test_no_notebook_freezes_a_parameter_in_a_default_argument(root):
    frozen = {}
    for script in scripts():
        cells = code_cells(script)
        (parameters,) = (cell.source for cell in cells if "parameters" in cell.metadata.get("tags", []))
        if names := frozen_parameters([cell.source for cell in cells], dict(assignments(parameters))):
            frozen[script.stem] = names
    assert frozen == {}


@pytest.mark.parametrize(
    "cell", ["def f(e=epsilon): ...", "def f(*, e=2 * epsilon): ...", "lambda e=epsilon: e"]
)
def test_a_frozen_parameter_would_be_found(cell):
    assert frozen_parameters([cell, "def g(seed=None): return seed"], ["epsilon", "seed"]) == {"epsilon"}


@pytest.mark.slow
def test_notebook_02_computes_with_the_value_that_it_announces(root, run_cells, tmp_path, monkeypatch):
    parameters, *cells = [cell.source for cell in code_cells("notebooks/02_cloning.py")]
    first_figure = next(number for number, cell in enumerate(cells) if "plate(2, " in cell)
    marriages = next(cell for cell in cells if "plate(3, " in cell)
    (tmp_path / RECORD).parent.mkdir()
    shutil.copy(RECORD, tmp_path / RECORD)
    monkeypatch.chdir(tmp_path)

    def drawn(epsilon):
        figure, name, _ = plate(3, simulate(paper_model("M1", epsilon=epsilon), runs=2, seed=0))
        return f"{name}: {check_sum(figure)}"

    said = run_cells(with_values(parameters, {"runs": "2"}), *cells[: first_figure + 1], marriages)
    assert drawn(epsilon=9) in said

    said = run_cells(with_values(parameters, {"runs": "2", "epsilon": "4"}), marriages)
    assert "This run uses epsilon = 4 (published: 9)" in said
    assert drawn(epsilon=4) in said
    assert len(list(Path("results/02_cloning").glob("epsilon=4,*/fig03_m1_10k.png"))) == 1


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (["line = height"], []),
        (["line = height"], [PAGE]),
        (["def tall(): return height", "line = tall()"], []),
        (["old = [height for _ in 'a']"], ["line = old[0]"]),
        (["def tall(h=height): return h"], ["line = tall()"]),
        (["import functools\n@functools.cache\ndef tall(): return height", "tall()"], ["line = tall()"]),
        (["line = height"], ["line += 0"]),
    ],
)
def test_a_figure_from_before_the_change_is_neither_announced_nor_saved(tiny, run_cells, before, after):
    run_cells("height = 1", PAGE, *before, "height = 4", *after)
    said = run_cells(SHOW + "\npage.say('More.')")
    assert said.count(STALE.format("line")) == 1
    assert "height = 4" not in said
    assert not Path("results").exists()


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (["line = height"], ["line = height"]),
        (["line = 3"], []),
        (["def tall(): return height", "line = tall()"], ["line = tall()"]),
        ([PAGE + "\nother = height"], ["page.say('Drawing.')\nline = height"]),
        (["for name in 'a': line = height"], ["for name in 'ab': line = height * len(name)"]),
        (["line = height", SHOW], ["line = height"]),
    ],
)
def test_a_figure_that_rests_on_nothing_old_is_saved(tiny, run_cells, before, after):
    said = run_cells("height = 1", PAGE, *before, "height = 4", *after, SHOW)
    assert "out of date" not in said
    assert Path("results/tiny/height=4/fig01_line.png").exists()


def test_a_cell_that_was_interrupted_has_not_brought_its_results_up_to_date(tiny, run_cells):
    run_cells("height = 1", PAGE, "line = height", "height = 4")
    with pytest.raises(ZeroDivisionError):
        run_cells("line = height / 0")
    assert STALE.format("line") in run_cells(SHOW)


def test_changing_the_value_back_makes_the_results_current_again(tiny, run_cells):
    assert "out of date" not in run_cells(
        "height = 1", PAGE, "line = height", "height = 4", "height = 1", SHOW
    )


@pytest.mark.parametrize(
    "change",
    [
        "height += 15",
        "height = 2**4",
        "import numpy\nheight = numpy.int64(16)",
        "for height in range(17): pass",
        "other, height = 0, 16",
        "globals().update(height=16)",
        "def grow():\n    global height\n    height = 16\ngrow()",
    ],
)
def test_a_parameter_is_known_by_its_value_however_it_was_changed(tiny, run_cells, change):
    run_cells("height = 1", PAGE, "line = height", change)
    assert STALE.format("line") in run_cells(SHOW)
    assert not Path("results").exists()

    assert "height = 16 (published: 1)" in run_cells("line = height", SHOW)
    assert list(Path("results").rglob("*.png")) == [Path("results/tiny/height=16/fig01_line.png")]


def test_each_turn_of_a_loop_saves_in_its_own_folder(tiny, run_cells):
    body = textwrap.indent("line = height\n" + SHOW, "    ")
    said = run_cells("height = 1", PAGE, f"for height in (2, 3):\n{body}")
    assert "out of date" not in said
    assert sorted(path.parent.name for path in Path("results").rglob("*.png")) == ["height=2", "height=3"]


def test_a_change_in_the_middle_of_a_cell_outdates_what_came_before_it(tiny, run_cells):
    assert STALE.format("line") in run_cells("height = 1", PAGE, "line = height\nheight += 1\n" + SHOW)


def test_a_list_that_is_changed_in_place_is_noticed(tiny, run_cells):
    RECORD.write_text("[tiny]\nheights = [1]\n")
    run_cells("heights = [1]", PAGE, "line = max(heights)", "heights.append(2)")
    assert "made with `heights = [1]`" in run_cells(SHOW)


@pytest.mark.parametrize("other", ["plots.grid()", "[]", "{'a': plots}"])
def test_a_parameters_name_may_be_borrowed_for_a_result(tiny, run_cells, other):
    said = run_cells("height = 1", PAGE, "line = height", f"height = {other}", SHOW)
    assert "out of date" not in said
    assert "experiment" not in said
