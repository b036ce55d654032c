"""A wife-by-husband table: checking it, pooling its levels, and the size of the sample behind it."""

import math
import numbers
import warnings
from typing import Any

import numpy as np
import pandas as pd

from endogamy import checks
from endogamy.checks import InputError
from endogamy.jit import allocating
from endogamy.measures.selections import ONE_TABLE, refuse_other_parts

MOST_LEVELS = 2_000
MOST_COUPLES = 1e15
LARGEST_CELL = 1e100
SAY_HOW_MANY = "Pass couples=, the number of couples in the sample behind the table."


def _numbers(table: Any) -> np.ndarray:
    refuse_other_parts(table, ONE_TABLE, axes=2)
    if getattr(table, "dims", None) == ("husband", "wife"):
        table = table.T
    if np.ma.is_masked(table):
        raise InputError("The table has masked cells. Write 0 where there were no marriages.")
    try:
        cells = np.asarray(table)
    except ValueError:
        raise InputError("The table must be square, but its rows differ in length.") from None
    if cells.size == 0:
        raise InputError("The table is empty. It needs a row and a column for each level of status.")
    if cells.ndim != 2:
        raise InputError(
            f"The table must have two dimensions, wife and husband, not {cells.ndim}. Give {ONE_TABLE}."
        )
    if cells.shape[0] != cells.shape[1]:
        raise InputError(
            f"The table must be square, not {cells.shape[0]} by {cells.shape[1]}. "
            "Give both sexes the same levels, with zeros where nobody married."
        )
    if len(cells) > MOST_LEVELS:
        raise InputError(f"The table has {len(cells):,} levels. Group them into {MOST_LEVELS:,} or fewer.")
    if cells.dtype.kind not in "iuf":
        for (row, column), cell in np.ndenumerate(np.asarray(table, dtype=object)):
            if isinstance(cell, bool) or not isinstance(cell, numbers.Real):
                raise InputError(
                    f"The table must hold numbers, but row {row}, column {column} (from 0) holds {cell!r}."
                )
    try:
        return np.array(cells, dtype=float, order="C")
    except OverflowError:
        raise InputError(
            "The table has an enormous cell. Cells are counts or weights of marriages."
        ) from None


@allocating
def _scan(cells: np.ndarray) -> tuple[float, float, int, bool]:
    """Of the filled cells: the sum (NaN if one is unusable), the least, the number, and if all are whole."""
    total = 0.0
    smallest = math.inf
    filled = 0
    whole = True
    for cell in cells.ravel():
        if cell == 0:
            continue
        if 0 < cell <= LARGEST_CELL:
            total += cell
        else:
            total = math.nan
        smallest = min(smallest, cell)
        filled += 1
        if cell != np.floor(cell):
            whole = False
    return total, smallest, filled, whole


def read(table: Any) -> np.ndarray:
    """The cells of a square table of marriages, as floats."""
    cells = _numbers(table)
    total = _scan(cells)[0]
    if math.isnan(total):
        usable = (cells >= 0) & (cells <= LARGEST_CELL)
        row, column = np.argwhere(~usable)[0]
        if np.isnan(cells[row, column]):
            fault = "a NaN"
        elif cells[row, column] < 0:
            fault = "a negative"
        else:
            fault = "an infinite or enormous"
        raise InputError(
            f"The table has {fault} cell at row {row}, column {column} (from 0). "
            "Cells are counts or weights of marriages: write 0 where there were none."
        )
    if total == 0:
        raise InputError(
            "The table is empty: every cell is 0. A simulation has no marriages at t = 0, or after it stalls."
        )
    return cells


def same_scale(table: Any) -> None:
    """Refuse a data frame whose rows and columns name the same levels in different places."""
    if not isinstance(table, pd.DataFrame):
        return
    if isinstance(table.index, pd.RangeIndex) or isinstance(table.columns, pd.RangeIndex):
        return  # those are pandas's own numbers, not the names of levels
    row_labels = [str(label) for label in table.index]
    rows = {label: row for row, label in enumerate(row_labels)}
    for column, label in enumerate(map(str, table.columns)):
        if label in rows and row_labels[column] != label:
            raise InputError(
                f"Level {label!r} is row {rows[label]} but column {column} (from 0). "
                "Align them with table.reindex(index=levels, columns=levels, fill_value=0)."
            )


def pooled(cells: np.ndarray, starts: np.ndarray) -> np.ndarray:
    """The table between groups of levels, each of which runs from one of `starts` to the next."""
    pooled_rows = np.add.reduceat(cells, starts, axis=0)
    return np.add.reduceat(pooled_rows, starts, axis=1)


def _holes(cells: np.ndarray) -> int:
    """Empty cells that lie between filled ones in their row, leaving out empty columns."""
    filled = cells[:, cells.any(axis=0)] > 0
    after_a_filled_cell = filled.cumsum(axis=1) > 0
    before_a_filled_cell = filled[:, ::-1].cumsum(axis=1)[:, ::-1] > 0
    return int((after_a_filled_cell & before_a_filled_cell & ~filled).sum())


def sample_size(cells: np.ndarray, couples: float | None) -> float:
    """`couples` if it is given, or else the table's sum, unless that is plainly not a sample's size."""
    if couples is not None:
        return checks.real("couples", couples, 1, MOST_COUPLES)
    total, smallest, filled, whole = _scan(cells)
    if total > MOST_COUPLES:
        raise InputError(f"The table sums to {total:.3g}, too many to be couples. {SAY_HOW_MANY}")
    if not whole:
        if total < 2:
            raise InputError(f"The table sums to {total:.3g}, so it holds shares, not counts. {SAY_HOW_MANY}")
        small_weights = total < filled / 2
        percentages = abs(total - 100) < 1
        shares_of_rows = np.allclose(cells.sum(axis=1), 1)
        if small_weights or percentages or shares_of_rows:
            doubt = "so it seems to hold percentages or small weights, and classes may be missed"
            warnings.warn(f"The table sums to {total:,.0f}, {doubt}. {SAY_HOW_MANY}", stacklevel=3)
    if smallest > 10 and _holes(cells) >= 5:
        doubt = "so it seems to hold a small sample with large weights, and noise may pass for classes"
        warnings.warn(
            f"The table has scattered zeros but no small cell, {doubt}. {SAY_HOW_MANY}", stacklevel=3
        )
    return total
