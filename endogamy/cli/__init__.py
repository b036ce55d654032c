"""The `endogamy` command. Each subcommand is a module here, which is imported only when it is asked for."""

from endogamy.cli.program import Parser, main
from endogamy.cli.summaries import COMMANDS

__all__ = ["COMMANDS", "Parser", "main"]
