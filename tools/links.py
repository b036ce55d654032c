"""The relative links in a page or a notebook: where they lead, and keeping them alive when it is moved."""

import os
import re
from pathlib import Path

from nbformat import NotebookNode

from tools import pairs

# The path in `[text](path#anchor)`, unless it is an address, an anchor alone, or a path from the root.
RELATIVE_LINK = re.compile(r"(?<=\]\()(?![a-z]+:|/)[^)#\s]+")


def targets(page: Path) -> list[Path]:
    """The paths in the project that a page of Markdown or a notebook links to, in order."""
    found = RELATIVE_LINK.findall(page.read_text(encoding="utf-8"))
    paths = [Path(os.path.normpath(page.parent / link)) for link in found]
    return [path for path in paths if ".." not in path.parts]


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
