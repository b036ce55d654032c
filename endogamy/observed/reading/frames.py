"""Couples from a pandas DataFrame. Messages name a row by its index."""

import numpy as np
import pandas as pd

from endogamy.checks import InputError
from endogamy.observed.reading.cells import Cell, is_number, key, label
from endogamy.observed.reading.columns import read_columns
from endogamy.observed.reading.cross_tables import table_couples
from endogamy.observed.reading.headers import positions
from endogamy.observed.reading.labels import shared_order
from endogamy.observed.reading.source import MAX_ROWS, SPOUSES, Reading, check_size


def _as_cell(value: object) -> Cell:
    return value if type(value) in (str, int, float) else str(value)


def _cells(frame: pd.DataFrame) -> np.ndarray:
    """A DataFrame's values as cells: numbers stay numbers, and all else becomes text."""
    cells = frame.to_numpy(dtype=object, copy=True)
    for column, dtype in enumerate(frame.dtypes):
        if dtype.kind not in "iuf":
            cells[:, column] = list(map(_as_cell, cells[:, column]))
    cells[frame.isna().to_numpy()] = "NaN"
    return cells


def _named_columns(frame: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    """A column for each role, which may come from a level of the index."""
    names = list(reading.columns.values())
    only_in_index = set(map(key, frame.index.names)) - set(map(key, frame.columns))
    if only_in_index.intersection(map(key, names)):
        frame = frame.reset_index(allow_duplicates=True)
    chosen = frame.iloc[:, positions(list(frame.columns), names, "The DataFrame")]
    return chosen.set_axis(list(reading.columns), axis=1)


def read_roles(columns: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    """The couples in a DataFrame with a column for each role. An ordered categorical brings its own order."""
    orders = {}
    for role, dtype in columns.dtypes.items():
        if isinstance(dtype, pd.CategoricalDtype) and dtype.ordered:
            orders[role] = list(map(_as_cell, dtype.categories))
    reading.parts = orders.get("by", ())
    spouses = [orders[sex] for sex in SPOUSES if sex in orders]
    if spouses and not reading.order and not reading.unordered:
        reading.set_order(shared_order(spouses[0], spouses[-1], reading))
    return read_columns(_cells(columns), columns.index, ".", reading)


def _side(labels: pd.Index, noun: str) -> pd.Series:
    cells = _cells(labels.to_frame())[:, 0]
    return pd.Series(cells, [f"{noun} {cell!r}" for cell in cells])


def _table(frame: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    """Read a table labelled by its index, as from `pandas.crosstab`, or by a first column."""
    if frame.index.nlevels > 1 or frame.columns.nlevels > 1:
        raise InputError("A cross-table needs one level of labels on each side.")
    has_plain_index = frame.index.name is None and frame.index.dtype.kind == "i"
    if has_plain_index and not is_number(label(frame.columns[0])):
        frame = frame.set_index(frame.columns[0])
    down, along = _side(frame.index, "Row"), _side(frame.columns, "Column")
    return table_couples(_cells(frame), down, along, frame.index.name or "", ".", reading)


def read_frame(frame: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    """The couples in a DataFrame of couples or cells, or in a cross-table. It is left unchanged."""
    if frame.empty:
        raise InputError("There are no couples: the data have no rows or no columns.")
    check_size(len(frame), MAX_ROWS, "rows")
    if reading.columns:
        return read_roles(_named_columns(frame, reading), reading)
    return _table(frame, reading)
