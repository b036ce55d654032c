"""Couples from a cross-table: wives down the side, husbands along the top."""

import re
from collections.abc import Iterable, Sequence
from itertools import islice, zip_longest

import numpy as np
import pandas as pd

from endogamy.checks import InputError
from endogamy.observed.reading import vocabulary
from endogamy.observed.reading.cells import UNCALCULATED, Cell, counted, is_number, key, label, quoted
from endogamy.observed.reading.corners import Corner
from endogamy.observed.reading.labels import order_of, renamed
from endogamy.observed.reading.margins import Side, read_counts
from endogamy.observed.reading.source import AS_WRITTEN, MAX_LEVELS, SPOUSES, Reading, Row, Sheet
from endogamy.observed.reading.values import NOT_A_COUNT, statuses

MOST_LINES = MAX_LEVELS + 2  # rows or columns, with room for totals
HUSBANDS = re.compile(r"husband|(bride)?groom|(m[ae]n|males?)\b")
REMARK = re.compile(r"(source|note)s?\b.*:")
GARBLED = re.compile(r"[^\0-\x7f]{3}|\\x[89]|[ƒ‚†‡ˆ‰¤¦¨¬¯¸]")  # another script read as Windows-1252
TOO_LARGE = f"A cross-table can have up to {MAX_LEVELS} levels. Merge some, or list the couples."


def _split_rows(
    rows: Iterable[Row], column: int, across: list[Cell], reading: Reading
) -> tuple[list[Row], Cell | None]:
    """The rows of counts, from their labels on, and any heading between the header and the first of them."""
    levels = set(map(key, across)) - {""}
    body: list[Row] = []
    heading = None
    for number, row in rows:
        name, *rest = row[column:] or [""]
        has_counts = any(map(is_number, rest)) and not REMARK.match(key(name))
        if has_counts or key(name) in levels or reading.recode.changes(name):
            body.append((number, [name, *rest]))
        else:
            reading.notes.append(f"Skipped row {number}, a note or heading: {quoted(filter(label, row), 3)}.")
            if label(name) and not body:
                heading = name
        if len(body) > MOST_LINES:
            raise InputError(TOO_LARGE)
    return body, heading


def _refuse_short_rows(body: list[Row], across: list[Cell]) -> None:
    width = max(i for i, cell in enumerate(across) if label(cell)) + 1
    for number, (_, *counts) in body:
        if len(counts) < width:
            raise InputError(
                f"Row {number} has {counted(len(counts), 'cell')} for {width} columns. {NOT_A_COUNT}"
            )


def _refuse_garbled(down: Side) -> None:
    for place, name in down.items():
        if GARBLED.search(name):
            raise InputError(
                f"{place} is neither UTF-8 nor Western European: it reads {quoted([name])}. "
                "Give the file's --encoding, such as cp1251 or shift_jis."
            )


def _columns_of_counts(cells: np.ndarray, down: Side, along: Side, reading: Reading) -> np.ndarray:
    """Mark the columns that are neither empty nor remarks."""
    levels = set(map(key, down)) - {""}
    kept = np.zeros(len(along), dtype=bool)
    for i, (place, name) in enumerate(along.items()):
        has_counts = any(is_number(cell) or cell == UNCALCULATED for cell in cells[:, i])
        kept[i] = has_counts or key(name) in levels
        if not kept[i] and any(map(label, [name, *cells[:, i]])):
            reading.notes.append(f"{place}: skipped {quoted([name])}, which has no counts.")
    return kept


def read_table(sheet: Sheet, found: Corner, reading: Reading) -> pd.DataFrame:
    """The couples in the table whose corner `find_corner` found."""
    rows = islice(sheet.rows(), found.row, None)
    top, header = next(rows)
    if found.is_left_out:
        header = ["", *header]
    corner, *across = header[found.column :]
    body, heading = _split_rows(rows, found.column, across, reading)
    if sheet.separator:
        _refuse_short_rows(body, across)

    columns = zip_longest(across, *(row[1:] for _, row in body), fillvalue="")
    grid = np.array(list(columns), dtype=object).T
    places = [f"Row {top}, column {found.column + 2 + i}" for i in range(grid.shape[1])]
    along = pd.Series(grid[0], places, dtype=object)
    down = pd.Series({f"Row {number}": row[0] for number, row in body}, dtype=object)
    cells = grid[1:]
    kept = _columns_of_counts(cells, down, along, reading)
    if not kept.any():
        raise InputError(f"The table under row {top} has no counts.")
    if sheet.guessed_encoding:
        _refuse_garbled(down)
    return table_couples(cells[:, kept], down, along[kept], heading or corner, sheet.usual_decimal, reading)


def _refuse_empty_or_repeated(side: Side) -> None:
    seen = set()
    for place, name in side.items():
        if not key(name):
            raise InputError(f"{place} has counts but no label, and is not a total. Label it.")
        identity = key(name), vocabulary.means_missing(name)  # the surname Na is not NA
        if identity in seen:
            raise InputError(f"{place}: the label {quoted([key(name)])} comes twice. Keep one.")
        seen.add(identity)


def _refuse_unmatched(side: Side, others: Sequence[Cell], other_side: str, reading: Reading) -> None:
    known = set(map(key, others))
    for place, name in side.items():
        if key(name) not in known and not reading.is_missing(name):
            raise InputError(
                f"{place}: {quoted([name])} is not among the labels {other_side}, {quoted(others)}. "
                "Make them agree with --recode, list every level with --order, or give --unordered."
            )


def _note_sorting(names: Sequence[Cell], reading: Reading) -> None:
    steps = np.diff(pd.to_numeric([key(name) for name in names], errors="coerce"))
    if (steps > 0).any() and (steps < 0).any():
        reading.doubt("Sorted the labels as numbers. For the table's own order, give --order.")


def _set_own_order(written: Side, read: Side, height: int, reading: Reading) -> None:
    """Take the order of the rows, unless the labels are numbers. The first `height` labels are the rows'."""
    rows = order_of(list(written)[:height], list(read)[:height], reading)
    columns = order_of(list(written)[height:], list(read)[height:], reading)
    if all(map(is_number, rows + columns)):
        _note_sorting(rows, reading)
        return
    _refuse_unmatched(read.iloc[:height], columns, "along the top", reading)
    _refuse_unmatched(read.iloc[height:], rows, "down the side", reading)
    if list(map(key, rows)) != list(map(key, columns)):
        reading.doubt("Rows and columns are in different orders. Used that of the rows; see --order.")
    reading.set_order(rows)


def _statuses_of_sides(
    down: Side, along: Side, usual: str | None, reading: Reading
) -> tuple[np.ndarray, np.ndarray]:
    """The status of each row, and of each column."""
    written = pd.concat([down, along])
    read = pd.Series(renamed(written, down, along, reading), written.index, dtype=object)
    if not reading.order and not reading.unordered:
        _set_own_order(written, read, len(down), reading)
    values = statuses(read.tolist(), read.index.__getitem__, usual, reading)
    absent = read[np.isnan(values)].unique()
    if len(absent):
        reading.notes.append(f"Took {quoted(absent)} for a missing status. If it is a level, give --order.")
    return values[: len(down)], values[len(down) :]


def table_couples(
    cells: np.ndarray, down: Side, along: Side, corner: Cell, usual: str | None, reading: Reading
) -> pd.DataFrame:
    """Match the labels of a table's two sides, and give each cell a row with its pair of statuses.

    `cells` is the table without its labels, but with any totals. `corner` heads the rows' labels, and may
    say that they are the husbands'. `usual` is the source's usual decimal mark.
    """
    if max(cells.shape) > MOST_LINES:
        raise InputError(TOO_LARGE)
    table, kept_rows, kept_columns = read_counts(cells, down, along, usual, reading)
    down, along = down[kept_rows], along[kept_columns]
    _refuse_empty_or_repeated(down)
    _refuse_empty_or_repeated(along)
    row_status, column_status = _statuses_of_sides(down, along, usual, reading)

    row, column = np.indices(table.shape).reshape(2, -1)
    positions, values = [row, column], [row_status[row], column_status[column]]
    if HUSBANDS.match(key(corner)):
        reading.notes.append(f"Took the rows for husbands, because the corner says {quoted([corner])}.")
        positions.reverse()
        values.reverse()
    couples = pd.DataFrame(dict(zip(SPOUSES, values, strict=True)))
    couples["weight"] = np.nan_to_num(table).ravel()
    if reading.recode.old_labels:
        couples[AS_WRITTEN] = np.transpose(positions)
    return couples
