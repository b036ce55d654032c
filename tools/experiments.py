"""Leaving an experiment: putting the published parameters back, or publishing the new ones."""

import itertools
import shutil
from pathlib import Path

import jupytext
import nbformat
from nbformat import NotebookNode

from endogamy._internal.notebook_parameters import RECORD, differing, literals, published, results_folder
from tools import cells, edits, in_step, pairs
from tools.stamps import publish

HEADING = """\
# The parameters of the committed figures. A notebook with other values is an experiment, and `make`
# will not put its figures in their place. `make adopt` writes this file from the notebooks.
# Only the notebooks that are listed here are built, checked and published.
"""


def written(script: Path) -> dict[str, str]:
    """The plain values in a notebook's cell of parameters, as they are written there."""
    values = {}
    for cell in cells.tagged(pairs.newest(script), cells.PARAMETERS):
        texts = cells.written_values(cell.source)
        for name in literals([cell.source]):
            values[name] = "\n".join(line.strip() for line in texts[name].splitlines())
    return values


def adopt(chosen: list[Path], every: list[Path]) -> None:
    """Record the parameters of the chosen notebooks as the published ones."""
    before = published()
    record = before | {script.stem: written(script) for script in chosen}
    names = [script.stem for script in every if script.stem in record]
    sections = [_section(name, record[name]) for name in names]
    publish({RECORD: "\n".join([HEADING, *sections]).encode()})
    for name in names:
        if record[name] != before.get(name):
            print(f"{name}: its parameters are the published ones from here on.")


def _section(name: str, values: dict[str, str]) -> str:
    """A notebook's part of the record, in which a value's later lines are indented."""
    lines = [f"[{name}]"]
    for key, text in values.items():
        lines.append(f"{key} = " + text.replace("\n", "\n    "))
    return "\n".join(lines) + "\n"


def restore(script: Path) -> bool:
    """Copy an experiment to results/, then put the published values back in it. Other edits stay.

    The answer is whether it was an experiment. If so, its .ipynb is left without outputs, to be built.
    """
    values = published().get(script.stem)
    if not values:
        return False
    notebook, twin = pairs.newest(script), script.with_suffix(".ipynb")
    changed = differing(literals(cell.source for cell in cells.code(notebook)), values)
    stored = pairs.experiment(pairs.stored_cells(script))

    as_edited = pairs.digest(notebook)
    for cell in cells.code(notebook):
        _put_back(cell, values)
    was_edited = pairs.digest(notebook) != as_edited
    if not (was_edited or stored or _was_run_in_place(script)):
        return False

    folder = results_folder(script.stem, changed)
    if stored and not changed:  # the values were put back by hand, and the outputs are still the experiment's
        folder = Path(stored["folder"])
    for path in (script, twin):
        if path.exists():
            print(f"Your version is kept as {_keep(path, folder)}")
    pairs.write_script(script, notebook)
    built_from = pairs.built_from(script)
    unbuilt = pairs.tidy(jupytext.read(script))
    unbuilt.metadata["built_from"] = built_from
    publish({twin: (nbformat.writes(unbuilt) + "\n").encode()})
    in_step.note(script)
    return True


def other_edits(script: Path) -> list[str]:
    """How a notebook differs from the committed one, line by line. Without git, only whether it does."""
    notebook = pairs.newest(script)
    committed = edits.committed(script)
    if committed is None:
        is_as_built = pairs.built_from(script) in (None, pairs.digest(notebook))
        return [] if is_as_built else ["(Without git, the lines cannot be listed.)"]
    return edits.differences(jupytext.reads(committed.decode(), "py:percent"), notebook)


def _was_run_in_place(script: Path) -> bool:
    """Whether either file of a pair holds a cell that papermill added."""
    stored = nbformat.from_dict({"cells": pairs.stored_cells(script)})
    return bool(cells.papermills(stored) or cells.papermills(jupytext.read(script)))


def _put_back(cell: NotebookNode, values: dict[str, str]) -> None:
    """Undo a cell's changes to the parameters. Outside their own cell, only plain values count."""
    plain = literals([cell.source])
    wrong = set(differing(plain, values))
    if cells.PARAMETERS in cells.tags(cell):
        wrong |= set(values) - set(plain)
    cell.source = cells.with_values(cell.source, {name: values[name] for name in wrong})


def _keep(path: Path, folder: Path) -> Path:
    """Copy a file into a folder, under a name that is still free."""
    folder.mkdir(parents=True, exist_ok=True)
    copy = folder / f"{path.stem}_edited{path.suffix}"
    numbers = itertools.count(2)
    while copy.exists():
        copy = folder / f"{path.stem}_edited_{next(numbers)}{path.suffix}"
    shutil.copy(path, copy)
    return copy
