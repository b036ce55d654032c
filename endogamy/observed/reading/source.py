"""What the readers share: the limits, the user's options and a sheet of rows.

Every reader returns couples: a DataFrame with the columns `wife` and `husband`, and perhaps `weight`
and `by`. A status is a number, a position in `Reading.order` if there is one, or NaN if it is missing.
If the user recodes statuses, the columns `AS_WRITTEN` number the labels that they had before.

All readers keep one rule. Only three things may drop, merge or reorder data: the user's options, what the
file itself declares or proves, and the labels in `vocabulary`. Anything else that looks wrong is a `Doubt`.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from typing import Any

import pandas as pd

from endogamy.checks import InputError
from endogamy.observed.reading import vocabulary
from endogamy.observed.reading.cells import Cell, is_number, key, label
from endogamy.observed.reading.recoding import Recoding

Row = tuple[Any, Sequence[Cell]]  # its number as an editor shows it, and its cells

SPOUSES = ["wife", "husband"]
AS_WRITTEN = ["wife_as_written", "husband_as_written"]
MAX_BYTES = 250_000_000  # of a file, both packed and unpacked
MAX_ROWS = 5_000_000
MAX_CELLS = 20_000_000  # of a worksheet, with the empty ones that come before a row's last value
MAX_LINE = 2_000_000  # bytes in a line of a text file
MAX_LEVELS = 500
HEAD = 100  # the header must be among this many rows


def check_size(size: int, limit: int, unit: str) -> None:
    """Refuse data that are too large."""
    if size > limit:
        raise InputError(
            f"The data are over the limit of {limit:,} {unit}. Keep only the rows and columns that you need, "
            "or count the couples in each cell and use --weight."
        )


def as_written(couples: pd.DataFrame) -> pd.DataFrame:
    """The couples before any recoding, which would disguise the shape of their rows."""
    if AS_WRITTEN[0] not in couples:
        return couples
    return couples.assign(wife=couples[AS_WRITTEN[0]], husband=couples[AS_WRITTEN[1]])


@contextmanager
def parsing(kind: str) -> Iterator[None]:
    """Turn whatever a library raises on a damaged file into one message."""
    try:
        yield
    except (InputError, ImportError, MemoryError):
        raise
    except Exception as error:
        raise InputError(
            f"This is not {kind}, or it is damaged or has a password. Save it as CSV."
        ) from error
    except BaseException as error:
        if type(error).__name__ != "PanicException":  # a failure in Rust code, whose class cannot be imported
            raise
        raise InputError(
            f"The reader failed on a value in {kind}, perhaps a date far outside the calendar. "
            "Save the columns that you need as CSV."
        ) from None


class Doubt(str):
    """A note on something that could change the opening's figures. It says how to settle the matter."""


@dataclass
class Reading:
    """How the user wants cells read, and what the readers learned, skipped or assumed."""

    columns: dict[str, str]  # the name of the column for each role; none for a cross-table
    only: dict[str, Cell]  # the value that a row must have, by role
    missing: tuple[str, ...]
    decimal: str | None
    unordered: bool
    given_order: tuple[str, ...] = ()  # the user's
    recode: Recoding = field(default_factory=Recoding)
    order: tuple[str, ...] = ()  # the user's, or else the one found in the data
    ranks: dict[str, int] = field(default_factory=dict)  # each label's position in the order
    codes: dict[str, dict[float, str]] = field(default_factory=dict)  # value labels, by role and code
    parts: Sequence[Cell] = ()  # the order that the data give to the values of the column `by`
    states_sizes: bool = False  # whether a table of percentages gave each level's number of couples
    hides_errors: bool = False  # whether an empty cell may be an error or a formula with no saved value
    notes: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.set_order(self.given_order)

    def doubt(self, text: str) -> None:
        """Add a note that belongs in the report's opening."""
        if text not in self.notes:
            self.notes.append(Doubt(text))

    def doubt_if_errors_hide(self, place: str) -> None:
        """Doubt an empty cell that was used, if it is from an xls workbook."""
        if self.hides_errors:
            self.doubt(
                f"{place} may not be empty: in an xls workbook, an error or a formula with no saved value "
                "looks the same. To be sure, recalculate the workbook and save it as xlsx."
            )

    def set_order(self, order: Iterable[Cell]) -> None:
        """Take these labels for the statuses, lowest first."""
        self.order = tuple(map(label, order))
        if len(self.order) > MAX_LEVELS:
            raise InputError(
                f"There are {len(self.order):,} labels and the limit is {MAX_LEVELS}. Merge some."
            )
        self.ranks = {}
        for rank, name in enumerate(self.order):
            if not name or key(name) in self.ranks:
                raise InputError(f"The order has an empty or repeated label, {name!r}. List each once.")
            self.ranks[key(name)] = rank

    def is_in_given_order(self, cell: Cell) -> bool:
        """Whether the user listed this label as a status."""
        if not self.given_order or key(cell) not in self.ranks:
            return False
        listed_as = self.order[self.ranks[key(cell)]]
        is_null_beside_surname = listed_as in vocabulary.SURNAMES and label(cell) in ("NA", "NaN", "NULL")
        return not is_null_beside_surname

    @cached_property
    def _missing_keys(self) -> set[str]:
        return set(map(key, self.missing))

    def is_missing(self, cell: Cell) -> bool:
        """Whether a status is missing. A label in the user's order never is."""
        if self.is_in_given_order(cell):
            return False
        if vocabulary.means_missing(cell) or key(cell) in self._missing_keys:
            return True
        # "None" is too often a level, of schooling or religion, to be dropped for being left out of an order.
        return bool(self.given_order) and vocabulary.may_mean_missing(cell) and key(cell) != "none"

    def has_closed_scale(self, cells: Iterable[Cell]) -> bool:
        """Whether a stray word cannot be a status: the user gave an order, or the statuses are numbers."""
        if self.given_order:
            return True
        has_numbers = False
        for cell in cells:
            if is_number(cell):
                has_numbers = True
            elif not self._has_listed_meaning(cell):
                return False
        return has_numbers

    def _has_listed_meaning(self, cell: Cell) -> bool:
        is_like_missing = self.is_missing(cell) or vocabulary.may_mean_missing(cell)
        return is_like_missing or vocabulary.is_like_total(cell)


@dataclass
class Sheet:
    """A worksheet, or a text file split at one separator. `rows()` gives those that are not empty."""

    rows: Callable[[], Iterable[Row]]
    is_blank: Callable[[int], bool]  # whether the row with this number has cells, all of them empty
    name: str = ""
    separator: str | None = None
    guessed_encoding: bool = False
    doubt: str = ""  # for the user, if this is the sheet that is read

    @cached_property
    def head(self) -> list[Row]:
        """The first rows, where the header is sought."""
        return list(islice(self.rows(), HEAD))

    @property
    def usual_decimal(self) -> str | None:
        """Where commas or spaces separate the cells, the decimal mark is a point."""
        return "." if self.separator in (",", " ") else None
