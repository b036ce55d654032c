"""`endogamy run`: simulate a model, print a summary and save the runs."""

import argparse
import textwrap
from typing import Any

import xarray as xr

from endogamy.cli.options import add_command, add_model_options, model_from
from endogamy.cli.summaries import COMMANDS
from endogamy.files import check_target
from endogamy.measures import summarise
from endogamy.measures.small_societies import chance_warning
from endogamy.measures.tables import MOST_LEVELS
from endogamy.model import Model, describe
from endogamy.simulation import simulate
from endogamy.storage import save

EXAMPLES = """\
endogamy run M6
endogamy run M6 --runs 50 --seed 1 --epsilon 4 --out m6.nc
endogamy run M1 --levels 4 --epsilon 1 --female-distribution 8,4,2,1"""


def add_parser(commands: Any) -> None:
    """Add the `run` command."""
    parser = add_command(commands, "run", COMMANDS["run"], EXAMPLES)
    parser.add_argument("--out", metavar="FILE", help="save the runs as netCDF")
    parser.add_argument("--overwrite", action="store_true", help="replace FILE if it exists")
    add_model_options(parser)
    parser.set_defaults(action=run)


def run(args: argparse.Namespace) -> None:
    """Simulate, having first made sure that the result can be saved."""
    model = model_from(args)
    if args.out is not None:
        check_target(args.out, args.overwrite)
    runs = simulate(model, args.runs, args.seed, args.workers)
    if args.out is not None:
        save(runs, args.out, args.overwrite)
    print(report(model, runs))
    if args.out is not None:
        print(f"Saved to {args.out}")


def report(model: Model, runs: xr.Dataset) -> str:
    """A few lines on the last window of the runs that reached it."""
    finished = runs["completed"].values == model.marriages
    lines = [
        f"{describe(model)}, seed {runs.attrs['seed']}: "
        f"{finished.sum():,} of {len(finished):,} runs reached {model.marriages:,} marriages"
    ]
    if model.levels > MOST_LEVELS:
        lines.append(f"There is no summary, because classes are sought on at most {MOST_LEVELS:,} levels.")
    elif finished.any():
        last = summarise(runs.isel(t=[-1])).isel(t=0, run=finished)
        lines.append(f"{'In their last window':<26}{'mean':>8}  range")
        for measure in last.values():
            values = measure.values
            span = f"{values.min():.3g} to {values.max():.3g}"
            lines.append(f"  {measure.long_name:<24}{values.mean():8.2f}  {span}")
        if caution := chance_warning(model):
            lines.append(textwrap.fill(caution, width=80))
    return "\n".join(lines)
