"""Couples from a cross-table: wives down the side, husbands along the top."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np
import pandas as pd

from endogamy.checks import InputError
from endogamy.observed.cells import DASHES, TOTAL, Cell, is_number, key, label, quoted
from endogamy.observed.columns import counts, statuses
from endogamy.observed.records import frame_cells
from endogamy.observed.source import MAX_LEVELS, Couples, Reading, Sheet
from endogamy.observed.workbooks import UNCALCULATED

GARBLED = re.compile(r"[^\0-\x7f]{3}|[\ufffdƒ‚†‡ˆ‰¤¦¨¬¯¸]")  # another script read as Windows-1252


@dataclass
class Side:
    """The labels down the side or along the top, and the place of each in the file."""

    labels: list[Cell]
    places: list[str]

    def keep(self, wanted: np.ndarray) -> "Side":
        at = np.flatnonzero(wanted)
        return Side([self.labels[i] for i in at], [self.places[i] for i in at])


def find_corner(sheet: Sheet) -> tuple[int, int, bool]:
    """The header's position, the column of labels, and whether the header lacks its corner cell.

    The header is the first row whose labels come again down a column.
    """
    rows = [list(map(key, row[: MAX_LEVELS + 20])) for _, row in sheet.head]
    for at, header in enumerate(rows[:-1]):
        for column in range(min(len(header), 10)):
            down = {row[column] for row in rows[at + 1 :] if any(row[column + 1 :])} - {""}
            short = column == 0 and header[0] in down and len(rows[at + 1]) == len(header) + 1
            across = set(header[column + 1 - short :]) - {""}
            shared = len(down & across)
            if shared >= max(2, min(len(down), len(across)) / 2) and (short or not is_number(header[column])):
                return at, column, short and not header[-1] == ""
            if any(map(is_number, header[: column + 1])):
                break
    number, first = next((row for row in sheet.head if len(row[1]) > 2), sheet.head[0])
    raise InputError(
        "Found no cross-table. It needs the same labels along the top and down the side, but row "
        f"{number} has {quoted(first)} and the first column has "
        f"{quoted(row[0] for n, row in sheet.head if n > number) or 'nothing'}."
    )


def read_table(sheet: Sheet, at: int, column: int, short: bool, reading: Reading) -> Couples:
    """Read the table whose corner `find_corner` found."""
    (top, header), *rows = islice(sheet.rows(), at, at + MAX_LEVELS + 50)
    corner, *across = [""] * short + list(header[column:])
    width = max(i for i, cell in enumerate(across) if label(cell)) + 1
    down, body = Side([], []), []
    for number, row in rows:
        name, *cells = row[column:] or [""]
        numeric = any(is_number(cell) or key(cell) in DASHES for cell in cells)
        if key(name) not in map(key, across[:width]) or not label(name):
            if not numeric or re.match(r"(source|note)s?\b.*:", key(name)):
                corner = corner if body or not label(name) else name
                reading.notes.append(
                    f"Skipped row {number}, a heading or footnote: {quoted(filter(label, row), 3)}."
                )
                continue
        if sheet.separator and len(cells) < width:
            raise InputError(f"Row {number} has {len(cells)} cells for {width} columns. Write 0 for none.")
        down.labels.append(name)
        down.places.append(f"Row {number}")
        body.append(cells)
    cells = pd.DataFrame([across, *body], dtype=object).fillna("").to_numpy()
    filled = np.array([any(map(label, cells[:, i])) for i in range(cells.shape[1])])
    along = Side(list(cells[0]), [f"Row {top}, column {column + 2 + i}" for i in range(len(filled))])
    if sheet.guessed_encoding and any(GARBLED.search(name) for name in down.labels):
        raise InputError(
            f"Row {top} is neither UTF-8 nor Western European: it reads {quoted(across)}. "
            "Give its --encoding, such as cp1251 or shift_jis."
        )
    return _couples(cells[1:, filled], down, along.keep(filled), corner, sheet.usual_decimal, reading)


def read_frame(frame: pd.DataFrame, reading: Reading) -> Couples:
    """Read a table labelled by its index, as from `pandas.crosstab`, or by a first column."""
    if frame.empty or frame.index.nlevels > 1 or frame.columns.nlevels > 1:
        raise InputError("A cross-table needs some cells, and one level of labels on each side.")
    if frame.index.name is None and not is_number(label(frame.columns[0])) and frame.index.dtype.kind == "i":
        frame = frame.set_index(frame.columns[0])
    down, along = (frame_cells(side.to_frame())[:, 0].tolist() for side in frame.axes)
    sides = Side(down, [f"Row {x!r}" for x in down]), Side(along, [f"Column {x!r}" for x in along])
    return _couples(frame_cells(frame), *sides, frame.index.name or "", ".", reading)


def _totals(table: np.ndarray, side: Side, reading: Reading) -> tuple[np.ndarray, np.ndarray]:
    """Which rows are labelled as totals, and which are the sum of the rest. The first must be the second."""
    keys = list(map(key, side.labels))
    level = np.array([name in reading.ranks or is_number(name) for name in keys])
    named = ~level & np.array([bool(TOTAL.fullmatch(name)) for name in keys])
    rest = np.nansum(table[~named], axis=0)
    whole = np.all(table % 1 == 0, where=~np.isnan(table))
    for i in np.flatnonzero(named):  # published tables round each cell
        slack = np.minimum(len(table) / 2, 0.01 * rest) + (0 if whole else 0.1)
        for j in np.flatnonzero(abs(table[i] - rest) > slack)[:1]:
            raise InputError(
                f"{side.places[i]}: a total is {table[i, j]:.10g}, but its cells add up to {rest[j]:.10g}. "
                f"Correct it, or delete {quoted([side.labels[i]])}. If that is a status, give --order."
            )
    sums = np.isclose(2 * table, rest, rtol=1e-3) | np.isnan(table)
    return named, ~level & sums.all(axis=1) & (len(table) > 2) & ~named.any()


def _read_counts(
    cells: np.ndarray, down: Side, along: Side, usual: str | None, reading: Reading
) -> tuple[np.ndarray, Side, Side]:
    """The counts and their labels, without totals."""

    def where(i: int) -> str:
        row, column = divmod(i, cells.shape[1])
        return f"{down.places[row]}, column {quoted([along.labels[column]])}"

    keys = np.array([key(cell) for cell in cells.ravel()], dtype=object).reshape(cells.shape)
    margins = [
        np.array([not key(x) or bool(TOTAL.fullmatch(key(x))) for x in s.labels]) for s in (down, along)
    ]
    unstated = (margins[0][:, None] | margins[1]) & np.isin(keys, ["", "nan", UNCALCULATED])
    blank = np.isin(keys, ["", *DASHES]) & ~unstated
    table = counts(np.where(blank | unstated, 0, cells).ravel().tolist(), where, usual, reading)
    table = np.where(unstated, np.nan, table.reshape(cells.shape))
    (named_rows, sum_rows), (named_columns, sum_columns) = (
        _totals(table, down, reading),
        _totals(table.T, along, reading),
    )
    shared = set(map(key, down.labels)) & set(map(key, along.labels)) - {""}
    both = sum_rows.any() and sum_columns.any()  # a label on both sides is a total on both or on neither
    rows, columns = (
        ~(named | (sums & [both or key(name) not in shared for name in side.labels]))
        for named, sums, side in ((named_rows, sum_rows, down), (named_columns, sum_columns, along))
    )
    for side, kept in ((down, rows), (along, columns)):
        for i in np.flatnonzero(~kept):
            reading.notes.append(f"{side.places[i]}: skipped the totals under {quoted([side.labels[i]])}.")
    if (empty := np.flatnonzero(blank & (keys == ""))).size:
        if (table[~blank] == 0).any() and rows.all() and columns.all():
            raise InputError(f"{where(empty[0])} is empty, though other cells say 0. Give its count.")
        reading.notes.append(f"Read empty cells as 0. The first: {where(empty[0])}.")
    return table[rows][:, columns], down.keep(rows), along.keep(columns)


def _own_order(down: Side, along: Side, reading: Reading) -> Sequence[Cell]:
    """The order of the rows, if the labels are text and the columns have the same ones."""
    rows, columns = ({key(x): x for x in s.labels if key(x) not in reading.absent} for s in (down, along))
    if all(is_number(name) for name in [*rows, *columns]):
        return ()
    for side, other, place in ((down, columns, "along the top"), (along, rows, "down the side")):
        for name, at in zip(side.labels, side.places, strict=True):
            if key(name) not in other and key(name) not in reading.absent:
                raise InputError(
                    f"{at}: {quoted([name])} is not among the labels {place}, {quoted(other.values())}. "
                    "Make them agree, or list every level with --order."
                )
    if list(rows) != list(columns):
        reading.notes.append("Rows and columns are in different orders. Used that of the rows; see --order.")
    return list(rows.values())


def _couples(
    cells: np.ndarray, down: Side, along: Side, corner: Cell, usual: str | None, reading: Reading
) -> Couples:
    if max(cells.shape) > MAX_LEVELS + 2:
        raise InputError(
            f"A cross-table can have up to {MAX_LEVELS} levels. Merge some, or list the couples."
        )
    table, down, along = _read_counts(cells, down, along, usual, reading)
    for side in (down, along):
        keys = list(map(key, side.labels))
        for i, name in enumerate(keys):
            if not name:
                raise InputError(f"{side.places[i]} has counts but no label, and is not a total. Label it.")
            if name in keys[:i]:
                raise InputError(f"{side.places[i]}: the label {quoted([name])} comes twice. Keep one.")
    reading = reading if reading.order else reading.ordered(_own_order(down, along, reading))
    places = down.places + along.places
    values = statuses(down.labels + along.labels, places.__getitem__, usual, reading)
    wife, husband = np.split(values, [len(table)])
    if np.isnan(values).any():
        names = dict.fromkeys(np.array(down.labels + along.labels, dtype=object)[np.isnan(values)])
        reading.notes.append(f"Took {quoted(names)} for a missing status. If it is a level, give --order.")
    if len(lone := np.setxor1d(wife[~np.isnan(wife)], husband[~np.isnan(husband)])):
        names = dict.fromkeys(reading.order[int(x)] if reading.order else x for x in lone)
        reading.notes.append(f"Only one side of the table has {quoted(names)}. Took the other as zeros.")
    wife, husband = (grid.ravel() for grid in np.meshgrid(wife, husband, indexing="ij"))
    if key(corner).startswith("husband"):
        reading.notes.append(f"Took the rows for husbands, because the corner says {quoted([corner])}.")
        wife, husband = husband, wife
    return Couples(wife, husband, np.nan_to_num(table).ravel(), reading.order)
