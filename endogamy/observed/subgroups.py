"""Divide the couples into parts, such as cohorts or regions, by the column `by`."""

import re
from contextlib import suppress

import numpy as np
import pandas as pd

from endogamy.checks import InputError
from endogamy.observed.cells import key, label, numbers
from endogamy.observed.levels import Label
from endogamy.observed.rows import keys
from endogamy.observed.source import Reading

MOST_PARTS = 200


def _natural(text: str) -> list[tuple[str, int]]:
    """A key by which "region 2" comes before "region 10"."""
    return [(letters, int(digits or -1)) for letters, digits in re.findall(r"(\D*)(\d{0,18})", text)]


def parts_of(couples: pd.DataFrame, reading: Reading) -> dict[Label, np.ndarray]:
    """Which rows belong to each part. Numbers ascend, categories keep their order, and text is sorted."""
    column = reading.columns["by"]
    part, names = pd.factorize(keys(couples["by"]))
    if (count := np.count_nonzero(names != "")) > MOST_PARTS or not count:
        raise InputError(
            f"The column {column!r} has {count:,} values, and --by takes from 1 to a limit of {MOST_PARTS}. "
            "Choose another, or group the values, as years into decades."
        )
    if "" in names:
        reading.notes.append(f"Rows with no {column!r} count in the whole, but in none of its parts.")
    named = np.flatnonzero(names != "")
    labels: list = [label(couples["by"].iloc[np.argmax(part == i)]) for i in named]
    values = np.array([])
    with suppress(InputError):  # then they are text
        values = numbers(labels, str, reading.decimal, None, "")
    if reading.parts:
        places: list = [list(map(key, reading.parts)).index(name) for name in names[named]]
    elif len(set(values)) == count:
        places = labels = [int(x) if x % 1 == 0 else x for x in values.tolist()]
    else:
        places = list(map(_natural, names[named]))
    return {labels[k]: part == named[k] for k in sorted(range(count), key=places.__getitem__)}
