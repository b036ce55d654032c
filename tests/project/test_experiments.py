"""A notebook with other parameters says so, and never replaces the published figures."""

import os
import subprocess
import sys
from pathlib import Path

import jupytext
import nbformat
import papermill
import pytest

from endogamy import InputError
from endogamy._internal.notebook_parameters import published
from tools import cells, experiments, kernels, lab, notebooks, pairs

PAGE = 'from endogamy import plots\nfrom endogamy.notebook import Page\npage = Page("tiny")'
SHOW = 'page.show(plots.grid()[0], "fig01_line", "Nothing.")'


@pytest.fixture
def said(tiny, run_cells, monkeypatch):
    """Run cells beside the tiny notebook."""
    monkeypatch.chdir("notebooks")
    return run_cells


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def contents(*folders):
    return {path: path.read_bytes() for folder in folders for path in Path(folder).iterdir()}


def test_the_published_run_says_where_its_figures_are_and_writes_none(said, tmp_path):
    text = said("height = 1", PAGE, SHOW)
    assert "`make` also saves them in `figures/`" in text
    assert "experiment" not in text
    assert not list(tmp_path.rglob("*.png"))


@pytest.mark.parametrize(
    "before",
    [
        ["height = 4", PAGE],
        ["height = 2 * 2", PAGE],
        ["height = 1", "# Parameters\nheight = 4\ncolour = 'red'\n", PAGE],
        ["height = 1", PAGE, "height = 2 * 2"],
        ["height = 1", PAGE, "%config InteractiveShell.colors = 'nocolor'\nheight = 4"],
    ],
)
def test_an_edited_parameter_is_announced_and_its_figures_kept_apart(said, tmp_path, before):
    text = said(*before, SHOW)
    assert (
        "This run uses height = 4 (published: 1).\nIts figures and tables are saved in results/tiny/height=4."
        in text
    )
    assert list(tmp_path.rglob("*.png")) == [tmp_path / "results/tiny/height=4/fig01_line.png"]


def test_a_chosen_folder_may_lie_in_the_home_folder(said, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    monkeypatch.setenv("ENDOGAMY_FIGURES", "~/talk")
    assert "The figures and tables are saved in ~/talk." in said("height = 1", PAGE, SHOW)
    assert list(tmp_path.rglob("*.png")) == [tmp_path / "home/talk/fig01_line.png"]


def test_the_record_holds_the_parameters_of_every_committed_notebook(root):
    """Without its entry, nothing would guard a notebook's figures. `make adopt` writes the entries."""
    assert published() == {script.stem: experiments.written(script) for script in notebooks.scripts()}


def test_an_array_may_stand_for_a_parameter(said):
    assert "height = [1, 2]" in said("import numpy\nheight = numpy.array([1, 2])", PAGE)


@pytest.mark.slow
def test_make_refuses_an_experiment_which_can_be_kept_and_undone(tiny):
    own = '# %%\n# Parameters\ncolour = "red"\n\n# %%\nfrom endogamy'  # this is not papermill's cell
    edit(tiny, "# %%\nfrom endogamy", own)
    notebooks.build(tiny)
    before, figures = contents("notebooks", "figures"), contents("figures")

    edit(tiny.with_suffix(".ipynb"), "height = 1", "height = 4")
    with pytest.raises(InputError, match=r"height = 4 \(published: 1\)[\s\S]*make restore NB=tiny"):
        notebooks.build(tiny)
    assert contents("figures") == figures

    notebooks.main(["restore"])
    assert contents("notebooks", "figures") == before
    assert "height = 4" in Path("results/tiny/height=4/tiny_edited.py").read_text()


@pytest.mark.parametrize("side", [".py", ".ipynb"])
def test_restoring_undoes_only_the_parameters_and_overwrites_no_earlier_copy(tiny, side):
    for kept in ("tiny_edited", "tiny_edited_2"):
        nbformat.write(pairs.tidy(jupytext.read(tiny)), tiny.with_suffix(".ipynb"))
        edit(tiny.with_suffix(side), "height = 1", "note = 'ε'; height = 4")
        assert experiments.restore(tiny)
        assert "note = 'ε'; height = 1\n" in tiny.read_text()
        assert "height = 4" in Path(f"results/tiny/height=4/{kept}{side}").read_text()
    assert not experiments.restore(tiny)


def test_adopting_makes_the_edited_values_the_published_ones(tiny):
    edit(tiny, "height = 1", 'height = 4  # tall\nLabels = [\n    "50%",\n    "#b",\n]')
    notebooks.main(["adopt", "tiny"])
    assert published() == {"tiny": {"height": "4", "Labels": '[\n"50%",\n"#b",\n]'}}
    assert not experiments.restore(tiny)


def test_a_copy_of_a_notebook_cannot_replace_its_figures(tiny, monkeypatch):
    notebook, about = pairs.tidy(jupytext.read(tiny)), {"figure": "fig01_line", "image/png": {"alt": ""}}
    notebook.cells[-1].outputs = [nbformat.v4.new_output("display_data", metadata=about)]
    nbformat.write(notebook, tiny.with_suffix(".ipynb"))
    copy = tiny.with_name("mine.py")
    copy.write_text(tiny.read_text())
    with pytest.raises(InputError, match="make adopt NB=mine"):
        notebooks.build(copy)
    notebooks.main(["adopt"])
    assert list(published()) == ["tiny"]

    notebooks.main(["adopt", "mine"])
    monkeypatch.setattr(
        kernels, "execute", lambda *_: kernels.Executed(notebook, {Path("fig01_line.png"): b""}, {})
    )
    with pytest.raises(InputError, match=r"belongs to notebooks/tiny\.py"):
        notebooks.build(copy)
    assert not Path("figures").exists()


def run_in_place(script, failed=False, **values):
    """Leave a pair as papermill does when it is given one name for its input and its output."""
    twin = script.with_suffix(".ipynb")
    nbformat.write(pairs.tidy(jupytext.read(script)), twin)
    papermill.execute_notebook(twin, twin, values, prepare_only=True)
    if failed:
        notebook = nbformat.read(twin, 4)
        notebook.cells[-1].outputs = [nbformat.v4.new_output("error", ename="E", evalue="", traceback=[])]
        with pytest.raises(papermill.PapermillExecutionError):
            papermill.execute.raise_for_execution_errors(notebook, str(twin))
    assert cells.papermills(nbformat.read(twin, 4))


@pytest.mark.parametrize("given", [{"height": 4}, {"height": 1}, {"hieght": 4, "failed": True}])
@pytest.mark.parametrize("then", [pairs.newest, pairs.sync], ids=["at once", "after make"])
def test_restoring_after_papermill_ran_in_place_leaves_none_of_its_cells(tiny, given, then):
    before = tiny.read_text()
    run_in_place(tiny, **given)
    then(tiny)
    assert experiments.restore(tiny)
    assert tiny.read_text() == before
    assert not cells.papermills(nbformat.read(tiny.with_suffix(".ipynb"), 4))
    assert "injected-parameters" in next(Path("results").rglob("tiny_edited.ipynb")).read_text()


def test_values_that_papermill_left_in_place_can_be_adopted(tiny):
    before = tiny.read_text()
    run_in_place(tiny, height=4)
    notebooks.main(["adopt"])
    pairs.sync(tiny)
    assert published() == {"tiny": {"height": "4"}}
    assert tiny.read_text() == before.replace("height = 1", "height = 4")


def test_jupyterlab_opens_a_notebook_that_papermill_ran_in_place(tiny, tmp_path, monkeypatch):
    monkeypatch.setenv("JUPYTER_DATA_DIR", str(tmp_path / "jupyter"))
    run_in_place(tiny, height=4)
    os.utime(tiny, (0, 0))
    opened = lab.Contents(root_dir=str(tmp_path)).get("notebooks/tiny.ipynb", require_hash=True)
    assert [cell.source[:10] for cell in opened["content"].cells] == ["height = 4", "from endog"]


@pytest.mark.slow
def test_a_run_of_your_own_takes_negative_numbers_and_its_links_lead_where_they_did(tiny):
    Path("docs").mkdir()
    Path("docs/model.md").touch()
    edit(tiny, "height = 1", "height = 1\nsteps = [0, 1]")
    text = "[a](tiny.py) [b](../docs/model.md#stalls) [c](#top) [d](https://example.org/x)"
    tiny.write_text(f"{tiny.read_text()}\n# %% [markdown]\n# {text}\n\n# %%\npage.say({text!r})\n")
    notebooks.main(["run", "tiny", "-p", "height", "-4", "-y", "steps: [-2]"])

    (written,) = Path("results/tiny").glob("height=-4,steps=-2*/tiny.ipynb")
    *_, markdown, code = nbformat.read(written, 4).cells
    moved = text.replace("(tiny", "(../../../notebooks/tiny").replace("(../docs", "(../../../docs")
    assert markdown.source == code.outputs[0].data["text/markdown"] == moved
    assert (written.parent / "../../../docs/model.md").exists()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("program", "height", "folder"),
    [([], 1, "defaults"), ([], 4, "height=4"), (["-m", "IPython"], 1, "defaults")],
)
def test_a_notebook_run_as_a_script_prints_its_text_and_saves_its_figures(tiny, program, height, folder):
    edit(tiny, "height = 1", f"height = {height}")
    settings = os.environ | {"IPYTHONDIR": "ipython"}
    said = subprocess.check_output([sys.executable, *program, tiny], text=True, env=settings)
    assert f"are saved in results/tiny/{folder}." in said
    assert said.endswith("fig01_line.png\nA line.\n\n")
    assert len(said) < 1000
    assert list(Path().rglob("*.png")) == [Path("results/tiny", folder, "fig01_line.png")]
