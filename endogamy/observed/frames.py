"""Couples from a pandas DataFrame. Messages name a row by its index."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from endogamy.checks import InputError
from endogamy.observed.cells import is_number, key, label
from endogamy.observed.columns import read_columns
from endogamy.observed.cross_tables import table_couples
from endogamy.observed.margins import Side
from endogamy.observed.records import positions
from endogamy.observed.source import MAX_ROWS, Couples, Reading


def _cells(frame: pd.DataFrame) -> np.ndarray:
    """A DataFrame's values as cells: numbers stay numbers, and all else becomes text."""
    cells = frame.to_numpy(dtype=object, copy=True)
    for i, dtype in enumerate(frame.dtypes):
        if dtype.kind not in "iuf":
            cells[:, i] = [cell if type(cell) in (str, int, float) else str(cell) for cell in cells[:, i]]
    cells[frame.isna().to_numpy()] = "NaN"
    return cells


def read_records(frame: pd.DataFrame, names: Sequence[str], reading: Reading) -> Couples:
    """Read the named columns, or levels of the index. An ordered categorical brings its own order."""
    if not 0 < len(frame) <= MAX_ROWS:
        raise InputError(f"The DataFrame has {len(frame):,} rows. It must have from 1 to {MAX_ROWS:,}.")
    rows = frame.index
    if any(key(name) in map(key, rows.names) and key(name) not in map(key, frame.columns) for name in names):
        frame = frame.reset_index(allow_duplicates=True)
    frame = frame.iloc[:, positions(list(frame.columns), names, "The DataFrame")]
    orders = {tuple(dtype.categories) for dtype in frame.dtypes.iloc[:2] if getattr(dtype, "ordered", False)}
    if orders and not reading.order:
        if len(orders) > 1:
            raise InputError("The wives' and the husbands' categories differ. Give one order for both.")
        reading = reading.ordered(orders.pop())
    return read_columns(_cells(frame), names, rows, ".", reading)


def read_table(frame: pd.DataFrame, reading: Reading) -> Couples:
    """Read a table labelled by its index, as from `pandas.crosstab`, or by a first column."""
    if frame.empty or frame.index.nlevels > 1 or frame.columns.nlevels > 1:
        raise InputError("A cross-table needs some cells, and one level of labels on each side.")
    if frame.index.name is None and not is_number(label(frame.columns[0])) and frame.index.dtype.kind == "i":
        frame = frame.set_index(frame.columns[0])
    down, along = (_cells(side.to_frame())[:, 0].tolist() for side in frame.axes)
    sides = Side(down, [f"Row {x!r}" for x in down]), Side(along, [f"Column {x!r}" for x in along])
    return table_couples(_cells(frame), *sides, frame.index.name or "", ".", reading)
