"""`endogamy plot`."""

import argparse
from pathlib import Path
from typing import Any

from endogamy.checks import InputError
from endogamy.cli.options import add_command
from endogamy.files import check_target
from endogamy.storage import load


def add_parser(commands: Any) -> None:
    parser = add_command(
        commands,
        "plot",
        "draw the paper's five panels for saved runs",
        "endogamy plot m6.nc\n"
        "endogamy plot m6.nc --t 30000 --run 7 --out early.pdf\n"
        "endogamy plot m6.nc --history",
    )
    parser.add_argument("file", metavar="FILE", help="a file saved by `endogamy run`")
    view = parser.add_mutually_exclusive_group()
    view.add_argument("--t", type=int, metavar="N", help="the sample time, in marriages (default: the last)")
    view.add_argument(
        "--history", action="store_true", help="draw status and class boundaries over time instead"
    )
    parser.add_argument("--run", type=int, metavar="N", help="the run to show, from 0 (default: the first)")
    parser.add_argument("--out", metavar="IMAGE", help="a .png, .pdf or .svg file (default: FILE with .png)")
    parser.add_argument("--overwrite", action="store_true", help="replace IMAGE if it exists")
    parser.set_defaults(action=plot)


def plot(args: argparse.Namespace) -> None:
    from endogamy import plots

    runs, source = load(args.file), Path(args.file)
    out = check_target(
        args.out or source.with_name(source.stem + "_history" * args.history + ".png"), args.overwrite
    )
    if out.resolve() == source.resolve():
        raise InputError(f"The picture would replace {source}. Choose another name with --out.")
    figure = plots.history(runs, run=args.run) if args.history else plots.panels(runs, args.t, args.run)
    plots.save(figure, out, args.overwrite)
    print(f"Saved to {out}")
