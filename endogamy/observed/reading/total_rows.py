"""Find the rows that add up other rows, or repeat the header, in a list of couples or of cells."""

import numpy as np
import pandas as pd

from endogamy.checks import InputError
from endogamy.observed.reading import vocabulary
from endogamy.observed.reading.cells import Cell, is_number, key, quoted, some_rows
from endogamy.observed.reading.recoding import option_for
from endogamy.observed.reading.source import MAX_LEVELS, SPOUSES, Reading
from endogamy.observed.reading.sums import SMALL, find_sum, total_row
from endogamy.observed.reading.values import counts

ROUNDING = 0.01  # how far a published total may be from the sum of its rounded parts
FEWEST_WEIGHTS = 3  # rows, below which one may equal the sum of the others by chance
FEWEST_STATUSES = 10
MOST_CELLS = 1_000_000  # rows; a longer list is taken for one of couples, and no sums are sought in it
PERHAPS_TOTAL_PART = "Took {part} for a part. If it totals the others, delete its rows."


def _weights(
    cells: pd.DataFrame, skipped: np.ndarray | bool, usual: str | None, reading: Reading
) -> np.ndarray | None:
    """The weight of each row, or 0 if it is missing or `skipped`. None unless the rows could be cells."""
    if "weight" not in cells or len(cells) > MOST_CELLS:
        return None
    codes, distinct = pd.factorize(np.where(skipped, 0, cells["weight"].to_numpy()))
    written = [0 if not is_number(cell) and vocabulary.means_missing(cell) else cell for cell in distinct]
    try:
        return counts(written, str, usual, reading)[codes]
    except InputError:  # which is raised again, with its row, when the weights are read in earnest
        return None


def _adds_up(weights: np.ndarray | None, rows: np.ndarray, others: np.ndarray) -> bool:
    """Whether some rows hold the others' weight one to three times: by wife, by husband and in all."""
    if weights is None:
        return False
    own, rest = weights[rows].sum(), weights[others].sum()
    return any(abs(own - times * rest) < ROUNDING * rest for times in (1, 2, 3))


def _cross_table(rows: np.ndarray, columns: np.ndarray, weights: np.ndarray) -> pd.DataFrame:
    """Weights summed by two codes, each in the order of first appearance. NaN where no row has the pair."""
    table = pd.Series(weights).groupby([rows, columns]).sum().unstack()
    return table.loc[pd.unique(rows), pd.unique(columns)]


def _parts_that_sum_the_rest(cells: pd.DataFrame, weights: np.ndarray | None, reading: Reading) -> list[Cell]:
    """The part, if any, whose weight for every pair of statuses is that of the others together."""
    codes, parts = pd.factorize(cells["by"].to_numpy())
    pairs = cells.groupby(SPOUSES, sort=False).ngroup().to_numpy()
    if weights is None or len(parts) * pairs.max() > MOST_CELLS:
        return []
    found = find_sum(_cross_table(codes, pairs, weights).fillna(0).to_numpy())
    if found is None:
        return []
    part = parts[found.position]
    if found.is_proven and not is_number(part):
        return [part]
    reading.doubt(PERHAPS_TOTAL_PART.format(part=quoted([part])))
    return []


def without_total_parts(cells: pd.DataFrame, usual: str | None, reading: Reading) -> pd.DataFrame:
    """Leave out the weighted rows of a part that totals the others, by its label or else by its sums."""
    if "by" not in cells or "weight" not in cells:
        return cells
    parts = [part for part in cells["by"].unique() if not is_number(part)]
    weights = _weights(cells, False, usual, reading)
    names = list(filter(vocabulary.means_total, parts)) or _parts_that_sum_the_rest(cells, weights, reading)
    totals = cells["by"].isin(names).to_numpy()
    for part in filter(vocabulary.may_mean_total, parts):
        rows = (cells["by"] == part).to_numpy()
        others = ~rows & ~totals
        if cells["by"][others].nunique() > 1 and _adds_up(weights, rows, others):
            totals = totals | rows
        else:
            reading.doubt(PERHAPS_TOTAL_PART.format(part=quoted([part])))
    if totals.all() or not totals.any():
        return cells
    reading.notes.append(f"Skipped the totals in {some_rows(cells.index[totals])}.")
    return cells[~totals]


def _margins(codes: np.ndarray, names: list[Cell], weights: np.ndarray, reading: Reading) -> np.ndarray:
    """Mark the rows that would be the margins, if the cells were laid out as a cross-table."""
    if weights.sum() < 2 * SMALL and not (weights % 1).any():
        return np.zeros(len(codes), dtype=bool)
    table = _cross_table(codes[:, 0], codes[:, 1], weights)
    could_be_grand_total = table.index.to_numpy()[:, None] == table.columns.to_numpy()  # if it is left out
    values = np.where(could_be_grand_total, table, table.fillna(0))
    hers, his = [names[i] for i in table.index], [names[i] for i in table.columns]
    marked = np.zeros(len(codes), dtype=bool)
    if (row := total_row(values, hers, his, reading)) is not None:
        marked |= codes[:, 0] == table.index[row]
    if (column := total_row(values.T, his, hers, reading)) is not None:
        marked |= codes[:, 1] == table.columns[column]
    return marked


def _doubt_grand_total(codes: np.ndarray, names: list[Cell], weights: np.ndarray, reading: Reading) -> None:
    """A lone row with a label of its own has just one sum to show, which is no proof."""
    row = int(np.argmax(weights))
    name = names[codes[row, 0]]
    is_alone = np.isin(codes, codes[row]).any(axis=1).sum() == 1
    is_free = not reading.is_missing(name) and not reading.is_in_given_order(name)
    if is_alone and is_free and _is_sum_of_the_rest(pd.Series(weights), row, FEWEST_WEIGHTS + 1):
        reading.doubt(
            f"Used {quoted([name])} as a status, though its weight is the sum of the others. "
            f"If it is a total, give {option_for((name, 'Total'))}."
        )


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
    could_have_totals = bool(words) and len(distinct) <= 2 * MAX_LEVELS
    weights = _weights(cells, skipped, usual, reading) if could_have_totals or doubtful.any() else None
    if doubtful.any():
        remaining = (reading.recode(distinct[i]) for i in np.unique(codes[~skipped]))
        if reading.has_closed_scale(remaining) or _adds_up(weights, doubtful, ~skipped & ~doubtful):
            skipped |= doubtful
    if could_have_totals and weights is not None and not skipped.all():
        names, kept = list(map(reading.recode, distinct)), ~skipped
        first_spelling: dict[str, int] = {}
        as_first = np.array([first_spelling.setdefault(key(name), i) for i, name in enumerate(names)])
        pairs = as_first[codes[kept]]
        _doubt_grand_total(pairs, names, weights[kept], reading)
        skipped[kept] = _margins(pairs, names, weights[kept], reading)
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
