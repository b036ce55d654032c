"""What the readers share: the user's options, a sheet of rows, and the couples found in it."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np

from endogamy.checks import InputError
from endogamy.observed.cells import MISSING, Cell, key, label

Row = tuple[Any, Sequence[Cell]]  # its number as an editor shows it, and its cells

MAX_BYTES = 250_000_000  # of a file, and of a workbook once unpacked
MAX_ROWS = 5_000_000
MAX_LEVELS = 500
HEAD = 100  # the header must be among this many rows


@dataclass
class Reading:
    """How the user wants cells read, and notes on what the readers skipped or assumed."""

    order: tuple[str, ...] = ()
    missing: tuple[str, ...] = ()
    decimal: str | None = None
    notes: list[str] = field(default_factory=list)

    def ordered(self, order: Iterable[Cell]) -> "Reading":
        """The same reading with an order of labels, lowest first. It adds to the same notes."""
        names = tuple(map(label, order))
        if len(names) > MAX_LEVELS:
            raise InputError(
                f"The order has {len(names):,} labels and the limit is {MAX_LEVELS}. Merge some."
            )
        keys = list(map(key, names))
        for i, name in enumerate(keys):
            if not name or name in keys[:i]:
                raise InputError(f"The order has an empty or repeated label, {names[i]!r}. List each once.")
        return replace(self, order=names)

    @cached_property
    def ranks(self) -> dict[str, int]:
        """The position of each label in the user's order."""
        return {key(name): rank for rank, name in enumerate(self.order)}

    @cached_property
    def absent(self) -> set[str]:
        """The spellings of a missing status. A label in the user's order is never one."""
        return (MISSING | set(map(key, self.missing))) - set(self.ranks)


@dataclass
class Sheet:
    """A worksheet, or a text file split at one separator. `rows()` yields those that are not empty."""

    rows: Callable[[], Iterator[Row]]
    name: str = ""
    separator: str | None = None
    guessed_encoding: bool = False

    @cached_property
    def head(self) -> list[Row]:
        """The first rows, where the header is sought."""
        return list(islice(self.rows(), HEAD))

    @property
    def usual_decimal(self) -> str | None:
        """Where commas separate the cells, the decimal mark is a point."""
        return "." if self.separator == "," else None


@dataclass
class Couples:
    """Statuses and weights, an entry for each row or cell. A missing status is NaN.

    With `labels` the statuses are positions in it; without, they are the user's own numbers.
    """

    wife: np.ndarray
    husband: np.ndarray
    weight: np.ndarray | None
    labels: tuple[str, ...] = ()

    @property
    def complete(self) -> np.ndarray:
        """Which entries have both statuses."""
        return ~np.isnan(self.wife + self.husband)

    def select(self, which: np.ndarray | slice) -> "Couples":
        """Some of the entries."""
        weight = None if self.weight is None else self.weight[which]
        return Couples(self.wife[which], self.husband[which], weight, self.labels)
