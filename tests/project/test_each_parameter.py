"""Change each parameter of the paper's notebooks in turn: every cell follows it, or says that it does not."""

import ast
import contextlib
import hashlib
import io
import pickle
import re
from pathlib import Path

import jupytext
import matplotlib
import pandas as pd
import pytest
import xarray as xr
from PIL import Image

from endogamy._internal.notebook_parameters import RECORD, assignments, literals
from endogamy.notebook import check_sum

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore")]  # such small societies may stall

NOTEBOOKS = Path(__file__).parents[2] / "notebooks"
SMALL = {
    **{"population": 3000, "marriages": 9000, "sample_every": 3000, "memory": 20, "spreads": [0.0, 3.0]},
    **{"runs": 2, "plain_repeats": 1, "strategy_repeats": 1, "trial_runs": 2},
}
OTHER = {
    **{"agents": 12, "selectivity": 30.0, "male_selectivity": 25.0, "patience": 10.0, "seed": 1},
    **{"epsilon": 14, "lax_epsilon": 30, "memory": 8, "achieved_sd": 4.0, "spreads": [1.0, 2.0]},
    **{"rounding": "floor", "boundaries": "fixed", "mother_weight": 1.0, "edges": "redraw"},
    **{"population": 4000, "marriages": 12_000, "sample_every": 1500},
    **{"runs": 3, "plain_repeats": 2, "strategy_repeats": 2, "trial_runs": 3},
}
# Some parameters are about one kind of cell, which these patterns find. Any other is about every cell.
ONLY_FOR = {
    "patience": "burdett_coles",
    "lax_epsilon": "tolerant",
    "memory": r'"M[258]"|last_windows',
    "boundaries": r'"M4"',
    "spreads": "last_windows",
    "plain_repeats": "plain_run",
    "strategy_repeats": "rational|learners",
    "trial_runs": "trial_runs|last_windows",
    "runs": "plain_run|experiment|tolerant",
}
# What is the same by its nature: figures of only the first run or the last moment, and a formula.
UNMOVED = {
    "runs": r"plate\(2,|plots\.(history|ladder|distributions)",
    "trial_runs": r"plots\.distributions",
    "sample_every": r"plots\.distributions",
    "seed": "burdett_coles",
}
COMPUTING = re.compile(r"page\.(show|table|summary)")


def cells_of(name):
    notebook = jupytext.read(NOTEBOOKS / f"{name}.py")
    parameters, *others = [cell.source for cell in notebook.cells if cell.cell_type == "code"]
    defaults = literals([parameters])
    return {key: SMALL.get(key, value) for key, value in defaults.items()}, others


def run(name, changes, folder):
    """What each cell shows, with a figure as its words and its data check. The small size is published."""
    published, cells = cells_of(name)
    (folder / RECORD).parent.mkdir(parents=True)
    (folder / RECORD).write_text(f"[{name}]\n" + "".join(f"{k} = {v!r}\n" for k, v in published.items()))

    def picture(figure):
        titles = [ax.get_title("left") for ax in figure.axes]
        print(*(text.get_text() for text in figure.texts), *titles, check_sum(figure))
        return Image.new("RGB", (2, 2))

    names = {"__name__": "__main__"} | published | changes
    shown = {}
    with pytest.MonkeyPatch.context() as patch, matplotlib.rc_context():
        patch.chdir(folder)
        patch.setattr("endogamy.plots.style.picture", picture)
        patch.setattr("endogamy.notebook.page.running_shell", lambda: None)
        for cell in cells:
            with contextlib.redirect_stdout(io.StringIO()) as printed:
                exec(cell, names)
                # A coarse table may stay the same by luck, but not the runs behind it.
                for assigned, _ in assignments(cell):
                    if isinstance(names[assigned], xr.Dataset | xr.DataArray):
                        print(hashlib.sha256(pickle.dumps(names[assigned].to_dict("array"))).hexdigest())
            if COMPUTING.search(cell):
                shown[cell] = re.sub(r"Saved .*\n", "", printed.getvalue())
    return shown


@pytest.fixture(scope="module")
def as_published(tmp_path_factory):
    kept = {}

    def shown(name):
        if name not in kept:
            kept[name] = run(name, {}, tmp_path_factory.mktemp(name))
        return kept[name]

    return shown


PAPER = ["01_proof", "02_cloning", "03_inheritance", "04_achieved_status"]


@pytest.mark.parametrize(("name", "parameter"), [(name, key) for name in PAPER for key in cells_of(name)[0]])
def test_every_cell_follows_a_parameter_or_says_that_it_does_not(name, parameter, as_published, tmp_path):
    value = OTHER[parameter]
    before, after = as_published(name), run(name, {parameter: value}, tmp_path)
    about = [cell for cell in after if re.search(ONLY_FOR.get(parameter, ""), cell)]
    assert any(after[cell] != before[cell] and "ignores" not in after[cell] for cell in about)

    for cell in about:
        results = re.sub(r"\*\*This part ignores .*\n\n", "", after[cell])
        if f"ignores your value of `{parameter}`" in after[cell]:
            assert results == before[cell], cell
        elif not re.search(UNMOVED.get(parameter, "$^"), cell):
            assert results != before[cell], cell

    for text in after.values():  # a model that is named with a value is named with the one that was run
        if "ignores" not in text and parameter != "epsilon":
            assert set(re.findall(rf"\b{parameter}\s=\s([\w.]*\w)", text)) <= {str(value)}

    tables = list(tmp_path.rglob("*.csv"))
    assert tables
    for path in tables:
        table = pd.read_csv(path)
        saved = table[parameter].tolist()[0]
        assert (ast.literal_eval(saved) if parameter == "spreads" else saved) == value
        assert not re.search(r"\d \(|\d of \d|\d%|\d,\d\d\d\"", path.read_text()), (
            "a number is saved as words"
        )


def test_children_who_take_their_mothers_status_are_not_said_to_take_the_average(tmp_path):
    shown = run("03_inheritance", {"mother_weight": 1.0}, tmp_path)
    (ladder,) = [text for cell, text in shown.items() if "plots.ladder" in cell]
    assert "Children take their mother's status" in ladder
    assert re.search(r"One run of M6 with .*mother_weight = 1\.0", ladder)
    assert "averaged status" not in "".join(shown.values())
