"""`endogamy sweep`: run a model under many settings and save a table."""

import argparse
import json
import textwrap
from collections import Counter
from decimal import Decimal, DecimalException
from pathlib import Path
from typing import Any

import pandas as pd

from endogamy import checks
from endogamy.checks import InputError
from endogamy.cli.options import add_command, add_model_options, flag_for, is_list, model_from, parse_value
from endogamy.cli.summaries import COMMANDS
from endogamy.measures.small_settings import chance_warning_for_sweep
from endogamy.model import parameters
from endogamy.sweeps import sweep
from endogamy.sweeps.plan import NAMED_FIELDS, check_count

MOST_BYTES = 50_000_000
MOST_SHOWN = 40

EXAMPLES = """\
endogamy sweep M6 --vary epsilon=4,9,19 --out epsilon.csv
endogamy sweep M9 --vary epsilon=2:20 --vary achieved-sd=0:4:0.5 --runs 20 --out phases.csv
endogamy sweep --vary model=M2,M5,M8 --every-sample --out learning.csv
endogamy sweep M2 --settings settings.json --scheduler tcp://127.0.0.1:8786"""


def add_parser(commands: Any) -> None:
    """Add the `sweep` command."""
    parser = add_command(commands, "sweep", COMMANDS["sweep"], EXAMPLES)
    group = parser.add_argument_group(
        "the sweep",
        "After Ctrl-C or a crash, give the same command again to resume. "
        "With more runs or more values, it computes only the new ones.",
    )
    source = group.add_mutually_exclusive_group(required=True)
    source.add_argument(
        "--vary",
        action="append",
        metavar="NAME=VALUES",
        help="a parameter, or `model`, and its values: 4,9,19 or FIRST:LAST[:STEP], which includes both "
        "ends. Repeat it to run every combination",
    )
    source.add_argument(
        "--settings",
        type=Path,
        metavar="FILE",
        help='a JSON file with a list, [{"epsilon": 4}, {"memory": 50}], or a grid, {"epsilon": [4, 9]}',
    )
    group.add_argument(
        "--every-sample", action="store_true", help="give a row for each sample time, not just the last"
    )
    group.add_argument(
        "--out",
        default="sweep.csv",
        metavar="FILE",
        help="the table (default: sweep.csv). What made it is saved beside it, in FILE.json",
    )
    group.add_argument("--overwrite", action="store_true", help="replace the table if it exists")
    group.add_argument("--scheduler", metavar="ADDRESS", help="run on a Dask cluster, not on this machine")
    add_model_options(parser)
    parser.usage = "%(prog)s [MODEL] (--vary NAME=VALUES ... | --settings FILE) [options]"
    parser.set_defaults(action=_run)


def _run(args: argparse.Namespace) -> None:
    settings = _grid(args.vary) if args.vary else _read(args.settings)
    _refuse_idle_flags(args, settings)
    table = sweep(
        model_from(args),
        settings,
        args.runs,
        args.seed,
        args.workers,
        every_sample=args.every_sample,
        out=args.out,
        overwrite=args.overwrite,
        scheduler=args.scheduler,
    )
    print(_means(table))
    if caution := chance_warning_for_sweep(table):
        print(textwrap.fill(caution, width=80))
    rows = "rows" if len(table) > 1 else "row"
    print(f"The table, with {len(table):,} {rows}, is in {args.out}.")


def _refuse_idle_flags(args: argparse.Namespace, settings: Any) -> None:
    """A flag that every setting overrides would be ignored in silence."""
    listed = settings if isinstance(settings, list) else [settings]
    if not listed or not all(isinstance(setting, dict) for setting in listed):
        return  # `sweep` says what is wrong with them
    for name in parameters():
        value = getattr(args, name, None)
        if value is None:
            continue
        flag = flag_for(name)
        if all(name in setting for setting in listed):
            raise InputError(f"{flag} would have no effect, because {name} is varied. Leave it out.")
        if name in NAMED_FIELDS and all(name in setting or "model" in setting for setting in listed):
            raise InputError(
                f"{flag} would have no effect, because each named model has its own {name}. "
                f"To override that, make it a setting, as in --vary {flag.removeprefix('--')}={value}."
            )


def _grid(flags: list[str]) -> dict[str, list[Any]]:
    """The values that each --vary gives to its parameter."""
    grid: dict[str, list[Any]] = {}
    for flag in flags:
        name, _, text = flag.partition("=")
        name = name.strip().replace("-", "_")
        if not text.strip():
            raise InputError(f"--vary needs a name and values, as in --vary epsilon=4,9,19, not {flag!r}.")
        if name in ("seed", "runs"):
            raise InputError(f"{name} cannot be varied. Each of the --runs has its own seed already.")
        checks.known([name], ["model", *parameters()])
        if name in grid:
            raise InputError(f"{name} is varied twice. Give all its values in one --vary.")

        if name == "model":
            grid[name] = _words(text)
        elif is_list(parameters()[name]):
            raise InputError(f"Each value of {name} is a list. Give them in a file, with --settings.")
        else:
            grid[name] = [parse_value(name, word) for word in _words(text)]
    return grid


def _words(text: str) -> list[str]:
    """Each value in a list such as 1:3,9, with its ranges written out."""
    words = []
    for item in text.split(","):
        if ":" in item:
            words += _range(item.strip())
        else:
            words.append(item.strip())
        check_count(len(words))
    return words


def _range(text: str) -> list[str]:
    """Decimal arithmetic makes 0:1:0.1 pass through 0.3, not 0.30000000000000004."""
    numbers = text.split(":")
    if len(numbers) == 2:
        numbers.append("1")
    try:
        first, last, step = map(Decimal, numbers)
        steps = (last - first) / step
        if not (step.is_finite() and steps.is_finite() and steps >= 0):
            raise ValueError(text)
    except (ValueError, DecimalException):
        raise InputError(
            f"A range is FIRST:LAST or FIRST:LAST:STEP, with a step that leads from the first to the last, "
            f"as in 1:20 or 0:4:0.5, not {text!r}."
        ) from None
    check_count(float(steps) + 1)
    return [str(first + k * step) for k in range(int(steps) + 1)]


def _read(path: Path) -> Any:
    """JSON in UTF-8, UTF-16 or UTF-32, with or without a byte-order mark."""
    if path.is_dir() or not path.exists():
        raise InputError(f"There is no file {str(path)!r}. Give the path of a JSON file, or use --vary.")
    with path.open("rb") as file:
        data = file.read(MOST_BYTES + 1)
    if len(data) > MOST_BYTES:
        raise InputError(f"{path} is larger than {MOST_BYTES // 10**6} MB. Split the sweep up.")
    try:
        return json.loads(data, object_pairs_hook=_each_name_once)
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{path} cannot be read as JSON: {error}. "
            'It should look like [{"epsilon": 4}, {"memory": 50}] or {"epsilon": [4, 9]}.'
        ) from error


def _each_name_once(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    for name, count in Counter(name for name, _ in pairs).items():
        if count > 1:
            raise ValueError(f"{name!r:.60} is given twice in one pair of braces")
    return dict(pairs)


def _means(table: pd.DataFrame) -> str:
    """A line for each setting, from the last row of each of its runs."""
    last_rows = table.drop_duplicates(["setting", "run"], keep="last")
    means = last_rows.groupby("setting").agg(
        classes=("classes", "mean"), index=("index", "mean"), stalled=("stalled", "sum")
    )
    means = means.round({"classes": 1, "index": 2})

    varied = table.loc[:, :"run"].drop(columns="run")  # the varied parameters come before the run's number
    varied = varied.drop_duplicates("setting").set_index("setting")
    shown = varied.join(means).reset_index().head(MOST_SHOWN)

    lines = [
        "Mean classes and index in the last window, and the number of runs that stalled:",
        shown.to_string(index=False, na_rep="-", max_colwidth=30),
    ]
    if len(means) > MOST_SHOWN:
        lines.append(f"and {len(means) - MOST_SHOWN:,} more settings.")
    return "\n".join(lines)
