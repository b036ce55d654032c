"""Turn columns of cells into statuses and weights. Each distinct cell is read once."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from endogamy.checks import InputError, suggestion
from endogamy.observed.cells import MISSING, TOTAL, Cell, is_number, key, label, numbers, quoted, some_rows
from endogamy.observed.source import Couples, Reading

Where = Callable[[int], str]
NOT_A_STATUS = "For text statuses give --order, from lowest to highest. If it means missing, use --missing."


def _spellings(cells: Sequence[Cell]) -> list[Cell]:
    """One spelling of each label."""
    return list({key(cell): cell for cell in cells}.values())


def statuses(cells: Sequence[Cell], where: Where, usual: str | None, reading: Reading) -> np.ndarray:
    """Each cell's number, or its position in the user's order. NaN if it is missing."""
    values = np.full(len(cells), np.nan)
    if reading.order:
        for i, cell in enumerate(cells):
            if key(cell) not in reading.ranks and key(cell) not in reading.absent:
                raise InputError(
                    f"{where(i)}: {quoted([cell])} is not in the order given."
                    f"{suggestion(cell, reading.order)} Correct it, or add it to --order or --missing."
                )
            values[i] = reading.ranks.get(key(cell), np.nan)
        return values
    absent = reading.absent | {"none"}  # among text statuses, "none" may well be a level
    known = np.flatnonzero([not isinstance(c, str) or c.strip().casefold() not in absent for c in cells])
    kept = np.array(cells, dtype=object)[known].tolist()
    text = not any(map(is_number, kept))
    fix = (
        f"Give --order with these from lowest to highest: {quoted(_spellings(kept), 20)}."
        if text
        else NOT_A_STATUS
    )
    values[known] = numbers(kept, lambda i: where(known[i]), reading.decimal, usual, fix)
    codes = [code for code in reading.missing if is_number(code)]
    values[np.isin(values, numbers(codes, lambda _: "--missing", reading.decimal, ".", ""))] = np.nan
    return values


def counts(cells: Sequence[Cell], where: Where, usual: str | None, reading: Reading) -> np.ndarray:
    """Weights or counts, which cannot be negative or missing."""
    fix = "Every count or weight must be given; write 0 for none."
    values = numbers(cells, where, reading.decimal, usual, fix)
    for i in np.flatnonzero(values < 0)[:1]:
        raise InputError(f"{where(i)}: {quoted([cells[i]])} is negative. A count or weight cannot be.")
    return values


def _distinct(cells: np.ndarray, names: Sequence[str], rows: Any) -> tuple[np.ndarray, list[Cell], Where]:
    """Codes that index the distinct cells, those cells, and the place where each first occurs."""
    codes, distinct = pd.factorize(cells.ravel())

    def where(i: int) -> str:
        row, column = divmod(int(np.argmax(codes == i)), len(names))
        return f"Row {rows[row]}, column {names[column]!r}"

    return codes.reshape(cells.shape), distinct.tolist(), where


def _not_couples(
    codes: np.ndarray, distinct: list[Cell], names: Sequence[str], reading: Reading
) -> np.ndarray:
    """Rows that repeat the header, or that have a word such as "Total" for a status."""
    words = {
        i: key(c)
        for i, c in enumerate(distinct)
        if isinstance(c, str) and (not c[-1:].isdigit() or c in names)
    }
    words = {i: word for i, word in words.items() if word not in reading.ranks}
    header = [np.isin(codes[:, s], [i for i in words if words[i] == key(names[s])]) for s in (0, 1)]
    return np.isin(codes, [i for i in words if TOTAL.fullmatch(words[i])]).any(1) | (header[0] & header[1])


def _unlabelled_total(couples: Couples) -> int | None:
    """The first or last row, if it holds the sum of all the others."""
    for i in (-1, 0):
        if couples.weight is not None and not couples.complete[i]:
            columns, fewest = [couples.weight], 3
        else:
            columns, fewest = [couples.wife, couples.husband], 10
        sums = all(c[i] > 0 and np.isclose(2 * c[i], np.nansum(c), rtol=1e-4) for c in columns)
        if sums and np.count_nonzero(columns[0]) >= fewest and not (couples.labels and len(columns) == 2):
            return i
    return None


def read_columns(
    cells: np.ndarray, names: Sequence[str], rows: Any, usual: str | None, reading: Reading
) -> Couples:
    """Read a wife's, a husband's and perhaps a weight column. `rows` are the row numbers."""
    rows = pd.Index(rows)
    codes, distinct, where = _distinct(cells[:, :2], names[:2], rows)
    skip = _not_couples(codes, distinct, names, reading)
    if skip.all():
        raise InputError("There are no couples: every row is a total or repeats the header.")
    if skip.any():
        reading.notes.append(f"Skipped totals or repeated headers in {some_rows(rows[skip])}.")
        cells, rows = cells[~skip], rows[~skip]
        codes, distinct, where = _distinct(cells[:, :2], names[:2], rows)
    values = statuses(distinct, where, usual, reading)
    couples = Couples(values[codes[:, 0]], values[codes[:, 1]], None, reading.order)
    if len(names) == 3:
        weights = cells[:, 2:].copy()
        for i in np.flatnonzero(~couples.complete):  # a couple that is left out needs no weight
            weights[i] = 0 if key(weights[i, 0]) in MISSING else weights[i]
        codes, distinct_weights, where = _distinct(weights, names[2:], rows)
        couples.weight = counts(distinct_weights, where, usual, reading)[codes[:, 0]]
    if (total := _unlabelled_total(couples)) is not None:
        reading.notes.append(f"Skipped row {rows[total]}, which is the sum of the others.")
        keep = slice(1, None) if total == 0 else slice(-1)
        couples, rows = couples.select(keep), rows[keep]
    if not couples.complete.all():
        spellings = quoted(dict.fromkeys(label(distinct[i]) for i in np.flatnonzero(np.isnan(values))))
        reading.notes.append(
            f"A status is missing in {some_rows(rows[~couples.complete])}, written {spellings}."
        )
    return couples
