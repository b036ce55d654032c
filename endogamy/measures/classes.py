"""Count the classes in a table of marriages."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from endogamy import checks
from endogamy.measures import profile, tables, valleys

STRENGTH = 0.5  # by default, a boundary is crossed at most half as often as the middle of a class


@dataclass(frozen=True)
class Classes:
    """The classes in one table of marriages.

    Attributes
    ----------
    count : int
        The number of classes, which is one more than the number of boundaries.
    boundaries : tuple of int
        The position of the lowest level of each class but the lowest, in ascending order. With separate
        scales these are the wives', and are also called `wife_boundaries`.
    strengths : tuple of float
        For each boundary, from 0 (crossed as often as the middle of a class) to 1 (never crossed).
    index : float
        The endogamy of the whole table, from 0 to 1.
    husband_boundaries : tuple of int
        The same as `boundaries`, unless the sexes have separate scales.
    """

    count: int
    boundaries: tuple[int, ...]
    strengths: tuple[float, ...]
    index: float
    husband_boundaries: tuple[int, ...]

    @property
    def wife_boundaries(self) -> tuple[int, ...]:
        """The same as `boundaries`."""
        return self.boundaries


def classes_in(cells: np.ndarray, couples: float, strength: float, separate_scales: bool) -> Classes:
    """`find_classes` for arguments that have been checked."""
    wives, husbands, strengths, index = valleys.survey(cells, couples, separate_scales)
    strengths = strengths.round(9)  # so that a closed boundary has strength 1 in a weighted table too
    keep = (strengths >= strength) & (strengths > 0)
    boundaries = tuple(wives[keep].tolist())
    return Classes(
        count=len(boundaries) + 1,
        boundaries=boundaries,
        strengths=tuple(strengths[keep].tolist()),
        index=min(round(index, 9), 1.0),
        husband_boundaries=tuple(husbands[keep].tolist()),
    )


def find_classes(
    table: Any, *, strength: float = STRENGTH, couples: float | None = None, separate_scales: bool = False
) -> Classes:
    """Find the endogamous classes in a square table of marriages.

    A boundary is a valley of the `crossing_profile` that lies at least 2.5 standard errors below
    each of its two peaks, and 4 on average.

    Its strength is `1 - between / peak`. Among the marriages of the two classes that it divides,
    `between` cross the boundary, and `peak` cross the core of the class where that number is
    smaller. Boundaries of at least `strength` are kept. One in an empty gap is put in its middle.

    The index is the integral of `2 s kappa(s)` for `s` from 0 to 1, where `kappa(s)` is the share
    of marriages within the classes found at strength `s`, corrected for chance (Cohen's kappa), or
    0 for a single class. It does not depend on `strength`.

    In a small society chance alone leaves some statuses thinly held, and those count as boundaries too.

    Parameters
    ----------
    table : array_like
        Counts or weights, with wives in rows and husbands in columns, both in order of status. It may
        be an array, nested lists, a data frame or a two-dimensional data array.
    strength : float, default 0.5
        The weakest boundary that counts.
    couples : float, optional
        The size of the sample, by default the table's sum. For couples with weights `w`, give
        `sum(w) ** 2 / sum(w ** 2)`.
    separate_scales : bool, default False
        Whether a boundary may lie at one level for wives and at another for husbands.

    Returns
    -------
    Classes
        The number of classes, their boundaries and strengths, and the index.

    Examples
    --------
    >>> find_classes([[50, 50, 0, 0], [50, 50, 0, 0], [0, 0, 50, 50], [0, 0, 50, 50]]).boundaries
    (2,)
    """
    strength = checks.real("strength", strength, 0, 1)
    cells = tables.read(table)
    if not checks.flag("separate_scales", separate_scales):
        tables.same_scale(table)
    return classes_in(cells, tables.sample_size(cells, couples), strength, separate_scales)


def crossing_profile(table: Any) -> pd.DataFrame:
    """The share of marriages that cross each cut of the status order.

    Parameters
    ----------
    table : array_like
        A square table of marriages, as for `find_classes`.

    Returns
    -------
    pandas.DataFrame
        A row for each cut. A cut leaves the same share of each sex below it, its `rank`. `wife` and
        `husband` say where that is on each sex's scale: level 3 runs from 3.0 to 4.0. `crossing` is the
        share of marriages with one spouse on each side, which random marriage would put at
        `2 rank (1 - rank)`.
    """
    cells = tables.read(table)
    below = profile.cumulate(cells)
    rows = profile.trace(below, (0, 0, len(cells), len(cells)))
    cuts = pd.DataFrame(rows, columns=["rank", "wife", "husband", "crossing"])
    cuts[["rank", "crossing"]] /= below[-1, -1]  # from couples to shares
    return cuts
