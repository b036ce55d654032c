"""Turn cells into statuses and into weights."""

from collections.abc import Sequence

import numpy as np

from endogamy.checks import InputError, suggestion
from endogamy.observed.reading import vocabulary
from endogamy.observed.reading.cells import (
    RECALCULATE,
    UNCALCULATED,
    Cell,
    Where,
    is_number,
    key,
    numbers,
    quoted,
)
from endogamy.observed.reading.source import Reading

NOT_A_STATUS = "For text statuses give --order or --unordered. If it means missing, use --missing."
NOT_A_COUNT = (
    "Every count or weight must be given. Forbidden cells (structural zeros) are not supported: "
    "a 0 stands for a marriage that was possible, and in a forbidden cell it would distort the fits."
)


def _is_missing_among_numbers(cell: Cell, reading: Reading) -> bool:
    return not is_number(cell) and (reading.is_missing(cell) or vocabulary.may_mean_missing(cell))


def _text_labels(cells: Sequence[Cell], reading: Reading) -> dict[str, Cell]:
    """The first spelling of each label that is not missing, by its key."""
    labels: dict[str, Cell] = {}
    for cell in cells:
        if not reading.is_missing(cell):
            labels.setdefault(key(cell), cell)
    return labels


def _positions(cells: Sequence[Cell], where: Where, reading: Reading) -> np.ndarray:
    """Each cell's position in the order of labels."""
    positions = np.full(len(cells), np.nan)
    for i, cell in enumerate(cells):
        if cell == UNCALCULATED:
            raise InputError(f"{where(i)}: {RECALCULATE}")
        if reading.is_missing(cell):
            continue
        if key(cell) not in reading.ranks:
            raise InputError(
                f"{where(i)}: {quoted([cell])} is not in the order given.{suggestion(cell, reading.order)} "
                "Correct it, or add it to --order, --missing or --recode."
            )
        positions[i] = reading.ranks[key(cell)]
    return positions


def _note_equal_numbers(cells: Sequence[Cell], values: np.ndarray, reading: Reading) -> None:
    """The codes of two groups, such as 1.1 and 1.10, may be one number."""
    first_spelling: dict[float, Cell] = {}
    for cell, value in zip(cells, values.tolist(), strict=True):
        if not np.isnan(value) and key(first_spelling.setdefault(value, cell)) != key(cell):
            both = quoted([first_spelling[value], cell])
            reading.doubt(f"Read {both} as one number. To keep them apart, list every group in --order.")
            return


def statuses(cells: Sequence[Cell], where: Where, usual: str | None, reading: Reading) -> np.ndarray:
    """Each recoded cell's number, or its position in `reading.order`, or NaN if it is missing.

    For unordered groups with text labels, this sets `reading.order`.
    """
    if reading.order:
        return _positions(cells, where, reading)

    present = [i for i, cell in enumerate(cells) if not _is_missing_among_numbers(cell, reading)]
    kept = [cells[i] for i in present]
    has_numbers = any(map(is_number, kept))
    if reading.unordered and not (has_numbers and all(map(is_number, kept))):
        labels = _text_labels(cells, reading)
        reading.set_order(labels[name] for name in sorted(labels))
        return _positions(cells, where, reading)

    fix = NOT_A_STATUS
    if not has_numbers:
        listed = quoted(_text_labels(cells, reading).values(), 20)
        fix = f"Give --order with these, lowest first: {listed}. If they have no rank, give --unordered."
    values = np.full(len(cells), np.nan)
    values[present] = numbers(kept, lambda i: where(present[i]), reading.decimal, usual, fix)
    numeric_codes = [code for code in reading.missing if is_number(code)]
    missing_values = numbers(numeric_codes, lambda _: "--missing", reading.decimal, ".", "")
    values[np.isin(values, missing_values)] = np.nan
    if reading.unordered:
        _note_equal_numbers(cells, values, reading)
    return values


def counts(cells: Sequence[Cell], where: Where, usual: str | None, reading: Reading) -> np.ndarray:
    """Read weights or counts, which cannot be negative or missing. 5% is 0.05."""
    is_percentage = [isinstance(cell, str) and cell.endswith("%") for cell in cells]
    bare = [cell.removesuffix("%") if isinstance(cell, str) else cell for cell in cells]
    values = numbers(bare, where, reading.decimal, usual, NOT_A_COUNT)
    if (values < 0).any():
        i = int(np.argmax(values < 0))
        raise InputError(f"{where(i)}: {quoted([cells[i]])} is negative. A count or weight cannot be.")
    return np.where(is_percentage, values / 100, values)


def are_shares(sums: np.ndarray, cells: np.ndarray) -> bool:
    """Whether every sum is 1, or every sum is 100, as nearly as the rounding of the added `cells` allows."""
    terms = cells.size / max(len(sums), 1)
    sums = sums[sums > 0]
    if not len(sums):
        return False
    for whole in (1, 100):
        percentages = (cells * (100 / whole)).round(6)
        slack = 0.5
        if not (percentages % 1).any():  # each may be out by a half, but the errors tend to cancel
            slack = min(terms / 2, 1 + (0.75 * terms) ** 0.5)
        if (abs(sums * (100 / whole) - 100) <= slack + 1e-9).all():
            return whole == 100 or bool((cells % 1).any())
    return False
