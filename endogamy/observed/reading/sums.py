"""Find totals by their arithmetic, whatever they are called."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from endogamy.observed.reading import vocabulary
from endogamy.observed.reading.cells import Cell, is_number, key, quoted
from endogamy.observed.reading.recoding import option_for
from endogamy.observed.reading.source import Reading

FEWEST_PARTS = 2  # rows for a total to add up
SMALL = 20  # whole counts with a smaller sum often add up by chance
CLOSE = 0.002  # a total that is out by this share still adds up
ROUNDING = 0.02  # and so does one that is out by this share, if the rounding of its cells allows


@dataclass(frozen=True)
class Sum:
    """A row of a table that is the sum of the others in every cell, or in all but one."""

    position: int
    parts: int  # the other rows that are not empty
    is_exact: bool  # in every cell
    is_proven: bool  # beyond coincidence


def _rounding_unit(table: np.ndarray) -> float:
    """1 for whole numbers, 0.1 for one decimal, and so on."""
    for decimals in range(6):
        if np.allclose(table, table.round(decimals), rtol=0, atol=1e-9, equal_nan=True):
            return 10.0**-decimals
    return 0.0


def find_sum(table: np.ndarray) -> Sum | None:
    """The row that adds up the others, if any. NaN is a cell that is not stated.

    A real level can be as large as the rest together. To be taken for more than that, a sum needs two of
    three signs: it comes last, it adds up three rows or more, and those rows differ in their proportions,
    so that each cell is a coincidence of its own.
    """
    sizes = np.nansum(table, axis=1)
    is_largest = table >= np.nan_to_num(table).max(axis=0)
    columns_led = is_largest.sum(axis=1)  # a total is the largest in every column
    position = int(np.lexsort([sizes, columns_led])[-1])  # the sizes settle a tie
    line = table[position]
    is_part = (sizes > 0) & (np.arange(len(table)) != position)
    parts = np.nan_to_num(table[is_part])
    if len(parts) < FEWEST_PARTS:
        return None
    sums, unit = parts.sum(axis=0), _rounding_unit(table)
    slack = np.minimum(unit * (len(parts) + 1) / 2, ROUNDING * sums)
    adds_up = np.isclose(line, sums, rtol=CLOSE, atol=slack)
    misfits = np.sum(~adds_up & ~np.isnan(line))
    is_large = unit < 1 or sums[adds_up].sum() >= SMALL
    is_near = misfits == 1 and is_large and np.count_nonzero(sums[adds_up]) > FEWEST_PARTS
    if misfits and not is_near:
        return None
    if_all_alike = np.outer(parts.sum(axis=1), sums) / sums.sum()
    in_proportion = np.allclose(parts, if_all_alike, atol=unit / 2)
    has_enough_cells = len(parts) > FEWEST_PARTS or not np.isnan(line).any()
    signs = [position == len(table) - 1, len(parts) > FEWEST_PARTS, not in_proportion]
    is_proven = not misfits and is_large and has_enough_cells and sum(signs) >= 2
    return Sum(position, len(parts), is_exact=not misfits, is_proven=bool(is_proven))


def _cannot_be_level(name: Cell, side: Sequence[Cell], other_side: Sequence[Cell], reading: Reading) -> bool:
    """Whether a label is empty, is outside the scale, or is the only one that the other side lacks."""
    others = [each for each in side if key(each) != key(name)]
    if not key(name) or reading.has_closed_scale(others):
        return True
    unmatched = set(map(key, side)) - set(map(key, other_side))
    return unmatched == {key(name)} or (key(name) in unmatched and vocabulary.may_mean_size(name))


def total_row(table: np.ndarray, down: Sequence[Cell], along: Sequence[Cell], reading: Reading) -> int | None:
    """The position of the row that a table proves to be a total. One that only may be is doubted."""
    row = find_sum(table)
    if row is None or reading.is_in_given_order(name := down[row.position]):
        return None
    is_word = not is_number(name)
    if row.is_exact and is_word and _cannot_be_level(name, down, along, reading):
        return row.position
    # A total that is on both sides adds up on both.
    column = find_sum(table.T)
    has_twin = column is not None and column.is_exact and key(along[column.position]) == key(name)
    sides_agree = has_twin or key(name) not in map(key, along)
    if row.is_proven and is_word and sides_agree:
        if row.parts == FEWEST_PARTS:
            reading.doubt(
                f"Took {quoted([name])} for totals, since its counts are the sums of the two other levels. "
                "If it is a level, list all three in --order."
            )
        return row.position
    if sides_agree or row.parts > FEWEST_PARTS:
        reading.doubt(
            f"Used {quoted([name])} as a level, though its counts are the sums of the others, or nearly. "
            f"If they are totals, give {option_for((name, 'Total'))}."
        )
    return None
