"""`endogamy figures`: write the paper's twenty figures."""

import argparse
from pathlib import Path
from typing import Any

from endogamy.checks import InputError
from endogamy.cli.options import add_command, add_run_options
from endogamy.cli.summaries import COMMANDS
from endogamy.files import check_target

EXAMPLES = """\
endogamy figures figures
endogamy figures print --format pdf"""


def add_parser(commands: Any) -> None:
    """Add the `figures` command."""
    parser = add_command(commands, "figures", COMMANDS["figures"], EXAMPLES)
    parser.add_argument("folder", metavar="DIR", help="where to write them; created if need be")
    parser.add_argument("--format", choices=("png", "pdf", "svg"), default="png", help="(default: png)")
    parser.add_argument("--overwrite", action="store_true", help="replace figures that are already there")
    add_run_options(parser)
    parser.set_defaults(action=figures)


def figures(args: argparse.Namespace) -> None:
    """Run the nine models, and save each figure as soon as it is drawn."""
    from endogamy.plots.plates import plates
    from endogamy.plots.style import save

    folder = Path(args.folder)
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Give the name of a folder.")
    for existing in sorted(folder.glob(f"fig[0-2][0-9]_*.{args.format}")):
        check_target(existing, args.overwrite)
    for figure, name, _ in plates(args.runs, args.seed, args.workers):
        folder.mkdir(parents=True, exist_ok=True)
        path = folder / f"{name}.{args.format}"
        save(figure, path, args.overwrite)
        print(path, flush=True)
