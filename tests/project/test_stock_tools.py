"""jupytext, papermill, nbval and scrapbook work on the notebooks as their own manuals say."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import jupytext
import nbformat
import pandas as pd
import pytest

from endogamy import InputError
from tools import notebooks, pairs

TABLE = """
# %%
import pandas as pd
from endogamy.notebook import estimate

page.table(pd.DataFrame({"third": [height / 3], "mean": [estimate([height])]}), name="thirds")
"""


def run(program, *arguments, **settings):
    environment = os.environ | {"JUPYTER_PATH": str(Path(sys.prefix, "share", "jupyter"))} | settings
    done = subprocess.run(
        [sys.executable, "-m", program, *map(str, arguments)], env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done


@pytest.mark.parametrize("older", ["*.py", "*.ipynb"])
def test_syncing_a_fresh_clone_changes_nothing(root, tmp_path, older):
    for script in notebooks.scripts():
        for twin in (script, script.with_suffix(".ipynb")):
            shutil.copy(twin, tmp_path)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    for path in tmp_path.glob(older):
        os.utime(path, (0, 0))
    run("jupytext", "--sync", *tmp_path.glob("*.ipynb"))
    assert [path.name for path in tmp_path.iterdir() if path.read_bytes() != before.get(path)] == []


@pytest.fixture
def pair(tiny):
    nbformat.write(pairs.tidy(jupytext.read(tiny)), tiny.with_suffix(".ipynb"))
    return {"py": tiny, "ipynb": tiny.with_suffix(".ipynb")}


def edit(path, old, new):
    assert f"height = {old}" in path.read_text()
    path.write_text(path.read_text().replace(f"height = {old}", f"height = {new}"))


@pytest.mark.parametrize("first", ["py", "ipynb"])
@pytest.mark.parametrize("second", ["py", "ipynb"])
@pytest.mark.parametrize("again", [3, 1], ids=["edited again", "undone"])
def test_after_a_sync_the_next_edit_to_either_twin_is_the_one_that_counts(pair, first, second, again):
    edit(pair[first], 1, 2)
    run("jupytext", "--sync", pair["ipynb"])
    edit(pair[second], 2, again)
    assert pairs.sync(pair["py"]).cells[0].source == f"height = {again}"


def test_after_a_sync_edits_to_both_twins_are_still_refused(pair):
    edit(pair["py"], 1, 2)
    run("jupytext", "--sync", pair["py"])
    edit(pair["py"], 2, 3)
    edit(pair["ipynb"], 2, 4)
    run("jupytext", "--diff", pair["py"], pair["ipynb"])  # which the refusal recommends
    with pytest.raises(InputError, match="both were edited"):
        pairs.sync(pair["py"])


def test_a_twin_can_be_edited_again_after_a_build_that_stopped(pair):
    edit(pair["ipynb"], 1, 2)
    pairs.sync(pair["py"])
    edit(pair["ipynb"], 2, 3)
    assert pairs.sync(pair["py"]).cells[0].source == "height = 3"


def test_an_outdated_matplotlibrc_neither_fails_nbval_nor_enters_a_notebook(tiny, tmp_path, monkeypatch):
    settings = tmp_path / "anns_home/matplotlibrc"
    settings.parent.mkdir()
    settings.write_text("savefig.jpeg_quality: 95\n")
    monkeypatch.setenv("MATPLOTLIBRC", str(settings))
    assert "anns_home" in run("matplotlib.colors").stderr

    notebooks.build(tiny)
    assert "anns_home" not in tiny.with_suffix(".ipynb").read_text()
    assert "2 passed" in run("pytest", "--nbval", "--nbval-current-env", tiny.with_suffix(".ipynb")).stdout


def test_a_warning_goes_to_the_terminal_and_not_into_the_published_notebook(tiny, capsys):
    tiny.write_text(tiny.read_text() + "\n# %%\nimport warnings\n\nwarnings.warn('Mind ' + 'the gap')\n")
    notebooks.build(tiny)
    assert "Mind the gap" in capsys.readouterr().err
    assert pairs.problems(tiny) == []


def test_papermill_leaves_numbers_that_pandas_and_scrapbook_read_and_nbval_passes(tiny):
    scrapbook = pytest.importorskip("scrapbook")
    tiny.write_text(tiny.read_text() + TABLE)
    notebooks.build(tiny)
    twin = tiny.with_suffix(".ipynb")
    assert not scrapbook.read_notebook(str(twin)).scraps

    run("papermill", twin, "two.ipynb", "-p", "height", 2, "--inject-paths")
    saved = pd.read_csv("results/tiny/height=2/thirds.csv")
    assert saved[["third", "mean", "height"]].iloc[0].tolist() == pytest.approx([2 / 3, 2, 2], rel=1e-14)
    scrap = pd.DataFrame(scrapbook.read_notebook("two.ipynb").scraps["thirds"].data)
    assert scrap[saved.columns].to_csv() == saved.to_csv()

    edit(tiny, 1, 4)
    notebooks.main(["run", "tiny"])
    assert pd.read_csv("results/tiny/height=4/thirds.csv")["height"].tolist() == [4]
    shutil.copy("results/tiny/height=4/tiny.ipynb", "four.ipynb")
    assert "3 passed" in run("pytest", "--nbval", "--nbval-current-env", "four.ipynb").stdout
