"""Keeping a notebook's .py and .ipynb in step without ever losing an edit.

`jupytext --sync` goes by file times, which git and editors make unreliable. We go by content:
each built .ipynb records a digest of its cells, which tells which side has been edited since.
If the twins have been brought in step after that, `in_step` tells.
"""

import hashlib
import json
from pathlib import Path

import jupytext
import nbformat
from nbformat import NotebookNode

from endogamy.checks import InputError
from endogamy.files import atomic
from tools import cells, in_step

METADATA = {
    "jupytext": {"formats": "ipynb,py:percent", "notebook_metadata_filter": "-jupytext.text_representation"},
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python", "pygments_lexer": "ipython3"},
}
# A cell's tags, and jupytext's record of the blank lines in the .py, without which a sync would change them.
KEPT = {"tags", "lines_to_next_cell", "lines_to_end_of_cell_marker"}


def digest(notebook: NotebookNode) -> str:
    """A digest of what a person edits: each cell's type, text and tags."""
    edited = [(cell.cell_type, cell.source.strip(), cells.tags(cell)) for cell in notebook.cells]
    return hashlib.sha256(json.dumps(edited).encode()).hexdigest()[:16]


def newest(script: Path) -> NotebookNode:
    """The side of the pair that holds the edits. If both do, refuse."""
    text = cells.without_papermill(jupytext.read(script))
    twin = script.with_suffix(".ipynb")
    if not twin.exists():
        return text
    try:
        notebook = cells.without_papermill(nbformat.read(twin, 4))
    except ValueError as error:
        raise InputError(f"{twin} is not a valid notebook. Repair it, or delete it to rebuild it.") from error
    if digest(notebook) == digest(text) or in_step.untouched(twin):
        return text
    if in_step.untouched(script):
        return notebook
    built = notebook.metadata.get("built_from")
    if digest(notebook) == built:
        return text
    if digest(text) == built:
        return notebook
    raise InputError(
        f"{script} and {twin} differ, and both were edited since they last agreed. Nothing was changed. "
        f"Compare them with `jupytext --diff {script} {twin}`, put what you want to keep in the .py, "
        "and delete the .ipynb."
    )


def sync(script: Path) -> NotebookNode:
    """Carry edits made in the .ipynb over to the .py, and return the notebook that the .py holds."""
    notebook = newest(script)
    if digest(notebook) != digest(jupytext.read(script)):
        write_script(script, notebook)
        in_step.note(script)
    return jupytext.read(script)


def write_script(script: Path, notebook: NotebookNode) -> None:
    """Replace the .py with this notebook's cells."""
    with atomic(script) as scratch:
        scratch.write_text(jupytext.writes(tidy(notebook), "py:percent"), encoding="utf-8")


def tidy(notebook: NotebookNode) -> NotebookNode:
    """Drop what differs from one run or machine to the next: times, versions and random cell ids."""
    notebook.metadata = nbformat.from_dict(METADATA | {"built_from": digest(notebook)})
    for number, cell in enumerate(notebook.cells):
        cell.id = f"cell-{number}"
        cell.metadata = {key: value for key, value in cell.metadata.items() if key in KEPT and value != []}
    return notebook


def outputs(executed: list[NotebookNode]) -> list[NotebookNode]:
    """Every output of these cells."""
    found = []
    for cell in executed:
        found += cell.get("outputs", [])
    return found


def stored_cells(script: Path) -> list[NotebookNode]:
    """The cells of a pair's .ipynb, or none if it has not been built."""
    twin = script.with_suffix(".ipynb")
    return nbformat.read(twin, 4).cells if twin.exists() else []


def built_from(script: Path) -> str | None:
    """The digest of the cells from which a pair was last built."""
    twin = script.with_suffix(".ipynb")
    return nbformat.read(twin, 4).metadata.get("built_from") if twin.exists() else None


def figures(script: Path) -> dict[str, str]:
    """The name and caption of each figure that a pair's .ipynb shows."""
    notes = [output.get("metadata", {}) for output in outputs(stored_cells(script))]
    return {note["figure"]: note["image/png"]["alt"] for note in notes if "figure" in note}


def experiment(executed: list[NotebookNode]) -> dict[str, str] | None:
    """What `Page` last said in these cells of a run with other parameters: its changes and its folder."""
    for output in reversed(outputs(executed)):
        if "experiment" in output.get("metadata", {}):
            return output.metadata["experiment"]
    return None


def problems(script: Path) -> list[str]:
    """Why a committed pair cannot be trusted. nbval would let each of these pass."""
    twin = script.with_suffix(".ipynb")
    if not (script.exists() and twin.exists()):
        return ["one file of the pair is missing"]
    notebook = nbformat.read(twin, 4)
    code = cells.code(notebook)
    shown = outputs(code)
    counts = [cell.execution_count for cell in code]

    found = []
    if digest(jupytext.read(script)) != digest(notebook):
        found.append("the .py and the .ipynb differ")
    if not shown or counts != list(range(1, len(code) + 1)):
        found.append("it was not executed from top to bottom")
    if any(map(_is_noise, shown)):
        found.append("it holds an error, a warning or a progress bar")
    if len(cells.tagged(notebook, cells.PARAMETERS)) != 1 or cells.papermills(notebook):
        found.append("it needs one parameters cell, and none injected")
    if experiment(code):
        found.append("it holds an experiment's results")
    if any(map(_mentions_nbval, code)):
        found.append("it exempts a cell from nbval")
    if any(map(_is_unchecked_picture, shown)):
        found.append("it shows a picture without a data check")
    return found


def _is_noise(output: NotebookNode) -> bool:
    text = output.get("text", "")
    is_erased_bar = "\r" in text or text.isspace()
    return output.output_type == "error" or output.get("name") == "stderr" or is_erased_bar


def _mentions_nbval(cell: NotebookNode) -> bool:
    return any("nbval" in text.lower() for text in [cell.source, *cells.tags(cell)])


def _is_unchecked_picture(output: NotebookNode) -> bool:
    return "image/png" in output.get("data", {}) and "figure" not in output.metadata
