"""Couples from a sheet with a row for each couple, or a row for each cell with a weight."""

from collections import deque
from collections.abc import Iterator, Sequence
from itertools import islice
from operator import itemgetter

import numpy as np
import pandas as pd

from endogamy.checks import InputError
from endogamy.observed.reading.cells import Cell, counted, is_number, label, quoted, some_rows
from endogamy.observed.reading.columns import read_columns
from endogamy.observed.reading.edge_rows import FOOT, EdgeRows
from endogamy.observed.reading.headers import Header
from endogamy.observed.reading.source import SPOUSES, Reading, Row, Sheet

# Every cell of every row is compared with these, so they are spelled out. They only raise a doubt.
TOTALS = {"total", "Total", "TOTAL", "subtotal", "Subtotal", "SUBTOTAL"}
TOTALS |= {"grand total", "Grand total", "Grand Total", "GRAND TOTAL"}
MARGINS = TOTALS | {"all", "All", "ALL"}


def _body(sheet: Sheet, header_at: int, used: list[int], reading: Reading) -> Iterator[Row]:
    """The rows under the header, without any row of units or closing notes."""
    rows = islice(sheet.rows(), header_at + 1, None)
    first = list(islice(rows, 4 * FOOT))
    held_back = deque(first)
    skipped = []
    if first and EdgeRows(first, used, reading).is_units(*first[0]):
        skipped.append(held_back.popleft())
    for row in rows:
        yield held_back.popleft()
        held_back.append(row)

    edges = EdgeRows([*first, *held_back], used, reading)
    while held_back and len(skipped) < FOOT and edges.is_closing_note(*held_back[-1]):
        skipped.append(held_back.pop())
    for number, cells in sorted(skipped):
        reading.notes.append(f"Skipped row {number}, a note or total: {quoted(filter(label, cells), 3)}.")
    yield from held_back


def _has_row_names(sheet: Sheet, header_at: int) -> bool:
    """Whether each row starts with a name of its own, for which the header has no cell, as R writes them."""
    if not sheet.separator:
        return False
    header, *rows = (row for _, row in sheet.head[header_at:])
    longer = [row for row in rows if len(row) == len(header) + 1]
    if len(longer) < max(2, 0.8 * len(rows)):
        return False
    if not any(row[-1] for row in longer):  # only a separator at the end of each row
        return False
    if sheet.separator == "," and rows[0][0] not in ("0", "1"):  # a decimal comma may have split a cell
        return False
    return len({row[0] for row in longer}) == len(longer)


def _refuse_couples_above_header(sheet: Sheet, header_at: int, used: list[int], reading: Reading) -> None:
    """They get there when the header is sorted along with the data."""

    def is_value(row: Sequence[Cell], column: int) -> bool:
        return column < len(row) and (is_number(row[column]) or reading.is_in_given_order(row[column]))

    top = sheet.head[header_at][0]
    for number, row in sheet.head[:header_at]:
        if all(is_value(row, column) for column in used[:3]):
            raise InputError(
                f"Row {number} looks like a couple above the header in row {top}. Move or delete it."
            )


def _padded(rows: Iterator[Row], width: int) -> Iterator[Row]:
    """A worksheet's rows, with the empty cells at their ends put back."""
    for number, row in rows:
        if len(row) < width:
            row = [*row, *[""] * (width - len(row))]
        yield number, row


def _checked(rows: Iterator[Row], header: Row, named: int, separator: str) -> Iterator[Row]:
    """A text file's rows, each of which needs a cell for each of the `named` columns.

    All may end in more separators than the header does. If only some do, a cell holds a separator.
    """
    top, names = header
    first_width = None
    for number, row in rows:
        if len(row) != first_width:
            is_short = len(row) < named
            has_extra_values = bool("".join(row[len(names) :]).strip())
            is_longer_than_usual = first_width is not None and len(row) > len(names)
            if is_short or has_extra_values or is_longer_than_usual:
                raise InputError(
                    f"Row {number} has {counted(len(row), 'cell')}, but the header in row {top} has "
                    f"{len(names)}: {quoted(row)}. "
                    f"Give each row every cell, and quote any that holds {separator!r}."
                )
            first_width = first_width or len(row)
        yield number, row


def _used_cells(rows: Iterator[Row], used: list[int], reading: Reading) -> tuple[list[int], np.ndarray]:
    """The rows' numbers, and a table of their cells in the columns that are read."""
    pick = itemgetter(*used)
    is_weighted = "weight" in reading.columns
    numbers, cells, subtotals = [], [], []
    for number, row in rows:
        if row[0] in TOTALS and 0 not in used:
            raise InputError(f"Row {number} looks like a total among the data: {quoted(row)}. Delete it.")
        if is_weighted and not MARGINS.isdisjoint(row) and MARGINS.isdisjoint(pick(row)):
            subtotals.append(number)
        numbers.append(number)
        cells.extend(pick(row))
    if subtotals:
        reading.doubt(
            f"Used {some_rows(subtotals)}, marked 'Total' or 'All' in another column. "
            "If they add up other rows, couples count twice: delete them, or choose rows with --only."
        )
    return numbers, np.array(cells, dtype=object).reshape(-1, len(used))


def _with_blank_rows(
    sheet: Sheet, top: int, numbers: list[int], cells: np.ndarray
) -> tuple[list[int], np.ndarray]:
    """Put back the rows of empty cells above the last couple. Spreadsheets pad the end with such rows."""
    passed_over = np.setdiff1d(np.arange(top + 1, numbers[-1]), numbers, assume_unique=True)
    blank = list(filter(sheet.is_blank, passed_over.tolist()))
    places = np.searchsorted(numbers, blank)
    return sorted(numbers + blank), np.insert(cells, places, "", axis=0)


def read_records(sheet: Sheet, found: Header, reading: Reading) -> pd.DataFrame:
    """The couples under the header that `find_header` found."""
    header_at, used = found
    top, names = sheet.head[header_at]
    if _has_row_names(sheet, header_at):
        reading.notes.append("Took the first cell of each row for its name, since the header is one short.")
        names = ["", *names]
        used = [column + 1 for column in used]
    _refuse_couples_above_header(sheet, header_at, used, reading)

    named = max(column for column, name in enumerate(names) if label(name)) + 1
    rows = _body(sheet, header_at, used, reading)
    if sheet.separator:
        rows = _checked(rows, (top, names), named, sheet.separator)
    else:
        rows = _padded(rows, max(used) + 1)
    numbers, cells = _used_cells(rows, used, reading)
    if not numbers:
        raise InputError(f"There are no couples under the header in row {top}. Give each a row of its own.")
    # Where other columns would show a couple, as by its number or weight, a blank row is only a spacer.
    if named == len(SPOUSES):
        numbers, cells = _with_blank_rows(sheet, top, numbers, cells)
    return read_columns(cells, numbers, sheet.usual_decimal, reading)
