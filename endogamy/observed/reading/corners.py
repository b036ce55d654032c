"""Find the corner of a cross-table: the first row whose labels come again down a column."""

from collections import Counter
from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

from endogamy.checks import InputError
from endogamy.observed.reading.cells import is_number, key, quoted
from endogamy.observed.reading.headers import HeaderNotFoundError
from endogamy.observed.reading.sex_marks import without_sex
from endogamy.observed.reading.source import HEAD, MAX_LEVELS, Reading, Row, Sheet

WIDEST = MAX_LEVELS + 20  # cells of a row that are looked at
LABEL_COLUMNS = 10  # the wives' labels must be among this many columns
DEPTH = 20  # rows that are looked at beneath the last one that may be the header
FURTHEST = 500  # rows in which a table that comes too late is sought, in order to say where it is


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


def _most_share_an_end(names: set[str]) -> bool:
    """Whether half the labels start or end with one letter, as they do if they have a mark for the sex."""
    if len(names) < 2:
        return False
    starts = Counter(name[0] for name in names)
    ends = Counter(name[-1] for name in names)
    return max(2, len(names) / 2) <= max(*starts.values(), *ends.values())


def _differ_by_sex(down: set[str], across: set[str]) -> bool:
    """The first test is far quicker than the second, which would be made a thousand times."""
    if len(down & across) == 1:  # margins have no mark
        down, across = down - across, across - down
    return (_most_share_an_end(down) or _most_share_an_end(across)) and bool(without_sex(down, across).rests)


def _corner_in(rows: list[list[str]], at: int, reading: Reading) -> Corner | None:
    """The corner, if the row at this position is the header. Cells are given by their keys."""
    header, below = rows[at], rows[at + 1 :]
    is_one_short = len(below[0]) == len(header) + 1
    for column in range(min(len(header) - 1, LABEL_COLUMNS)):
        down = {row[column] for row in below if any(row[column + 1 :])} - {""}
        across = set(header[column + 1 :]) - {""}
        if _differ_by_sex(down, across):
            return Corner(at, column, column == 0 and is_one_short)
        starts_with_label = header[0] in down or reading.recode.changes(header[0])
        if column == 0 and is_one_short and starts_with_label:
            if _mostly_shared(down, set(header) - {""}, reading):
                return Corner(at, column, header[-1] != "")
        elif not is_number(header[column]) and _mostly_shared(down, across, reading):
            return Corner(at, column, False)
        if is_number(header[column]):  # labels never come after counts
            break
    return None


def _first_corner(rows: Sequence[Row], reading: Reading) -> Corner | None:
    """The corner, if one of the first `HEAD` rows has it. The others show what lies beneath."""
    keys = [list(map(key, cells[:WIDEST])) for _, cells in rows]
    for at in range(min(HEAD, len(keys) - 1)):
        if corner := _corner_in(keys, at, reading):
            return corner
    return None


def find_corner(sheet: Sheet, reading: Reading) -> Corner:
    """The corner of the table in a sheet's top rows. Otherwise an error that shows what is there."""
    if corner := _first_corner(list(islice(sheet.rows(), HEAD + DEPTH)), reading):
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
    """The number of a row below the top ones that heads a table, if one does within `FURTHEST` rows."""
    try:
        rows = list(islice(sheet.rows(), FURTHEST))
    except InputError:  # a stray quotation mark under the wrong separator is not the cause
        return None
    for start in range(HEAD, len(rows), HEAD):
        window = rows[start : start + HEAD + DEPTH]
        if corner := _first_corner(window, reading):
            return int(window[corner.row][0])
    return None
