"""The counts in a cross-table, once its totals have been checked and removed."""

from typing import TypeAlias

import numpy as np
import pandas as pd

from endogamy.checks import InputError
from endogamy.observed.reading import vocabulary
from endogamy.observed.reading.cells import UNCALCULATED, Where, key, quoted
from endogamy.observed.reading.source import Reading
from endogamy.observed.reading.sums import FEWEST_PARTS, total_row
from endogamy.observed.reading.values import NOT_A_COUNT, are_shares, counts

Side: TypeAlias = pd.Series  # the labels down the side or along the top, indexed by their places in the file
# A table, and marks for the rows and columns that it keeps.
Counts = tuple[np.ndarray, np.ndarray, np.ndarray]


def _margins(side: Side) -> np.ndarray:
    """Mark the labels under which a cell may be left empty or uncalculated, as a grand total often is."""
    return np.array([not key(name) or vocabulary.is_like_total(name) for name in side], dtype=bool)


def _sizes(side: Side, reading: Reading) -> np.ndarray:
    """Mark the labels that may head the sizes of the levels, beside percentages."""
    like_size = [vocabulary.may_mean_size(name) or vocabulary.is_like_total(name) for name in side]
    return np.array(like_size, dtype=bool) & ~np.array(list(map(reading.is_in_given_order, side)), dtype=bool)


def _from_shares(table: np.ndarray, down: Side, along: Side, reading: Reading) -> Counts | None:
    """The counts, if each row holds percentages and has a column such as "N" for its size."""
    rows, columns = ~_sizes(down, reading), ~_sizes(along, reading)
    shares = np.nan_to_num(table[rows][:, columns])
    sums = shares.sum(axis=1)
    if not are_shares(sums, shares):
        return None
    for sizes in table[rows][:, ~columns].T:
        if np.isfinite(sizes).all() and not are_shares(sizes, shares):
            couples_per_share = sizes / np.where(sums > 0, sums, 1)
            return shares * couples_per_share[:, None], rows, columns
    return None


def _first_wrong_sum(line: np.ndarray, parts: np.ndarray) -> int | None:
    """The first column in which a line is not the sum of the parts. Published tables round each cell."""
    sums = np.nansum(parts, axis=0)
    slack = np.minimum((len(parts) + 1) / 2, 0.01 * sums)
    has_fractions = np.nan_to_num(np.vstack([parts, line]) % 1).any()
    if has_fractions:
        slack = slack + 0.1
    wrong = abs(line - sums) > slack
    return int(np.argmax(wrong)) if wrong.any() else None


def _labelled_totals(table: np.ndarray, side: Side, reading: Reading) -> np.ndarray:
    """Mark the rows that are labelled as totals and add up. Under a label such as "Total" they must."""
    is_free = ~np.array(list(map(reading.is_in_given_order, side)), dtype=bool)
    certain = is_free & list(map(vocabulary.means_total, side))
    doubtful = is_free & list(map(vocabulary.may_mean_total, side))
    totals = certain.copy()
    for i in np.flatnonzero(doubtful):
        others = ~certain & (np.arange(len(table)) != i)
        for parts in (table[others], table[others & ~doubtful]):
            totals[i] |= len(parts) >= FEWEST_PARTS and _first_wrong_sum(table[i], parts) is None
    for i in np.flatnonzero(certain):
        column = _first_wrong_sum(table[i], table[~totals])
        if column is not None:
            raise InputError(
                f"{side.index[i]}: a total is {table[i, column]:.10g}, but its cells add up to "
                f"{np.nansum(table[~totals, column]):.10g}. Correct it, or delete {quoted([side.iloc[i]])}. "
                "If that is a status, give --order."
            )
    return totals


def _totals(table: np.ndarray, side: Side, other_side: Side, reading: Reading) -> np.ndarray:
    """Mark the rows that are totals, by their labels or else by their sums."""
    totals = _labelled_totals(table, side, reading)
    if not totals.any() and (row := total_row(table, list(side), list(other_side), reading)) is not None:
        totals[row] = True
    return totals


def _without_totals(table: np.ndarray, down: Side, along: Side, reading: Reading) -> Counts:
    total_rows = _totals(table, down, along, reading)
    total_columns = _totals(table.T, along, down, reading)
    for place, name in [*down[total_rows].items(), *along[total_columns].items()]:
        reading.notes.append(f"{place}: skipped the totals under {quoted([name])}.")
    return table[~total_rows][:, ~total_columns], ~total_rows, ~total_columns


def _check_empty_cells(empty: np.ndarray, may_be_missing: bool, where: Where, reading: Reading) -> None:
    if not empty.any():
        return
    first = where(int(np.argmax(empty)))
    if may_be_missing:
        raise InputError(f"{first} is empty, though other cells say 0. {NOT_A_COUNT}")
    reading.notes.append(f"Read empty cells as 0. The first: {first}.")
    reading.doubt_if_errors_hide(first)


def _doubt_blank_diagonal(blank: np.ndarray, down: Side, along: Side, reading: Reading) -> None:
    within = np.array(list(map(key, down)))[:, None] == np.array(list(map(key, along)))
    if within.sum() > 1 and blank[within].all():
        reading.doubt(
            "The cells for marriages within a level are all blank, and were read as 0. If they are "
            "forbidden or unrecorded, that is not supported, and the figures are wrong. If not, write 0."
        )


def read_counts(cells: np.ndarray, down: Side, along: Side, usual: str | None, reading: Reading) -> Counts:
    """A table's counts without its totals. Percentages beside each level's size are turned into counts."""

    def where(i: int) -> str:
        row, column = divmod(i, cells.shape[1])
        return f"{down.index[row]}, column {quoted([along.iloc[column]])}"

    rows = pd.Series(list(map(reading.recode, down)), down.index, dtype=object)
    columns = pd.Series(list(map(reading.recode, along)), along.index, dtype=object)
    keys = np.array([key(cell) for cell in cells.ravel()], dtype=object).reshape(cells.shape)
    in_margin = _margins(rows)[:, None] | _margins(columns)
    for end in (0, -1):  # the places of a grand total, under any label
        in_margin[end, end] |= keys[end, end] == ""
    unstated = in_margin & np.isin(keys, ["", "nan", UNCALCULATED])
    blank = np.isin(keys, ["", *vocabulary.DASHES]) & ~unstated
    table = counts(np.where(blank | unstated, 0, cells).ravel().tolist(), where, usual, reading)
    table = np.where(unstated, np.nan, table.reshape(cells.shape))

    if scaled := _from_shares(table, rows, columns, reading):
        reading.states_sizes = True
        reading.notes.append("Turned the percentages into counts, by the size given for each row.")
        return scaled
    if scaled := _from_shares(table.T, columns, rows, reading):
        reading.states_sizes = True
        reading.notes.append("Turned the percentages into counts, by the size given for each column.")
        transposed, kept_columns, kept_rows = scaled
        return transposed.T, kept_rows, kept_columns

    inner, kept_rows, kept_columns = _without_totals(table, rows, columns, reading)
    has_totals = inner.shape != table.shape
    writes_zeros = (table[~blank] == 0).any()
    in_inner = kept_rows[:, None] & kept_columns
    unreadable = unstated & in_inner & (keys != "")  # under a level whose label is only like a total's
    if unreadable.any():
        first = int(np.argmax(unreadable))
        raise InputError(f"{where(first)}: {quoted([cells.flat[first]])} is not a number. Give its count.")
    empty = (keys == "") & (blank | in_inner)
    _check_empty_cells(empty, writes_zeros and not has_totals, where, reading)
    is_unwritten = (blank | empty)[kept_rows][:, kept_columns]
    _doubt_blank_diagonal(is_unwritten, rows[kept_rows], columns[kept_columns], reading)
    return inner, kept_rows, kept_columns
