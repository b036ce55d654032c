"""`endogamy explore`: open the explorer in JupyterLab."""

import argparse
import os
import sys
from pathlib import Path
from typing import Any

from endogamy import checks
from endogamy.checks import InputError
from endogamy.cli.options import add_command
from endogamy.cli.summaries import COMMANDS
from endogamy.files import atomic

INTRODUCTION = """# Explore the models

Choose **Run > Run All Cells**, then move the controls.

- **Strategy**: agents judge a suitor against the best match open to them (rational, S1), the best
  they have heard of (learning, S2), or themselves (interval, S3).
- **Epsilon** is how many levels lower they will go.
- **Inheritance**: children copy their parents, or get their average status.
- **Luck**: the standard deviation of the random part of a child's status. **Marriages** is time."""
CODE = 'from endogamy import paper_model\nfrom endogamy.explorer import explore\n\nexplore(paper_model("M6"))'

EXAMPLES = """\
endogamy explore
endogamy explore --notebook mine.ipynb -- --no-browser --port 9000"""


def add_parser(commands: Any) -> None:
    """Add the `explore` command."""
    parser = add_command(commands, "explore", COMMANDS["explore"], EXAMPLES)
    parser.add_argument(
        "--notebook",
        default="explorer.ipynb",
        metavar="FILE",
        help="the notebook; written only if it does not exist (default: explorer.ipynb)",
    )
    parser.add_argument("jupyter", nargs="*", metavar="-- OPTION", help="options for JupyterLab")
    parser.set_defaults(action=explore)


def explore(args: argparse.Namespace) -> None:
    """Write the explorer's notebook if it is missing, and open it."""
    checks.optional("ipywidgets", "explore")
    lab = checks.optional("jupyterlab.labapp", "explore")
    path = Path(args.notebook).absolute()
    if path.suffix != ".ipynb":
        raise InputError(f"A notebook's name ends in .ipynb, and {args.notebook} does not.")
    if not path.is_file():
        _write_notebook(path)
    os.environ["JUPYTER_PATH"] = str(Path(sys.prefix, "share", "jupyter"))  # this environment's kernel
    lab.main([str(path), "--allow-root", *args.jupyter])  # in containers, everyone is root


def _write_notebook(path: Path) -> None:
    nbformat = checks.optional("nbformat", "explore")
    cells = [nbformat.v4.new_markdown_cell(INTRODUCTION), nbformat.v4.new_code_cell(CODE)]
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    notebook = nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel})
    with atomic(path, overwrite=False) as scratch:
        nbformat.write(notebook, scratch)
