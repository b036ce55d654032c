"""Find the row that names the columns."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import islice

from endogamy.checks import InputError, suggestion
from endogamy.observed.reading.cells import Cell, key, label, quoted
from endogamy.observed.reading.source import HEAD, Sheet

Header = tuple[int, list[int]]  # its position among a sheet's rows, and where in it the wanted columns are

MOST_SUGGESTED = 2_000  # names among which a near one is sought
FURTHEST = 2_000_000  # characters in which a header that comes too late is sought, to say where it is


class HeaderNotFoundError(InputError):
    """The top rows of a sheet lack the names or labels that were sought."""


def positions(header: Sequence[Cell], names: Sequence[str], place: str) -> list[int]:
    """Where each name is in a header, whatever its letter case or spaces. Messages call it `place`."""
    key_of = {cell: key(cell) for cell in set(header)}
    keys = [key_of[cell] for cell in header]
    for name in names:
        if keys.count(key(name)) > 1:
            raise InputError(f"{place} has more than one column called {name!r}. Rename all but one.")
        if key(name) not in keys:
            hint = suggestion(name, map(label, header[:MOST_SUGGESTED]))
            raise HeaderNotFoundError(
                f"There is no column {name!r}.{hint} {place} has {quoted(header, 30)}. "
                "Name the columns with --wife and --husband, or use --table."
            )
    return [keys.index(key(name)) for name in names]


def _names_in(row: Sequence[Cell], wanted: set[str]) -> int:
    """How many of the wanted keys are in a row."""
    whole_row = key(" ".join(map(str, row)))
    if not any(name in whole_row for name in wanted):  # far quicker than a look at each cell
        return 0
    return len(wanted.intersection(map(key, set(row))))


def find_header(sheet: Sheet, names: Sequence[str]) -> Header:
    """The first of the top rows that has all the names. Otherwise an error about the nearest."""
    wanted = set(map(key, names))
    fits = []
    for _, row in sheet.head:
        has_several_cells = len(row) - row.count("") > 1
        fits.append((_names_in(row, wanted), has_several_cells))
        if fits[-1][0] == len(wanted):
            break
    best = fits.index(max(fits))
    number, header = sheet.head[best]
    try:
        return best, positions(header, names, f"Row {number}")
    except HeaderNotFoundError as error:
        if sheet.guessed_encoding:
            raise HeaderNotFoundError(f"{error} The file is not UTF-8, so it may need --encoding.") from None
        raise


def late_header(sheet: Sheet, names: Sequence[str]) -> int | None:
    """The number of a row below the top ones that has all the names, within `FURTHEST` characters."""
    wanted = set(map(key, names))
    searched = 0
    with suppress(InputError):  # a stray quotation mark under the wrong separator is not the cause
        for number, row in islice(sheet.rows(), HEAD, None):
            if len(row) >= len(wanted) and _names_in(row, wanted) == len(wanted):
                return int(number)
            searched += len(str(row))
            if searched > FURTHEST:
                break
    return None
