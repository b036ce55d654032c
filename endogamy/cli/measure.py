"""`endogamy measure`: measure endogamy in a file of real marriages."""

import argparse
import csv
import inspect
import json
import re
import sys
from typing import Any, TextIO

from endogamy.checks import InputError
from endogamy.cli.summaries import COMMANDS
from endogamy.files import as_path, check_target

DESCRIPTION = """\
Measure endogamy in real marriages: in-marriage, barriers, classes and log-linear
fits. FILE is text (perhaps compressed), xlsx, xls, ods, Stata, SPSS or Parquet, with
a row for each couple, a row for each cell with a weight, or a cross-table. The limits
are 250 MB and 5 million rows. The report opens with any doubt about its figures. All
notes on what was skipped or assumed go to standard error, and into the JSON."""
EXAMPLES = """\
examples:
  endogamy measure examples/couples.csv --wife her_rank --husband his_rank --by cohort
  endogamy measure cells.csv --wife her --husband him --weight n --json
  endogamy measure parish.xlsx --wife bride --husband groom --order serf,free,noble
  endogamy measure peers.csv --unordered --recode Duchess=Duke Countess=Earl
  endogamy measure castes.csv --table --unordered --plot castes.png"""


def add_parser(commands: Any) -> None:
    """Add the command and its options."""
    parser = commands.add_parser(
        "measure",
        help=COMMANDS["measure"],
        description=DESCRIPTION,
        epilog=EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.set_defaults(action=measure_file)
    parser.add_argument("data", metavar="FILE", help="the marriages")

    add = parser.add_argument_group("what the file holds").add_argument
    add("--wife", metavar="COL", help="the column of wives' statuses (default: wife)")
    add("--husband", metavar="COL", help="the column of husbands' statuses (default: husband)")
    add("--weight", metavar="COL", help="the column of counts of couples, or of survey weights")
    add("--weight-kind", choices=["counts", "survey"], help="which of those (default: judged from the rows)")
    add("--table", action="store_true", help="the file is a cross-table, wives in rows")
    add("--order", nargs="+", metavar="LABEL", help="text statuses from lowest to highest: low,mid,high")
    add("--unordered", action="store_true", help="the statuses are groups with no rank, such as religions")
    add("--missing", nargs="+", metavar="CODE", help="codes for a missing status, beyond blank, NA and so on")
    add("--recode", nargs="+", action="extend", metavar="FROM=TO", help="read one status as another")
    add("--couples", type=float, metavar="N", help="the sample size behind percentages or weighted counts")

    add = parser.add_argument_group("which rows").add_argument
    add("--by", metavar="COL", help="give a row of figures for each cohort, region or the like")
    add("--only", action="append", metavar="COL=VALUE", help="keep only such rows; may be repeated")
    add("--couple-id", nargs="+", metavar="COL", help="count rows that agree in these columns once")

    add = parser.add_argument_group("if the file is ambiguous").add_argument
    add("--sheet", metavar="NAME", help="the worksheet to read")
    add("--encoding", metavar="NAME", help="the code page, such as cp1251 or shift_jis")
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark, a point or a comma")

    add = parser.add_argument_group("the measure").add_argument
    add(
        "--bins", type=int, metavar="N", help="bins of equal weight (default: 100, past 150 distinct numbers)"
    )
    add("--strength", type=float, metavar="S", help="the weakest boundary that counts, 0 to 1 (default: 0.5)")
    add("--separate-scales", action="store_true", help="let a boundary differ between the sexes")
    add("--resamples", type=int, metavar="N", help="bootstrap resamples (default: 500)")
    add("--seed", type=int, metavar="N", help="the bootstrap's seed (default: 0)")

    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print JSON in place of the report")
    add("--plot", metavar="FILE", help="draw the result, as .png, .pdf or .svg")
    add("--overwrite", action="store_true", help="replace the plot if it exists")


def _split_at_commas(text: str) -> list[str]:
    """A list in one argument. A label that has a comma of its own is quoted, as in CSV."""
    one_line = " ".join(text.splitlines())
    return next(csv.reader([one_line], skipinitialspace=True))


def _labels(given: list[str] | None) -> list[str] | None:
    """Labels come as several arguments, or as one with commas."""
    if given is None:
        return None
    if len(given) == 1:
        return _split_at_commas(given[0])
    return [label.removesuffix(",") for label in given]


def _conditions(given: list[str] | None) -> dict[str, str]:
    """The value wanted in each column."""
    only = {}
    for condition in given or ():
        column, sign, value = condition.partition("=")
        if not column or not sign or column in only:
            raise InputError("--only takes COL=VALUE, as in --only sex=female, and each column once.")
        only[column] = value
    return only


def _sides(change: str) -> list[str]:
    """FROM and TO. The sign in a label such as ">=12" does not divide them."""
    if change.count("=") == 1:
        return change.split("=")
    return re.split(r"(?<![<>])=", change)


def _changes(given: list[str] | None) -> dict[str, str]:
    """The new label for each old one. They come as several arguments, or as one with commas."""
    listed = []
    for argument in given or ():
        listed += _split_at_commas(argument) if len(_sides(argument)) > 2 else [argument.removesuffix(",")]
    changes: dict[str, str] = {}
    for change in listed:
        if len(_sides(change)) != 2:
            raise InputError(f"--recode takes FROM=TO, as in --recode Duchess=Duke, not {change!r}.")
        old, new = _sides(change)
        if changes.setdefault(old, new) != new:
            raise InputError(f"--recode changes {old!r} to both {changes[old]!r} and {new!r}. Keep one.")
    return changes


def _say(text: str, stream: TextIO) -> None:
    encoding = stream.encoding or "utf-8"  # a label may have letters that the terminal lacks
    stream.write(text.encode(encoding, "backslashreplace").decode(encoding) + "\n")


def measure_file(args: argparse.Namespace) -> None:
    """Measure the file, draw it if asked, and print the result."""
    from endogamy.observed import measure

    if args.plot is not None:
        if as_path(args.plot).resolve() == as_path(args.data).resolve():
            raise InputError("--plot names the data file. Choose another name.")
        check_target(args.plot, args.overwrite)
    given: dict[str, Any] = vars(args) | {
        "order": _labels(args.order),
        "missing": _labels(args.missing),
        "only": _conditions(args.only),
        "recode": _changes(args.recode),
    }
    options = {name: given[name] for name in inspect.signature(measure).parameters if given[name] is not None}
    result = measure(**options)
    if args.plot is not None:
        from endogamy import plots

        plots.save(result.plot(), args.plot, args.overwrite)
    for note in result.notes:
        _say(f"Note: {note}", sys.stderr)
    if args.json:
        _say(json.dumps(result.to_dict(), indent=2), sys.stdout)
    else:
        _say(result.summary(), sys.stdout)
