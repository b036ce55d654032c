"""Turn columns of cells into couples. Each distinct cell is read once."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from endogamy.observed.reading import total_rows, vocabulary
from endogamy.observed.reading.cells import Cell, Where, is_number, label, quoted, some_rows
from endogamy.observed.reading.labels import renamed
from endogamy.observed.reading.rows import chosen_rows, once_each
from endogamy.observed.reading.source import AS_WRITTEN, MAX_LEVELS, SPOUSES, Reading
from endogamy.observed.reading.values import counts, statuses


class Distinct(NamedTuple):
    """Some columns as `codes` that index their distinct `cells`. `where(i)` finds the first of cell i."""

    codes: np.ndarray
    cells: list[Cell]
    where: Where


def _distinct(columns: pd.DataFrame, reading: Reading) -> Distinct:
    codes, cells = pd.factorize(columns.to_numpy().ravel())

    def where(i: int) -> str:
        row, column = divmod(int(np.argmax(codes == i)), columns.shape[1])
        return f"Row {columns.index[row]}, column {reading.columns[columns.columns[column]]!r}"

    return Distinct(codes.reshape(columns.shape), cells.tolist(), where)


def _renamed(spouses: Distinct, reading: Reading) -> list[Cell]:
    """The distinct statuses, recoded and without marks for the sex."""
    if len(spouses.cells) > 2 * MAX_LEVELS:  # too many to be labels
        return list(map(reading.recode, spouses.cells))
    hers = [spouses.cells[i] for i in pd.unique(spouses.codes[:, 0])]
    his = [spouses.cells[i] for i in pd.unique(spouses.codes[:, 1])]
    return renamed(spouses.cells, hers, his, reading)


def _weights(column: pd.Series, complete: np.ndarray, usual: str | None, reading: Reading) -> np.ndarray:
    """Read the weights. A couple that is left out for a missing status needs none."""
    cells = column.to_numpy(copy=True)
    for i in np.flatnonzero(~complete):
        if not is_number(cells[i]) and vocabulary.means_missing(cells[i]):
            cells[i] = 0
    weights = _distinct(pd.DataFrame({"weight": cells}, column.index, dtype=object), reading)
    return counts(weights.cells, weights.where, usual, reading)[weights.codes[:, 0]]


def _note_missing(couples: pd.DataFrame, spellings: list[Cell], reading: Reading) -> None:
    rows = couples.index[couples[SPOUSES].isna().any(axis=1)]
    if rows.empty:
        return
    written = list(dict.fromkeys(map(label, spellings)))
    if "" in written:
        reading.doubt_if_errors_hide("A cell of status")
    if written in (["NaN"], [""]):
        reading.notes.append(f"A status is missing in {some_rows(rows)}.")
    else:
        reading.notes.append(
            f"A status is missing in {some_rows(rows)}, written {quoted(written)}. "
            "To use such a label as a status, list it in --order or rename it with --recode."
        )


def read_columns(table: np.ndarray, rows: Any, usual: str | None, reading: Reading) -> pd.DataFrame:
    """Read couples from a table of cells, with a column for each of `reading.columns`.

    `rows` are what messages call the rows, and `usual` is the source's usual decimal mark.
    """
    cells = pd.DataFrame(table, rows, list(reading.columns), dtype=object)
    cells = chosen_rows(cells, reading)
    cells = total_rows.without_total_parts(cells, usual, reading)
    spouses = _distinct(cells[SPOUSES], reading)
    skipped = total_rows.totals_and_headers(cells, spouses.codes, spouses.cells, usual, reading)
    if skipped.any():
        cells = cells[~skipped]
        spouses = _distinct(cells[SPOUSES], reading)

    names = _renamed(spouses, reading)
    values = statuses(names, spouses.where, usual, reading)
    pairs = values[spouses.codes]
    couples = cells.assign(wife=pairs[:, 0], husband=pairs[:, 1])
    if reading.recode.old_labels:
        couples[AS_WRITTEN] = spouses.codes
    if "weight" in cells:
        complete = ~np.isnan(pairs).any(axis=1)
        couples["weight"] = _weights(cells["weight"], complete, usual, reading)

    couples = total_rows.without_unlabelled_total(couples, reading)
    couples = once_each(couples, reading)
    _note_missing(couples, [names[i] for i in np.flatnonzero(np.isnan(values))], reading)
    return couples
