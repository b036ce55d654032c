"""Find the corner of a cross-table: the first row whose labels come again down a column."""

from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

from endogamy.observed.cells import is_number, key, quoted
from endogamy.observed.headers import HeaderNotFoundError
from endogamy.observed.labels import without_sex
from endogamy.observed.source import HEAD, MAX_LEVELS, Reading, Row, Sheet

WIDEST = MAX_LEVELS + 20  # cells of a row that are looked at
LABEL_COLUMNS = 10  # the wives' labels must be among this many columns
FURTHEST = 1_000  # rows in which a table that comes too late is sought, in order to say where it is


class Corner(NamedTuple):
    """The header's position among the rows, the column of labels, and whether the corner cell is left out."""

    row: int
    column: int
    is_left_out: bool


def _mostly_shared(down: set[str], across: set[str], reading: Reading) -> bool:
    """Whether two sides have mostly the same labels, as written or as recoded."""
    fewest = max(2, min(len(down), len(across)) / 2)
    if len(down & across) >= fewest:
        return True
    if not reading.recode.old_labels:
        return False
    new_down = {name: key(reading.recode(name)) for name in down}
    new_across = {key(reading.recode(name)) for name in across}
    return sum(name in new_across for name in new_down.values()) >= fewest


def _corner_in(rows: list[list[str]], at: int, reading: Reading) -> Corner | None:
    """The corner, if the row at this position is the header. Cells are given by their keys."""
    header, below = rows[at], rows[at + 1 :]
    is_one_short = len(below[0]) == len(header) + 1
    for column in range(min(len(header), LABEL_COLUMNS)):
        down = {row[column] for row in below if any(row[column + 1 :])} - {""}
        if without_sex(down, header[column + 1 :]):
            return Corner(at, column, column == 0 and is_one_short)
        starts_with_label = header[0] in down or reading.recode.changes(header[0])
        if column == 0 and is_one_short and starts_with_label:
            if _mostly_shared(down, set(header) - {""}, reading):
                return Corner(at, column, header[-1] != "")
        elif not is_number(header[column]) and _mostly_shared(
            down, set(header[column + 1 :]) - {""}, reading
        ):
            return Corner(at, column, False)
        if is_number(header[column]):  # labels never come after counts
            break
    return None


def _first_corner(rows: Sequence[Row], reading: Reading) -> Corner | None:
    keys = [list(map(key, cells[:WIDEST])) for _, cells in rows]
    for at in range(len(keys) - 1):
        if corner := _corner_in(keys, at, reading):
            return corner
    return None


def find_corner(sheet: Sheet, reading: Reading) -> Corner:
    """The corner of the table in a sheet's top rows. Otherwise an error that shows what is there."""
    if corner := _first_corner(sheet.head, reading):
        return corner
    wide_rows = [row for row in sheet.head if len(row[1]) > 2]
    top, across = (wide_rows or sheet.head)[0]
    down = [cells[0] for number, cells in sheet.head if number > top]
    raise HeaderNotFoundError(
        "Found no cross-table. It needs the same labels along the top and down the side, but row "
        f"{top} has {quoted(across)} and the first column has {quoted(down) or 'nothing'}. "
        "If each sex has labels of its own, match them with --recode."
    )


def late_corner(sheet: Sheet, reading: Reading) -> int | None:
    """The number of a row near or below the last of the top ones that heads a table."""
    rows = list(islice(sheet.rows(), FURTHEST))
    for start in range(HEAD // 2, len(rows), HEAD // 2):
        window = rows[start : start + HEAD]
        if corner := _first_corner(window, reading):
            return int(window[corner.row][0])
    return None
