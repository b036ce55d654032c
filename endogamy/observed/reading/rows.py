"""Choose among the rows: those that the user asks for, and one for each couple."""

import re

import numpy as np
import pandas as pd

from endogamy.checks import InputError
from endogamy.observed.reading import vocabulary
from endogamy.observed.reading.cells import counted, key, quoted
from endogamy.observed.reading.source import SPOUSES, Reading


def keys(column: pd.Series, na_may_be_code: bool = True) -> np.ndarray:
    """The form in which each cell of a `by` or identifier column is compared, or "" if it has no value.

    NA is a value, such as Namibia, unless all the others have digits, as years and serial numbers do, or
    `na_may_be_code` is false, as it is for a lone identifier.
    """
    codes, distinct = pd.factorize(column.to_numpy())
    names = np.array(list(map(key, distinct)), dtype=object)
    has_digit = np.array([bool(re.search(r"\d", name)) for name in names])
    is_absent = np.zeros(len(names), dtype=bool)
    for i in np.flatnonzero(~has_digit):
        is_absent[i] = vocabulary.means_missing(distinct[i])
    has_words = (~has_digit & ~is_absent).any()
    if na_may_be_code and (has_words or not has_digit.any()):
        is_absent &= names != "na"
    names[is_absent] = ""
    return names[codes]


def chosen_rows(cells: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    """The rows that `only` asks for. A value may be given by its label or by its code."""
    for role, value in reading.only.items():
        value_labels = reading.codes.get(role, {})
        present = cells[role].unique()
        shown = [value_labels.get(cell, cell) for cell in present]
        matching = [
            cell for cell, text in zip(present, shown, strict=True) if key(value) in (key(cell), key(text))
        ]
        if not matching:
            raise InputError(f"No row has {quoted([value])} in {reading.columns[role]!r}: {quoted(shown)}.")
        cells = cells[cells[role].isin(matching)]
    return cells


def _couple_numbers(couples: pd.DataFrame, roles: list[str]) -> np.ndarray:
    """A number that the rows of one couple share. A row that lacks an identifier gets one of its own."""
    ids = pd.DataFrame({role: keys(couples[role], na_may_be_code=len(roles) > 1) for role in roles})
    numbers = ids.groupby(roles, sort=False).ngroup().to_numpy()
    has_none = (ids == "").any(axis=1) | (ids == "na").all(axis=1)
    unshared = len(ids) + np.arange(len(ids))
    return np.where(has_none, unshared, numbers)


def _disagreement(couples: pd.DataFrame, first: int, later: int) -> InputError:
    pairs = couples[SPOUSES].to_numpy()
    if (pairs[later, ::-1] == pairs[first]).all():
        fix = (
            "They are swapped, as in a row for each spouse. Keep the wives' rows, as with --only sex=female."
        )
    else:
        fix = "Correct one, or give --couple-id every column that it takes to tell couples apart."
    rows = f"Rows {couples.index[first]} and {couples.index[later]}"
    return InputError(f"{rows} are one couple by --couple-id, but their statuses differ. {fix}")


def once_each(couples: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    """The first complete row of each couple, if columns identify couples. A row with no identifier stays."""
    roles = [role for role in couples if role.startswith("id")]
    if not roles or couples.empty:
        return couples
    pairs = couples[SPOUSES].to_numpy()
    incomplete = np.isnan(pairs).any(axis=1)
    by_couple = pd.Series(incomplete).groupby(_couple_numbers(couples, roles))
    chosen = by_couple.transform("idxmin").to_numpy()  # for each row, its couple's first complete row
    disagrees = (pairs != pairs[chosen]).any(axis=1) & ~incomplete
    if disagrees.any():
        row = int(np.argmax(disagrees))
        raise _disagreement(couples, chosen[row], row)
    kept = chosen == np.arange(len(chosen))
    reading.notes.append(
        f"Counted each couple once: {counted(kept.sum(), 'couple')} in {counted(len(kept), 'row')}."
    )
    return couples[kept]
