"""Measure the tables of docs/benchmark.md.

python -m benchmarks                   print them all
python -m benchmarks --update          and write them into the page
python -m benchmarks sweeps explorer   only the sections whose headings hold one of these words
"""

import argparse
import contextlib
import io
import re
from collections.abc import Callable
from pathlib import Path

from benchmarks import speed, sweeps
from endogamy.notebook import markdown_table

PAGE = Path(__file__).parents[1] / "docs" / "benchmark.md"
TABLE = re.compile(r"^\|.*(?:\n\|.*)*", re.MULTILINE)


def sweep_tables() -> list[str]:
    """The tables that `benchmarks.sweeps` prints."""
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        sweeps.main()
    return TABLE.findall(printed.getvalue())


# The page's headings, and what measures the tables under each.
SECTIONS: dict[str, Callable[[], list[str]]] = {
    "Against C and Mesa": lambda: [markdown_table(speed.peers(), 1)],
    "Larger runs": lambda: [markdown_table(speed.scaling(), 1), markdown_table(speed.whole_experiment(), 1)],
    "Extensions": lambda: [markdown_table(speed.extensions(), 1)],
    "Compiling": lambda: [markdown_table(speed.compiling(), 1)],
    "Sweeps": sweep_tables,
    "The explorer": lambda: [markdown_table(speed.explorer())],
}


def updated(page: str, heading: str, tables: list[str]) -> str:
    """A page with new tables in place of those under one heading."""
    before, line, rest = page.partition(f"## {heading}\n")
    section, next_heading, after = rest.partition("\n## ")
    if len(TABLE.findall(section)) != len(tables):
        raise SystemExit(f"error: the page should have {len(tables)} table(s) under '{heading}'.")
    new = iter(tables)
    section = TABLE.sub(lambda _: next(new), section)
    return before + line + section + next_heading + after


def main() -> None:
    """Measure the sections that the command line asks for."""
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("words", nargs="*", type=str.lower)
    parser.add_argument("--update", action="store_true")
    args = parser.parse_args()
    headings = list(SECTIONS)
    if args.words:
        headings = [heading for heading in SECTIONS if any(word in heading.lower() for word in args.words)]
    if not headings:
        parser.error("no heading holds any of these words")

    for heading in headings:
        tables = SECTIONS[heading]()
        print(f"## {heading}", *tables, sep="\n\n", end="\n\n", flush=True)
        if args.update:
            page = updated(PAGE.read_text(encoding="utf-8"), heading, tables)
            PAGE.write_text(page, encoding="utf-8")


if __name__ == "__main__":
    main()
