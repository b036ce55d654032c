"""What nbval alone would let pass in the committed notebooks, and proof that it catches the rest."""

import base64
import contextlib
import io
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from PIL import Image

from endogamy import plots
from endogamy._internal.notebook_parameters import results_folder
from endogamy.notebook import check_sum
from endogamy.plots.plates import plates
from tools import gallery, pairs
from tools.notebooks import figure_path, scripts

NOTEBOOKS = Path(__file__).parents[2] / "notebooks"
with contextlib.chdir(NOTEBOOKS.parent):
    PAIRS = [script.absolute() for script in scripts()]


def outputs(script):
    cells = nbformat.read(script.with_suffix(".ipynb"), 4).cells
    return [output for cell in cells for output in cell.get("outputs", [])]


@pytest.mark.parametrize("script", PAIRS, ids=lambda script: script.stem)
def test_each_pair_is_in_step_and_executed(script):
    assert pairs.problems(script) == []


def test_the_committed_figures_are_those_in_the_notebooks_and_the_gallery(root):
    shown = {
        figure_path(output.metadata.figure): base64.b64decode(output.data["image/png"])
        for script in scripts()
        for output in outputs(script)
        if "figure" in output.get("metadata", {})
    }
    assert set(shown) == {*Path("figures").glob("*.png"), *Path("figures/beyond").glob("*.png")}
    assert [path.name[:5] for path in sorted(Path("figures").glob("*.png"))] == [
        f"fig{number:02}" for number in range(1, 21)
    ]
    for path, small in shown.items():
        assert Image.open(path).convert("RGB").reduce(2).tobytes() == Image.open(io.BytesIO(small)).tobytes()
    assert gallery.GALLERY.read_text(encoding="utf-8") == gallery.page()


def test_the_figures_command_draws_the_notebooks_data(root):
    texts = {output.get("data", {}).get("text/plain") for one in scripts()[:4] for output in outputs(one)}
    drawn = {f"{one.name}: {check_sum(one.figure)}": one.caption for one in plates()}
    assert len(drawn) == 20
    assert {*drawn, *drawn.values()} <= texts


@pytest.mark.parametrize("draw", [plots.marriage_table, lambda ax, cells: plots.histogram(ax, cells[0])])
def test_the_data_check_notices_a_changed_or_moved_count(draw):
    sums = set()
    for row in ([900, 901, 5], [900, 902, 5], [900, 5, 901]):
        figure, ax = plots.grid()
        draw(ax, [row, [1, 2, 3], [4, 5, 6]])
        sums.add(check_sum(figure))
    assert len(sums) == 3


def test_nbval_fails_when_the_acceptance_rule_is_off_by_one(root, tmp_path):
    shutil.copytree("endogamy", tmp_path / "endogamy")
    rules = tmp_path / "endogamy/engine/rules.py"
    text = rules.read_text()
    assert text.count("suitor >= aspiration") == 1
    rules.write_text(text.replace("suitor >= aspiration", "suitor > aspiration"))
    shutil.copy("notebooks/02_cloning.ipynb", tmp_path)
    done = subprocess.run(
        [
            sys.executable,
            "-m",
            "pytest",
            "-x",
            "--color=no",
            "--nbval",
            "--nbval-current-env",
            "02_cloning.ipynb",
        ],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(tmp_path)},
        capture_output=True,
        text=True,
    )
    # The first marriages of the library are those that are set beside the plain model's.
    assert "1 failed, 3 passed" in done.stdout
    assert "Cell outputs differ" in done.stdout
    assert "Comparison(plain_runs" in done.stdout


def papermill(tmp_path, name, *arguments):
    command = [sys.executable, "-m", "papermill", NOTEBOOKS / f"{name}.ipynb", "out.ipynb", *arguments]
    command.append("--no-request-save-on-cell-execute")  # it would write every picture anew after each cell
    settings = os.environ | {"JUPYTER_PATH": str(Path(sys.prefix, "share", "jupyter"))}
    return subprocess.run(command, cwd=tmp_path, env=settings, capture_output=True, text=True)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(["-p", "epsilom", "4"], "Did you mean 'epsilon'"), (["-y", "epsilon: true"], "must be a whole number")],
)
def test_plain_papermill_fails_on_a_wrong_parameter(tmp_path, arguments, message):
    done = papermill(tmp_path, "03_inheritance", *arguments)
    assert done.returncode
    assert message in done.stderr


def test_a_run_with_other_parameters_has_its_own_folder_and_true_captions(tmp_path):
    given = "{epsilon: 4, runs: 2, marriages: 5000, sample_every: 2000}"
    assert papermill(tmp_path, "04_achieved_status", "-y", given).returncode == 0
    folder = tmp_path / "results/04_achieved_status/epsilon=4,marriages=5000,runs=2,sample_every=2000"
    assert (folder / "fig18_m7_5k.png").exists()
    said = "\n".join(output.get("data", {}).get("text/plain", "") for output in outputs(tmp_path / "out.py"))
    assert "M7 with epsilon = 4, marriages = 5000, sample_every = 2000 after 5,000 marriages" in said
    assert not re.search("100,000|50 runs", said)


def test_a_parameter_cannot_lead_out_of_the_results_folder():
    folders = {results_folder("x", {"edges": text}) for text in ("../../a", "..\\..\\a", "....a", "a" * 500)}
    assert len(folders) == 4
    assert all(folder.parent == Path("results/x") and len(folder.name) < 100 for folder in folders)
