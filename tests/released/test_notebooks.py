"""The notebooks of each release, as users copied them, run on today's library.

The archives hold their .py files from commits 36ce86c, 8b66ecd and ece368a, and are never made again. To be
quick, they run in this process with small parameters, and their figures are built but not rendered.
"""

import zipfile
from pathlib import Path

import matplotlib
import pytest
from PIL import Image

from endogamy.measures.robustness import TRIALS

HERE = Path(__file__).parent
ARCHIVES = {
    "1.0.0": HERE / "notebooks.zip",
    "1.1.0": HERE / "v1_1_0" / "notebooks.zip",
    "1.2.0": HERE / "v1_2_0" / "notebooks.zip",
}

# Each notebook takes those of these that it has.
SMALL = {
    "runs": 2,
    "trial_runs": 1,
    "population": 1000,
    "marriages": 4000,
    "sample_every": 1000,
    "plain_repeats": 2,
    "resamples": 40,
    "spreads": [0.0, 2.0],
}
SMALLER = {
    "01_proof": {},
    "02_cloning": {},
    "03_inheritance": {},
    "04_achieved_status": {},
    "ageing": {"impatiences": [0.0, 1.0], "deviations": [-1, 0, 1]},
    "breaking_claims": {"budget": 2, "fresh_runs": 6},
    "chiefdoms": {"villages": 4, "office_counts": [2, 5], "bonuses": [1, 5]},
    "critical_spread": {"epsilons": [6, 9], "steps": 3},
    "large_population": {"sizes": [500, 1000]},
    "learning": {"memories": [50, 200], "populations": [300, 1000]},
    "lineages": {"past": 2, "generations": 3, "reach": 3, "small_population": 100},
    "measure": {"tables": 1},
    "noise": {"misperceptions": [0.0, 2.0], "loves": [0.0, 0.01]},
    "real_couples": {"barriers": [0.0, 1.0], "epsilons": [49, 9], "fidelities": [0.9, 1.0], "surveys": 2},
    "regression": {"spreads": [1.0, 2.0], "weights": [0.5, 0.9]},
    "several_statuses": {"disagreements": [0.0, 1.0]},
}
CASES = {
    "1.0.0": SMALLER,
    "1.1.0": SMALLER | {"measure": {"slow_runs": 1, "sizes": [100, 1000]}, "own_rules": {}},
    "1.2.0": SMALLER
    | {
        "breaking_claims": {"budget": 2, "fresh_runs": 6, "long_runs": 1, "settling_runs": 2},
        "chiefdoms": {"villages": 4, "large_population": 600, "generations": 5, "settings": 8},
        "critical_spread": {"epsilons": [6, 9], "steps": 3, "settings": 8},
        "measure": {"societies": 2, "couples": 500},
        "own_rules": {},
    },
}


def cells_of(release, name):
    with zipfile.ZipFile(ARCHIVES[release]) as archive:
        (path,) = [path for path in archive.namelist() if Path(path).name == f"{name}.py"]
        return archive.read(path).decode().split("\n# %%")


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")  # such small societies stall, and leave some means without data
@pytest.mark.parametrize(
    ("release", "name"), [(release, name) for release in CASES for name in CASES[release]]
)
def test_a_released_notebook_runs(release, name, monkeypatch, tmp_path):
    smaller = CASES[release][name]
    saved, blank = [], Image.new("RGB", (2, 2))
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("ENDOGAMY_FIGURES", raising=False)
    monkeypatch.setattr("endogamy.plots.style.picture", lambda figure, *_: saved.append(figure) or blank)
    for changes in TRIALS.values():
        if "marriages" in changes:  # the long trial, which no parameter of a notebook shortens
            monkeypatch.setitem(changes, "marriages", 20_000)
    names = {"__name__": "__main__"}
    with matplotlib.rc_context():
        for number, cell in enumerate(cells_of(release, name)):
            exec(compile("#" + cell, f"{name}, cell {number}", "exec"), names)
            if cell.startswith(' tags=["parameters"]'):
                assert smaller.keys() <= names.keys()
                names |= {key: value for key, value in SMALL.items() if key in names} | smaller
    assert saved
    assert all(figure.axes for figure in saved)
