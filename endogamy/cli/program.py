"""Reading the command line, running the command that it names, and reporting what went wrong."""

import argparse
import importlib
import os
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from endogamy import checks
from endogamy._internal.releases import VERSION
from endogamy.checks import InputError, StalledWarning
from endogamy.cli.interrupts import interruptible
from endogamy.cli.summaries import COMMANDS

PATHS = ("FILE", "DIR", "IMAGE")  # an argument that the help shows as one of these may start with ~


class Parser(argparse.ArgumentParser):
    """A parser that takes no abbreviations, offers the nearest flag, and keeps its errors short."""

    def parse_known_args(self, args=None, namespace=None):  # type: ignore[no-untyped-def]
        self.allow_abbrev = False
        parsed, unknown = super().parse_known_args(args, namespace)
        if unknown:
            self._refuse(unknown[0])
        self._expand_home_folder(parsed)
        return parsed, unknown

    def _refuse(self, word: str) -> NoReturn:
        flags: list[str] = []
        for action in self._actions:
            flags += action.option_strings
        flag, _, _ = word.partition("=")
        self.error(f"{word!r} is not understood.{checks.suggestion(flag, flags)}")

    def _expand_home_folder(self, parsed: argparse.Namespace) -> None:
        for action in self._actions:
            path = getattr(parsed, action.dest, None)
            if action.metavar in PATHS and isinstance(path, str | Path):
                expanded = os.path.expanduser(path)
                setattr(parsed, action.dest, type(path)(expanded))

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message}\nSee `{self.prog} --help`.\n")


def _parser(words: Sequence[str]) -> Parser:
    """A parser that lists every command, and knows the options of the one that these words name."""
    parser = Parser(
        prog="endogamy",
        description="Simulate Belding's (2004) models of class endogamy, and measure real marriages.",
        epilog="To begin: endogamy run M6 --out m6.nc, then endogamy plot m6.nc",
    )
    parser.add_argument("--version", action="version", version=f"endogamy {VERSION}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    asked = next((word for word in words if not word.startswith("-")), None)
    for name, summary in COMMANDS.items():
        if name == asked:
            importlib.import_module(f"endogamy.cli.{name}").add_parser(commands)
        else:
            commands.add_parser(name, help=summary)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. `argv` is the words after `endogamy`, by default those given to this process.

    Returns the exit status: 0 for success, 1 for bad input, 2 if no command is named, 130 after Ctrl-C, and
    141 if whatever read the output has closed it. A command line that cannot be understood raises
    `SystemExit` with status 2.
    """
    if argv is None:
        argv = sys.argv[1:]
    try:
        parser = _parser(argv)
        args = parser.parse_args(argv)
        if "action" not in args:
            parser.print_help()
            return 2
        with interruptible(), warnings.catch_warnings(action="default", category=StalledWarning):
            warnings.showwarning = _show_warning
            args.action(args)
            print(end="", flush=True)  # a closed pipe or a full disk shows here, not while Python exits
    except KeyboardInterrupt as error:
        _report("Interrupted.", error)
        return 130
    except BrokenPipeError:  # as in `endogamy ... | head`
        return 141
    except (InputError, OSError, ImportError, MemoryError) as error:
        cause = str(error) or "Out of memory."  # a MemoryError has no message
        _report(f"error: {cause}", error)
        return 1
    return 0


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    """Print a warning without the file and line that Python would add."""
    print(f"warning: {message}", file=sys.stderr)


def _report(message: str, error: BaseException) -> None:
    """Print a message, with any notes that were added to the error on its way here."""
    notes = getattr(error, "__notes__", [])
    print(message, *notes, file=sys.stderr)
