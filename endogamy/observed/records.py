"""Couples from a row for each couple, or a row for each cell with a weight."""

import re
from collections import deque
from collections.abc import Iterator, Sequence
from itertools import islice
from operator import itemgetter

import numpy as np
import pandas as pd

from endogamy.checks import InputError, suggestion
from endogamy.observed.cells import TOTAL, Cell, is_number, key, label, quoted
from endogamy.observed.columns import read_columns
from endogamy.observed.source import MAX_ROWS, Couples, Reading, Row, Sheet

REMARK = re.compile(r"(sources?|notes?)\b.*:|# |\*+ ?[^\W\d]|```")
SUMMARY = re.compile(r"mean|average|median|count|min|max|sd")
TOTALS = {case(word) for word in ("total", "subtotal", "grand total") for case in (str, str.title, str.upper)}
FOOT = 30  # rows at the end that may be notes or totals


def _positions(header: Sequence[Cell], names: Sequence[str], place: str) -> list[int]:
    keys = list(map(key, header))
    for name in names:
        if keys.count(key(name)) > 1:
            raise InputError(f"{place} has more than one column called {name!r}. Rename all but one.")
        if key(name) not in keys:
            raise InputError(
                f"There is no column {name!r}.{suggestion(name, map(label, header))} {place} has "
                f"{quoted(header, 30)}. Name the columns with --wife and --husband, or use --table."
            )
    return [keys.index(key(name)) for name in names]


def find_header(sheet: Sheet, names: Sequence[str]) -> tuple[int, list[int]]:
    """Which of the first rows names the columns, and where in it they are."""
    wanted = set(map(key, names))
    fits = [(len(wanted & set(map(key, row))), sum(cell != "" for cell in row) > 1) for _, row in sheet.head]
    at = fits.index(max(fits))
    number, header = sheet.head[at]
    try:
        return at, _positions(header, names, f"Row {number}")
    except InputError as error:
        if sheet.guessed_encoding:
            raise InputError(f"{error} The file is not UTF-8, so it may need --encoding.") from None
        raise


def _is_foot(row: Sequence[Cell], sheet: Sheet, used: list[int], usual: set[str], reading: Reading) -> bool:
    """Whether a closing row is a footnote or a summary. `usual` is the text found in ordinary rows."""
    filled = {i: key(cell) for i, cell in enumerate(row) if label(cell)}
    words = {i: text for i, text in filled.items() if not is_number(row[i]) and text not in usual}
    words = {i: text for i, text in words.items() if text not in reading.absent | set(reading.ranks)}
    first = min(filled, default=0)
    if any(
        i not in used and text != "all" and TOTAL.fullmatch(text) for i, text in words.items() if i == first
    ):
        return True
    if first not in words:
        return False
    alone = len(filled) == 1 and (" " in words[first] or (len(row) == 1 and bool(sheet.separator)))
    return alone or bool(
        REMARK.match(words[first]) or (first not in used and SUMMARY.fullmatch(words[first]))
    )


def _body(sheet: Sheet, at: int, used: list[int], reading: Reading) -> Iterator[Row]:
    """The rows between the header and any closing notes or totals."""
    rows = islice(sheet.rows(), at + 1, None)
    last = deque(islice(rows, FOOT))
    for row in rows:
        yield last.popleft()
        last.append(row)
    foot: list[str] = []
    while last:
        number, cells = last[-1]
        usual = {key(row[0]) for n, row in sheet.head[at + 1 :] if n < number}
        if not _is_foot(cells, sheet, used, usual, reading):
            break
        foot.insert(0, f"Skipped row {number}, a footnote or total: {quoted(filter(label, cells), 3)}.")
        last.pop()
    reading.notes += foot
    yield from last


def read_records(sheet: Sheet, at: int, used: list[int], reading: Reading) -> Couples:
    """Read the columns at `used`, under the header at `sheet.head[at]`."""
    top, header = sheet.head[at]
    named = max(i for i, cell in enumerate(header) if label(cell)) + 1
    pick, left, width = itemgetter(*used), min(used), None
    numbers, cells = [], []
    for number, row in _body(sheet, at, used, reading):
        if not sheet.separator:
            row = [*row, *[""] * (named - len(row))]
        elif len(row) != width:  # the first row may differ from the header by separators at the end
            if len(row) < named or "".join(row[len(header) :]).strip() or (width and len(row) > len(header)):
                raise InputError(
                    f"Row {number} has {len(row)} cells, but the header in row {top} has {len(header)}: "
                    f"{quoted(row)}. Give each row every cell, and quote any that holds {sheet.separator!r}."
                )
            width = width or len(row)
        if left and not TOTALS.isdisjoint(row[:left]):
            raise InputError(f"Row {number} looks like a total among the data: {quoted(row)}. Delete it.")
        numbers.append(number)
        cells.extend(pick(row))
    if not numbers:
        raise InputError(f"There are no couples under the header in row {top}.")
    columns = np.array(cells, dtype=object).reshape(-1, len(used))
    return read_columns(columns, [label(header[i]) for i in used], numbers, sheet.usual_decimal, reading)


def frame_cells(frame: pd.DataFrame) -> np.ndarray:
    """A DataFrame's values as cells: numbers stay numbers, and all else becomes text."""
    cells = frame.to_numpy(dtype=object, copy=True)
    for i, dtype in enumerate(frame.dtypes):
        if dtype.kind not in "iuf":
            cells[:, i] = [cell if type(cell) in (str, int, float) else str(cell) for cell in cells[:, i]]
    cells[frame.isna().to_numpy()] = "NaN"
    return cells


def read_frame(frame: pd.DataFrame, names: Sequence[str], reading: Reading) -> Couples:
    """Read the named columns, or levels of the index. An ordered categorical brings its own order."""
    if not 0 < len(frame) <= MAX_ROWS:
        raise InputError(f"The DataFrame has {len(frame):,} rows. It must have from 1 to {MAX_ROWS:,}.")
    rows = frame.index
    if any(key(name) in map(key, rows.names) and key(name) not in map(key, frame.columns) for name in names):
        frame = frame.reset_index(allow_duplicates=True)
    frame = frame.iloc[:, _positions(list(frame.columns), names, "The DataFrame")]
    orders = {tuple(dtype.categories) for dtype in frame.dtypes.iloc[:2] if getattr(dtype, "ordered", False)}
    if orders and not reading.order:
        if len(orders) > 1:
            raise InputError("The wives' and the husbands' categories differ. Give one order for both.")
        reading = reading.ordered(orders.pop())
    return read_columns(frame_cells(frame), names, rows, ".", reading)
