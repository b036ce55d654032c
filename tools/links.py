"""Keeping a notebook's relative links alive when it is written to another folder."""

import os
import re
from pathlib import Path

from nbformat import NotebookNode

from tools import pairs

# The path in `[text](path#anchor)`, unless it is an address, an anchor alone, or a path from the root.
RELATIVE_LINK = re.compile(r"(?<=\]\()(?![a-z]+:|/)[^)#\s]+")


def move(notebook: NotebookNode, old: Path, new: Path) -> None:
    """Rewrite the links in a notebook's text and outputs, from the `old` folder to the `new`."""

    def from_new_folder(link: re.Match[str]) -> str:
        return Path(os.path.relpath(old / link[0], new)).as_posix()

    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = RELATIVE_LINK.sub(from_new_folder, cell.source)
    for output in pairs.outputs(notebook.cells):
        formats = output.get("data", {})
        if "text/markdown" in formats:
            formats["text/markdown"] = RELATIVE_LINK.sub(from_new_folder, formats["text/markdown"])
