"""Find the rows that add up other rows, or repeat the header, in a list of couples or of cells."""

import numpy as np
import pandas as pd

from endogamy.checks import InputError
from endogamy.observed.reading import vocabulary
from endogamy.observed.reading.cells import Cell, is_number, key, quoted, some_rows
from endogamy.observed.reading.source import SPOUSES, Reading
from endogamy.observed.reading.values import counts

ROUNDING = 0.01  # how far a published total may be from the sum of its rounded parts
FEWEST_WEIGHTS = 3  # rows, below which one may equal the sum of the others by chance
FEWEST_STATUSES = 10


def _total_weight(cells: pd.DataFrame, rows: np.ndarray, usual: str | None, reading: Reading) -> float:
    """The sum of the weights in some rows, or NaN if they cannot be read."""
    written = [
        cell for cell in cells["weight"][rows] if is_number(cell) or not vocabulary.means_missing(cell)
    ]
    try:
        return float(counts(written, str, usual, reading).sum())
    except InputError:  # which is raised again, with its row, when the weights are read in earnest
        return np.nan


def _adds_up(
    cells: pd.DataFrame, rows: np.ndarray, others: np.ndarray, usual: str | None, reading: Reading
) -> bool:
    """Whether some rows hold the others' weight one to three times: by wife, by husband and in all."""
    if "weight" not in cells:
        return False
    own = _total_weight(cells, rows, usual, reading)
    rest = _total_weight(cells, others, usual, reading)
    return any(abs(own - times * rest) < ROUNDING * rest for times in (1, 2, 3))


def without_total_parts(cells: pd.DataFrame, usual: str | None, reading: Reading) -> pd.DataFrame:
    """Leave out the weighted rows whose value in the column `by` says that they total the other parts."""
    if "by" not in cells or "weight" not in cells:
        return cells
    parts = [part for part in cells["by"].unique() if not is_number(part)]
    totals = cells["by"].isin(list(filter(vocabulary.means_total, parts))).to_numpy()
    for part in filter(vocabulary.may_mean_total, parts):
        rows = (cells["by"] == part).to_numpy()
        others = ~rows & ~totals
        if cells["by"][others].nunique() > 1 and _adds_up(cells, rows, others, usual, reading):
            totals = totals | rows
        else:
            reading.notes.append(
                f"Took {quoted([part])} for a part. If it totals the others, delete its rows."
            )
    if totals.all() or not totals.any():
        return cells
    reading.notes.append(f"Skipped the totals in {some_rows(cells.index[totals])}.")
    return cells[~totals]


def _repeated_headers(codes: np.ndarray, words: dict[int, Cell], reading: Reading) -> np.ndarray:
    """Rows that have the names of both columns for their statuses, unless other rows use those labels too."""
    names = {}
    for sex in SPOUSES:
        names[sex] = [i for i, word in words.items() if key(word) == key(reading.columns[sex])]
    headers = np.isin(codes[:, 0], names["wife"]) & np.isin(codes[:, 1], names["husband"])
    are_statuses = np.isin(codes[~headers], names["wife"] + names["husband"]).any()
    return np.zeros_like(headers) if are_statuses else headers


def totals_and_headers(
    cells: pd.DataFrame, codes: np.ndarray, distinct: list[Cell], usual: str | None, reading: Reading
) -> np.ndarray:
    """Mark the rows that repeat the header or are totals, and note them.

    `codes` are positions among the `distinct` statuses, with a column for wives and one for husbands.
    """
    words = {i: reading.recode(cell) for i, cell in enumerate(distinct) if not is_number(cell)}
    words = {i: word for i, word in words.items() if not reading.is_in_given_order(word)}

    def rows_with(positions: list[int]) -> np.ndarray:
        return np.asarray(np.isin(codes, positions).any(axis=1))

    skipped: np.ndarray = _repeated_headers(codes, words, reading)
    skipped |= rows_with([i for i, word in words.items() if vocabulary.means_total(word)])
    doubtful = rows_with([i for i, word in words.items() if vocabulary.may_mean_total(word)])
    if doubtful.any():
        remaining = (reading.recode(distinct[i]) for i in np.unique(codes[~skipped]))
        ordinary = ~skipped & ~doubtful
        if reading.has_closed_scale(remaining) or _adds_up(cells, doubtful, ordinary, usual, reading):
            skipped |= doubtful
    if skipped.all():
        raise InputError("There are no couples: every row is a total or repeats the header.")
    if skipped.any():
        reading.notes.append(
            f"Skipped totals or repeated headers in {some_rows(cells.index[skipped])}. "
            "To use such a label as a status, list it in --order or rename it with --recode."
        )
    return skipped


def _is_sum_of_the_rest(column: pd.Series, row: int, fewest: int) -> bool:
    values = column.to_numpy()
    is_sum = values[row] > 0 and np.isclose(2 * values[row], np.nansum(values), rtol=1e-4)
    return bool(is_sum and np.count_nonzero(values) >= fewest)


def _is_unlabelled_total(couples: pd.DataFrame, row: int, reading: Reading) -> bool:
    has_no_status = couples[SPOUSES].iloc[row].isna().all()
    if has_no_status:
        return "weight" in couples and _is_sum_of_the_rest(couples["weight"], row, FEWEST_WEIGHTS)
    are_quantities = not reading.order and not reading.unordered
    return are_quantities and all(_is_sum_of_the_rest(couples[sex], row, FEWEST_STATUSES) for sex in SPOUSES)


def without_unlabelled_total(couples: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    """Leave out a last or first row that sums both columns of statuses, or has none and sums the weights."""
    for row, others in ((-1, couples.iloc[:-1]), (0, couples.iloc[1:])):
        if _is_unlabelled_total(couples, row, reading):
            reading.notes.append(f"Skipped row {couples.index[row]}, which is the sum of the others.")
            return others
    return couples
