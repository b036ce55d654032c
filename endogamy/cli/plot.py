"""`endogamy plot`: draw saved runs or a sweep."""

import argparse
import json
from pathlib import Path
from typing import Any

from endogamy.checks import InputError
from endogamy.cli.options import add_command
from endogamy.cli.summaries import COMMANDS
from endogamy.files import check_target

ENDINGS = (".png", ".pdf", ".svg", ".gif")

EXAMPLES = """\
endogamy plot m6.nc
endogamy plot m6.nc --t 30000 --run 7 --out early.pdf
endogamy plot m6.nc --history
endogamy plot m6.nc --out talk.gif
endogamy plot sweep.csv --measures index,correlation --against epsilon"""


def add_parser(commands: Any) -> None:
    """Add the `plot` command."""
    parser = add_command(commands, "plot", COMMANDS["plot"], EXAMPLES)
    parser.add_argument("file", metavar="FILE", help="a file saved by `endogamy run`, or a sweep's .csv")
    parser.add_argument(
        "--out",
        metavar="IMAGE",
        help="a .png, .pdf or .svg file, or a .gif to animate a run (default: FILE with .png)",
    )
    parser.add_argument("--overwrite", action="store_true", help="replace IMAGE if it exists")

    runs = parser.add_argument_group("for saved runs, drawn as the paper's five panels")
    view = runs.add_mutually_exclusive_group()
    view.add_argument("--t", type=int, metavar="N", help="the sample time, in marriages (default: the last)")
    view.add_argument(
        "--history", action="store_true", help="draw status and class boundaries over time instead"
    )
    runs.add_argument("--run", type=int, metavar="N", help="the run to show, from 0 (default: the first)")

    sweep = parser.add_argument_group("for a sweep, drawn as means with 95% intervals")
    sweep.add_argument(
        "--measures", metavar="A,B", help="the columns to draw (default: classes, index, gap and your own)"
    )
    sweep.add_argument(
        "--against",
        metavar="NAME",
        help="a varied parameter, or t (default: t if the sweep kept every sample, else the parameter "
        "with the most values)",
    )
    parser.set_defaults(action=plot)


def plot(args: argparse.Namespace) -> None:
    """Draw a file, as a sweep if its name ends in .csv and otherwise as saved runs."""
    source = Path(args.file)
    if not source.is_file():
        raise InputError(f"There is no file {source}. Check the name, or make one with `endogamy run --out`.")
    ending = "_history.png" if args.history else ".png"
    out = check_target(args.out or source.with_name(source.stem + ending), args.overwrite)
    if out.resolve() == source.resolve():
        raise InputError(f"The picture would replace {source}. Choose another name with --out.")
    if out.suffix.lower() not in ENDINGS:
        raise InputError(f"The picture's name must end in 'png', 'pdf', 'svg' or 'gif', and {out} does not.")
    if source.suffix.lower() == ".csv":
        _plot_sweep(args, source, out)
    else:
        _plot_runs(args, source, out)
    print(f"Saved to {out}")


def _refuse(args: argparse.Namespace, flags: list[str], reason: str) -> None:
    """Refuse any of these flags that was given. A value of 0 counts as given."""
    for flag in flags:
        value = getattr(args, flag)
        if value is not None and value is not False:
            raise InputError(f"--{flag} {reason}. Leave it out.")


def _plot_runs(args: argparse.Namespace, source: Path, out: Path) -> None:
    from endogamy import plots
    from endogamy.storage import load

    _refuse(args, ["measures", "against"], "is for a sweep's .csv, not for saved runs")
    if out.suffix.lower() == ".gif":
        _refuse(args, ["t", "history"], "does not go with a .gif, which plays the whole run")
        plots.animate(load(source), out, args.run, args.overwrite)
    elif args.history:
        figure = plots.history(load(source), run=args.run)
        plots.save(figure, out, args.overwrite)
    else:
        figure = plots.panels(load(source), args.t, args.run)
        plots.save(figure, out, args.overwrite)


def _plot_sweep(args: argparse.Namespace, source: Path, out: Path) -> None:
    from endogamy import plots
    from endogamy.sweeps.reading import read_recipe, read_table

    _refuse(args, ["t", "history", "run"], "is for saved runs, not for a sweep")
    if out.suffix.lower() == ".gif":
        raise InputError("A sweep cannot be animated. Give --out a .png, .pdf or .svg file.")
    recipe = read_recipe(source)
    table = read_table(source, recipe)
    measures = None
    if args.measures is not None:
        measures = [name.strip() for name in args.measures.split(",")]
    title = "" if "model" in table else _sweep_title(recipe)
    figure = plots.sweep(table, measures, args.against, title)
    plots.save(figure, out, args.overwrite)


def _sweep_title(recipe: dict[str, Any]) -> str:
    """The model that a sweep started from, if its recipe still lies beside the table."""
    from endogamy.model import describe, saved_model

    try:
        model = saved_model(json.dumps(recipe["model"]))
        return f"Variations on {describe(model)}"
    except (ValueError, LookupError, TypeError, RecursionError):
        return ""
