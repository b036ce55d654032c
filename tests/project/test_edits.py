"""`make restore` and `make reset` keep a reader's version, publish none of it, and say what is left."""

import os
import subprocess
from pathlib import Path

import nbformat
import pytest

from tools import kernels, notebooks, pairs

RULE = ("ax.plot([0, height])", "ax.plot([5, height])")


def git(*arguments):
    person = ["-c", "user.name=test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false"]
    return subprocess.check_output(["git", *person, *arguments], text=True)


@pytest.fixture
def clone(tiny):
    notebooks.build(tiny)
    for command in (["init", "-q"], ["add", "."], ["commit", "-qm", "Publish"]):
        git(*command)
    return tiny


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def test_restoring_a_parameter_leaves_git_clean_without_drawing_anything(clone, monkeypatch, capsys):
    monkeypatch.delattr(kernels, "execute")  # another processor might draw other pixels
    for twin in (clone, clone.with_suffix(".ipynb")):
        edit(twin, "height = 1", "height = 4")
        notebooks.main(["restore"])
        assert git("status", "--porcelain") == ""
        assert "Reload Notebook" in capsys.readouterr().out

    edit(clone, "height = 1", "height = 4")
    notebook = pairs.tidy(pairs.newest(clone))
    notebook.cells.append(nbformat.v4.new_code_cell(""))  # as Shift-Enter leaves after the last cell
    pairs.write_script(clone, notebook)
    notebooks.main(["restore"])
    assert git("status", "--porcelain") == ""


def test_restoring_lists_an_edited_rule_and_does_not_publish_it(clone, capsys):
    edit(clone.with_suffix(".ipynb"), *RULE)
    edit(clone.with_suffix(".ipynb"), "height = 1", "height = 4")
    for _ in range(2):
        notebooks.main(["restore"])
        said = capsys.readouterr().out
        assert f"    -{RULE[0]}\n    +{RULE[1]}\n`make reset NB=tiny`" in said
        assert git("status", "--porcelain", "figures") == ""
        assert RULE[1] in clone.read_text()
        assert "height = 1" in clone.read_text()


@pytest.mark.parametrize("names", [[], ["tiny"]])
def test_resetting_keeps_the_readers_version_and_leaves_git_clean(clone, names):
    edit(clone, *RULE)
    clone.write_text(clone.read_text() + 'page.show(figure, "extra", "More.")\n')
    notebooks.build(clone)
    git("add", "figures/fig01_line.png")
    theirs = {path: path.read_bytes() for path in [clone, *Path("figures").rglob("*.png")]}
    assert len(theirs) == 3

    notebooks.main(["reset", *names])
    assert git("status", "--porcelain") == ""
    assert {path: Path("results/kept/1", path).read_bytes() for path in theirs} == theirs

    clone.with_suffix(".ipynb").write_text("damaged")
    notebooks.main(["reset", *names])
    assert git("status", "--porcelain") == ""
    assert Path("results/kept/2/notebooks/tiny.ipynb").read_text() == "damaged"
    assert Path("results/kept/1", clone).read_bytes() == theirs[clone]


def test_without_git_nothing_is_reset_and_no_edit_is_published(tiny, monkeypatch, capsys):
    monkeypatch.setenv("GIT_CEILING_DIRECTORIES", os.path.dirname(os.getcwd()))
    notebooks.build(tiny)
    figure = Path("figures/fig01_line.png").read_bytes()
    edit(tiny, *RULE)
    edit(tiny, "height = 1", "height = 4")
    notebooks.main(["restore"])
    assert "these edits remain" in capsys.readouterr().out
    with pytest.raises(SystemExit, match="needs git"):
        notebooks.main(["reset"])
    assert RULE[1] in tiny.read_text()
    assert Path("figures/fig01_line.png").read_bytes() == figure
