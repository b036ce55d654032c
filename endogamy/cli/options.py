"""Options that several commands share. A model's flags are made from its fields."""

import argparse
import dataclasses
import textwrap
from typing import Any

from endogamy import checks
from endogamy.checks import InputError
from endogamy.model import PAPER_MODELS, Model, model_kinds, paper_model, parameters


def add_command(commands: Any, name: str, summary: str, examples: str) -> argparse.ArgumentParser:
    """Add a subcommand whose help ends with examples, and return its parser.

    `commands` is what `add_subparsers` returned. `summary` is a phrase, and `examples` has a command a line.
    """
    return commands.add_parser(
        name,
        help=summary,
        description=summary[0].upper() + summary[1:] + ".",
        epilog="examples:\n" + textwrap.indent(examples, "  "),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )


def add_run_options(parser: argparse.ArgumentParser) -> None:
    """Add --runs, --seed and --workers."""
    parser.add_argument("--runs", type=int, default=50, metavar="N", help="number of runs (default: 50)")
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="random seed (default: 0)")
    parser.add_argument("--workers", type=int, metavar="N", help="threads to use (default: every core)")


def add_model_options(parser: argparse.ArgumentParser) -> None:
    """Add the model's name, the run options, and a flag for every parameter but users' own rules."""
    parser.usage = "%(prog)s [MODEL] [options]"
    parser.add_argument(
        "model",
        nargs="?",
        default="M1",
        metavar="MODEL",
        help="the paper's model to start from (default: M1). M1-M3 have clones, M4-M6 averaged status, "
        "M7-M9 luck too; each three are rational, learning and interval, in that order",
    )
    add_run_options(parser)
    seen = set()
    for name, kind in model_kinds().items():
        title = "model parameters" if kind is Model else f"extension: {name}"
        group = parser.add_argument_group(title)
        for field in dataclasses.fields(kind):
            if field.name not in seen and not _is_rule(field):
                seen.add(field.name)
                _add_field(group, field)


def _is_rule(field: dataclasses.Field[Any]) -> bool:
    return field.metadata.get("kind") == "rule"


def is_list(field: dataclasses.Field[Any]) -> bool:
    """Whether each value of a parameter is a list of numbers."""
    return not (_is_rule(field) or isinstance(field.default, str | int | float))


def _add_field(group: Any, field: dataclasses.Field[Any]) -> None:
    """Add the flag for one parameter."""
    explanation = field.metadata["help"]
    values_in_paper = {getattr(model, field.name, None) for model in PAPER_MODELS.values()}
    if len(values_in_paper) == 1 and field.default is not None:  # otherwise the default depends on MODEL
        explanation += f" (default: {field.default})"

    shapes = {bool: "true|false", int: "N", float: "X", str: "|".join(field.metadata["among"])}
    options = {
        "metavar": shapes.get(type(field.default), "X,X,..."),
        "help": explanation.replace("%", "%%"),
    }
    if isinstance(field.default, bool):  # the flag alone means true
        options |= {"nargs": "?", "const": "true"}
    group.add_argument(flag_for(field.name), **options)


def flag_for(name: str) -> str:
    """The flag that sets a parameter: `--achieved-sd` for `achieved_sd`."""
    return "--" + name.replace("_", "-")


def parse_value(name: str, text: str) -> Any:
    """Read typed text as the same kind of value as the parameter's default, or as a list of floats.

    `name` is as `Model` or an extension has it. The model checks the value's range.
    """
    fields = parameters()
    checks.known([name], list(fields))
    if _is_rule(fields[name]):
        raise InputError(
            f"{name} is a rule, which is a Python function, so it cannot be given on the command line. "
            f"Use Python: paper_model('M6', {name}=...)."
        )
    default = fields[name].default
    if isinstance(default, str):
        return text
    if isinstance(default, bool):
        return checks.choice(name, text.lower(), ("true", "false")) == "true"
    if isinstance(default, int | float):
        return _number(name, text)
    try:
        return [float(item) for item in text.split(",")]
    except ValueError:
        raise InputError(f"{name} must be numbers with commas between them, not {text!r}.") from None


def _number(name: str, text: str) -> int | float:
    try:
        if text.lstrip("+-").isdecimal():
            return int(text)
        return float(text)
    except ValueError:
        raise InputError(f"{name} must be a number, not {text!r}.") from None


def model_from(args: argparse.Namespace) -> Model:
    """The model that `add_model_options`'s arguments describe."""
    given = {}
    for name in parameters():
        text = getattr(args, name, None)
        if text is not None:
            given[name] = parse_value(name, text)
    return paper_model(args.model, **given)
