"""A pair of notebook files never loses an edit, whatever their times say."""

import json
import os

import jupytext
import nbformat
import pytest
from tornado.web import HTTPError

from endogamy import InputError
from tools import kernels, lab, notebooks, pairs


@pytest.fixture
def pair(tiny):
    """A pair as a build leaves it."""
    notebook = pairs.tidy(jupytext.read(tiny))
    for count, cell in enumerate(notebook.cells, 1):
        cell.execution_count, cell.outputs = count, [nbformat.v4.new_output("stream", text="done")]
    nbformat.write(notebook, tiny.with_suffix(".ipynb"))
    assert pairs.problems(tiny) == []
    return tiny, tiny.with_suffix(".ipynb")


@pytest.fixture
def contents(tmp_path, monkeypatch):
    """What opens and saves files under `make lab`."""
    monkeypatch.setenv("JUPYTER_DATA_DIR", str(tmp_path / "jupyter"))
    return lab.Contents(root_dir=str(tmp_path))


def edit(path, height):
    path.write_text(path.read_text().replace("height = 1", f"height = {height}"))


@pytest.mark.parametrize("side", [0, 1])
def test_an_edit_to_either_file_survives_though_the_other_is_newer(pair, side):
    edit(pair[side], 7)
    os.utime(pair[side], (0, 0))
    assert pairs.problems(pair[0]) == ["the .py and the .ipynb differ"]
    assert pairs.sync(pair[0]).cells[0].source == "height = 7"
    assert "height = 7" in pair[0].read_text()


@pytest.mark.parametrize("side", [0, 1])
@pytest.mark.parametrize("older", [0, 1])
def test_jupyterlab_shows_the_edited_side_with_the_outputs(pair, contents, side, older):
    edit(pair[side], 7)
    os.utime(pair[older], (0, 0))
    first, second = contents.get(pair[1].as_posix())["content"].cells
    assert first.source == "height = 7"
    assert second.outputs[0].text == "done"


def test_jupyterlab_hides_neither_of_two_edits(pair, contents):
    edit(pair[0], 7)
    edit(pair[1], 8)
    with pytest.raises(HTTPError, match="both were edited"):
        contents.get(pair[1].as_posix())


def test_saving_in_jupyterlab_changes_only_what_was_edited(pair, contents):
    before = [path.read_text() for path in pair]

    def save(height):
        sent = json.loads(json.dumps(contents.get(pair[1].as_posix())["content"]))
        sent["metadata"]["kernelspec"]["display_name"] = "Python 3 (ipykernel)"  # as the browser does
        sent["metadata"]["language_info"] |= {"version": "3.11.7", "file_extension": ".py"}
        sent["cells"][0]["source"] = f"height = {height}"
        contents.save({"type": "notebook", "format": "json", "content": sent}, pair[1].as_posix())
        return [path.read_text() for path in pair]

    assert save(1) == before
    assert save(4) == [text.replace("height = 1", "height = 4") for text in before]


def test_edits_to_both_files_are_refused_and_kept(pair):
    edit(pair[0], 7)
    edit(pair[1], 8)
    before = [path.read_bytes() for path in pair]
    with pytest.raises(InputError, match="both were edited"):
        notebooks.build(pair[0])
    assert [path.read_bytes() for path in pair] == before


def test_an_edit_made_during_a_build_is_kept(pair, monkeypatch):
    monkeypatch.setattr(kernels, "execute", lambda *_: edit(pair[1], 9))
    with pytest.raises(InputError, match="edited while it ran"):
        notebooks.build(pair[0])
    assert "height = 9" in pair[1].read_text()


@pytest.mark.parametrize(
    ("change", "problem"),
    [
        ({"execution_count": None, "outputs": []}, "not executed"),
        ({"outputs": [nbformat.v4.new_output("stream", name="stderr", text="50%")]}, "progress bar"),
        ({"outputs": [nbformat.v4.new_output("stream", name="stdout", text="\r   \r")]}, "progress bar"),
        ({"outputs": [nbformat.v4.new_output("display_data", {"image/png": "AAAA"})]}, "data check"),
        (
            {"outputs": [nbformat.v4.new_output("display_data", metadata={"experiment": {"x": 1}})]},
            "experiment",
        ),
        ({"metadata": {"tags": ["nbval-ignore-output"]}}, "exempts a cell"),
    ],
)
def test_what_nbval_would_let_pass_is_a_problem(pair, change, problem):
    notebook = nbformat.read(pair[1], 4)
    notebook.cells[-1].update(change)
    nbformat.write(notebook, pair[1])
    assert problem in " ".join(pairs.problems(pair[0]))
