"""Reading and changing the values in a notebook's cell of parameters."""

import ast
import itertools
from collections.abc import Mapping

from nbformat import NotebookNode

from endogamy._internal.notebook_parameters import assignments

PARAMETERS = "parameters"
# The tags of the cells that papermill adds: the values that it was given, and notices of a failure.
INJECTED, FAILURE = "injected-parameters", "papermill-error-cell-tag"


def tags(cell: NotebookNode) -> list[str]:
    """A cell's tags."""
    return cell.metadata.get("tags", [])


def tagged(notebook: NotebookNode, tag: str) -> list[NotebookNode]:
    """The cells that have this tag."""
    return [cell for cell in notebook.cells if tag in tags(cell)]


def code(notebook: NotebookNode) -> list[NotebookNode]:
    """The cells that hold code."""
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def written_values(source: str) -> dict[str, str]:
    """What a cell assigns to each name, as it is written there."""
    return {name: str(ast.get_source_segment(source, value)) for name, value in assignments(source)}


def with_values(source: str, values: Mapping[str, str]) -> str:
    """A cell's text with these names given these values. Its comments and layout stay."""
    text = source.encode()  # ast counts columns in bytes
    line_lengths = map(len, text.splitlines(keepends=True))
    line_starts = [0, *itertools.accumulate(line_lengths)]
    for name, old in reversed(assignments(source)):  # from the end, so that earlier positions hold
        if name in values:
            assert old.end_lineno is not None
            assert old.end_col_offset is not None
            start = line_starts[old.lineno - 1] + old.col_offset
            end = line_starts[old.end_lineno - 1] + old.end_col_offset
            text = text[:start] + values[name].encode() + text[end:]
    return text.decode()


def papermills(notebook: NotebookNode) -> list[NotebookNode]:
    """The cells that papermill left in a notebook that it ran in place."""
    return tagged(notebook, INJECTED) + tagged(notebook, FAILURE)


def without_papermill(notebook: NotebookNode) -> NotebookNode:
    """Remove papermill's cells and timings, and write its values into the notebook's own parameters.

    A run in place then counts as what it amounts to: an edit of the parameters.
    """
    for injected in tagged(notebook, INJECTED):
        for cell in tagged(notebook, PARAMETERS):
            cell.source = with_values(cell.source, written_values(injected.source))
    added = papermills(notebook)
    notebook.cells = [cell for cell in notebook.cells if cell not in added]
    for cell in notebook.cells:
        cell.metadata.pop("papermill", None)
    return notebook
