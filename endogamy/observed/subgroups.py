"""Divide the couples into parts, such as cohorts or regions, by the column `by`."""

import re

import numpy as np
import pandas as pd

from endogamy.checks import InputError
from endogamy.observed.levels import plain_number
from endogamy.observed.reading.cells import Label, key, label, numbers, quoted
from endogamy.observed.reading.rows import keys
from endogamy.observed.reading.source import Reading

MOST_PARTS = 200


def _natural(text: str) -> list[tuple[str, int]]:
    """A key by which "region 2" comes before "region 10"."""
    pieces = re.findall(r"(\D*)(\d{0,18})", key(text))
    return [(letters, int(digits or -1)) for letters, digits in pieces]


def _as_numbers(names: list[str], reading: Reading) -> list[float] | None:
    """The number that each name is, if all are numbers and no two are the same."""
    try:
        values = numbers(names, str, reading.decimal, None, "").tolist()
    except InputError:
        return None
    return values if len(set(values)) == len(values) else None


def _in_order(parts: dict[str, np.ndarray], reading: Reading) -> dict[Label, np.ndarray]:
    """Categories keep their order, numbers ascend, and text is sorted."""
    if reading.parts:
        places = list(map(key, reading.parts))
        return {name: parts[name] for name in sorted(parts, key=lambda name: places.index(key(name)))}
    values = _as_numbers(list(parts), reading)
    if values is None:
        return {name: parts[name] for name in sorted(parts, key=_natural)}
    by_value = dict(zip(values, parts.values(), strict=True))
    return {plain_number(value): by_value[value] for value in sorted(values)}


def parts_of(couples: pd.DataFrame, reading: Reading) -> dict[Label, np.ndarray]:
    """Mark the rows of each part that has a couple to measure, in the order in which to show the parts.

    There are no parts without a column `by`.
    """
    if "by" not in reading.columns:
        return {}
    column = reading.columns["by"]
    codes, names = pd.factorize(keys(couples["by"]))
    named = np.flatnonzero(names != "")
    if not 1 <= len(named) <= MOST_PARTS:
        raise InputError(
            f"The column {column!r} has {len(named):,} values, and --by takes from 1 to a limit of "
            f"{MOST_PARTS}. Choose another, or group the values, as years into decades."
        )
    if "na" in names:
        reading.doubt(f"Took NA for a value of {column!r}. If it means missing, empty those cells.")
    if "" in names:
        reading.notes.append(f"Rows with no {column!r} count in the whole, but in none of its parts.")

    usable = couples["wife"].notna() & couples["husband"].notna() & (couples["weight"] > 0)
    parts = {}
    for code in named:
        rows = codes == code
        name = label(couples["by"].iloc[np.argmax(rows)])  # as it is first written
        if usable[rows].any():
            parts[name] = rows
        else:
            reading.notes.append(f"{quoted([name])} has no couple with both statuses, so it has no row.")
    return _in_order(parts, reading)
