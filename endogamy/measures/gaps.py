"""Find the stretches of a status scale on which hardly anyone lives."""

import math
import numbers
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from scipy.special import betainc

from endogamy import checks
from endogamy.checks import InputError
from endogamy.measures.selections import ONE_CENSUS, refuse_other_parts

FULLNESS = 0.1  # by default, a gap holds at most this share of the people on each of its rims
STRETCHES = 20  # by default, the narrowest stretch is the occupied scale divided by this
POPULATED = 0.01  # a rim holds at least this share of all the people
FALSE_ALARMS = 0.01  # shared among the stretches that are tested
MOST_LEVELS = 10_000
MOST_PEOPLE = 1e15
FEWEST_BINS = 10  # NumPy's default for a histogram
MOST_STEPS = 2 * STRETCHES  # whole numbers with a wider range lie too close together to leave a stretch empty
WELL_FILLED = 0.5  # of a rim; a true gap usually has thin levels beside it
RECIPE = "np.bincount(np.rint(values / unit).astype(int)), with a unit no finer than their rounding"


@dataclass(frozen=True)
class Gaps:
    """The gaps in one distribution of status.

    Attributes
    ----------
    count : int
        The number of gaps. They divide the people into `count + 1` clumps.
    boundaries : tuple of int
        For each gap, in ascending order, the position of the lowest level above its middle,
        counted from 0. `find_classes` places a boundary in the same way.
    """

    count: int
    boundaries: tuple[int, ...]


def find_gaps(
    counts: Any, *, fullness: float = FULLNESS, width: int | None = None, people: float | None = None
) -> Gaps:
    """Find the gaps in a distribution of status: nearly empty stretches between populated ones.

    Give the number of people at each level, not a value for each person, house or grave. The example
    shows how to count those.

    A stretch of levels is compared with its two *rims*: the fullest stretch of the same width on
    each side, short of the next gap. It is a gap if

    1. it holds at most a tenth as many people as each rim;
    2. each rim holds at least 1% of all the people, so that a few strays are not a clump;
    3. the difference is too large for chance, by a one-sided binomial test at 1% divided by the
       number of stretches. Beside an empty stretch, that takes about 15 people on each rim.

    The narrowest stretch is a twentieth of the scale from the lowest person to the highest, so that
    a liking for round numbers does not pass for gaps. Its width is then doubled again and again,
    since a small sample can show only a wide gap. One far outlier stretches the scale, and can hide
    a gap: leave it out, or give `width`.

    Parameters
    ----------
    counts : array_like
        The number of people at each level, lowest first, with 0 for an empty level. The levels
        must be evenly spaced, and the last may not be open-ended, as "100 or more" is.
    fullness : float, default 0.1
        The most that a gap may hold, as a share of its lower rim. A larger value, such as 0.5,
        finds shallower dips too. We call those *valleys*.
    width : int, optional
        The narrowest stretch, in levels. Give 1 if levels are exact and clumps lie close together,
        or 10 if values were often rounded to tens.
    people : float, optional
        The size of the sample, by default the sum of `counts`. Give it for shares or weights. If
        both spouses of each couple are counted, give the number of couples, since spouses are alike.

    Returns
    -------
    Gaps
        The number of gaps and their places. Finding none in a small sample does not rule them out.

    Warns
    -----
    UserWarning
        If `counts` has decimals and `people` is not given, since it may then hold measurements. Also if
        some gaps may be only the empty bins that a histogram of whole or rounded numbers has.

    Examples
    --------
    >>> find_gaps([12, 30, 14, 1, 0, 0, 9, 21, 6])
    Gaps(count=1, boundaries=(5,))

    Measurements, such as floor areas or the finds in each grave, must first be counted. Choose a unit no
    finer than their rounding, which is 1 for whole numbers. Finer levels would be empty by turns.

    >>> values = np.repeat([20.4, 22.1, 25.0, 31.7, 84.2, 90.5, 95.3], 10)
    >>> unit = 1
    >>> find_gaps(np.bincount(np.rint(values / unit).astype(int))).boundaries  # in units
    (59,)
    """
    fullness = checks.real("fullness", fullness, 0, 1)
    sample = _sample(_read(counts), people)
    gaps = gaps_in(sample, fullness, width)
    if any(_is_an_empty_bin(sample, boundary) for boundary in gaps.boundaries):
        warnings.warn(
            "Gaps here may be false: levels are empty by turns, as when whole or rounded values are put in "
            f"bins narrower than their steps. If so, count the values with {RECIPE}.",
            stacklevel=2,
        )
    return gaps


def gaps_in(sample: np.ndarray, fullness: float = FULLNESS, width: int | None = None) -> Gaps:
    """`find_gaps` for counts that are known to be sound."""
    occupied = np.flatnonzero(sample)
    lowest, highest = int(occupied[0]), int(occupied[-1])
    levels = highest - lowest + 1
    widths = _widths(levels, width)
    stretches = sum(levels - each + 1 for each in widths)
    rule = _Rule(fullness, least_rim=POPULATED * sample.sum(), chance=FALSE_ALARMS / max(stretches, 1))

    boundaries = []
    parts = [(lowest, highest + 1)]
    while parts:  # cut the scale at a gap, and then search each side of it
        start, stop = parts.pop()
        for each in widths:
            middle = _emptiest_gap(sample[start:stop], each, rule)
            if middle is not None:
                boundary = start + middle
                boundaries.append(boundary)
                parts += [(start, boundary), (boundary, stop)]
                break
    return Gaps(count=len(boundaries), boundaries=tuple(sorted(boundaries)))


@dataclass(frozen=True)
class _Rule:
    """The three thresholds that a gap must pass."""

    fullness: float
    least_rim: float
    chance: float


def _widths(levels: int, narrowest: int | None) -> list[int]:
    """The widths of stretch to try on a scale of this many levels. A gap leaves room for two rims."""
    if narrowest is None:
        width = math.ceil(levels / STRETCHES)
    else:
        width = checks.whole("width", narrowest, 1, MOST_LEVELS)
    widths = []
    while width <= levels - 2:
        widths.append(width)
        width *= 2
    return widths


def _emptiest_gap(sample: np.ndarray, width: int, rule: _Rule) -> int | None:
    """The boundary in the emptiest gap of this width, or None if there is no such gap."""
    if width > len(sample) - 2:
        return None
    held = np.convolve(sample, np.ones(width))  # held[k] is the stretch that ends at level k
    rim_below = np.maximum.accumulate(held)
    rim_above = np.maximum.accumulate(held[::-1])[::-1]
    rim = np.minimum(rim_below, rim_above)

    sparse = held <= rule.fullness * rim * (1 + 1e-12)  # so that rounding does not decide a tie
    ends = np.flatnonzero(sparse & (rim >= rule.least_rim))
    # The chance of so few heads as `held` in `held + rim` tosses of a coin.
    chance = betainc(rim[ends], held[ends] + 1, 0.5)
    ends = ends[chance <= rule.chance]
    if len(ends) == 0:
        return None

    emptiest = ends[held[ends] == held[ends].min()]
    runs = np.split(emptiest, np.flatnonzero(np.diff(emptiest) > 1) + 1)
    longest = max(runs, key=len)
    first_level, last_level = longest[0] - width + 1, longest[-1]
    return int(first_level + last_level) // 2 + 1


def _read(counts: Any) -> np.ndarray:
    """The counts as floats, after checking that they are the numbers at evenly spaced levels."""
    refuse_other_parts(counts, ONE_CENSUS, axes=1)
    if np.ma.is_masked(counts):
        raise InputError("counts has masked values. Write 0 for a level at which nobody lives.")
    try:
        values = np.asarray(counts)
    except ValueError:
        raise InputError("counts must be one list of numbers, with a number for each level.") from None
    if values.ndim != 1:
        raise InputError(f"counts must have one dimension, the levels, not {values.ndim}. Give {ONE_CENSUS}.")
    if len(values) > MOST_LEVELS:
        raise InputError(f"counts has {len(values):,} levels. Group them into {MOST_LEVELS:,} or fewer.")
    if values.dtype.kind not in "iuf":
        for level, value in enumerate(np.asarray(counts, dtype=object)):
            if isinstance(value, bool) or not isinstance(value, numbers.Real):
                raise InputError(f"counts must hold numbers, but level {level} (from 0) holds {value!r}.")
    usable = (values >= 0) & (values <= MOST_PEOPLE)
    if not usable.all():
        level = int(np.argmin(usable))
        raise InputError(
            f"Level {level} (from 0) holds {values[level]}. A count is a number from 0 to {MOST_PEOPLE:g}: "
            "write 0 for a level at which nobody lives."
        )
    if not values.any():
        raise InputError("counts holds nobody. It needs the number of people at each level.")
    _check_spacing(counts)
    return values.astype(float)


def _check_spacing(counts: Any) -> None:
    """Refuse labels that show levels to be missing or out of order, as `value_counts` leaves them."""
    if isinstance(counts, pd.Series):
        labels = counts.index
    elif isinstance(counts, xr.DataArray):
        labels = counts.get_index(counts.dims[0])
    else:
        return
    if isinstance(labels.dtype, pd.CategoricalDtype):
        labels = pd.Index(labels.tolist())
    if isinstance(labels, pd.IntervalIndex):
        labels = labels.right
    if labels.dtype.kind not in "iuf" or len(labels) < 2:
        return
    steps = np.diff(labels.to_numpy(dtype=float))
    even = np.isfinite(steps).all() and np.allclose(steps, steps[0], rtol=0.05, atol=0)  # labels are rounded
    if not (even and steps[0] > 0):
        raise InputError(
            "The levels of counts must ascend in even steps, and its labels do not. List every level, "
            "as counts.reindex(range(lowest, highest + 1), fill_value=0) does for a Series."
        )


def _sample(counts: np.ndarray, people: float | None) -> np.ndarray:
    """The counts, scaled to the size of the sample if that is given."""
    total = counts.sum()
    if people is not None:
        return counts / total * checks.real("people", people, 1, MOST_PEOPLE)
    if not (counts % 1).any():
        return counts
    if total < 2:
        raise InputError(
            f"counts sums to {total:.3g}, so it holds shares. Pass people=, the size of the sample."
        )
    warnings.warn(
        "counts has decimals, so it looks like measurements, and not the number of people at each level. "
        f"Count them with {RECIPE}. If these are weights, pass people=, the size of the sample.",
        stacklevel=3,
    )
    return counts


def _is_an_empty_bin(sample: np.ndarray, boundary: int) -> bool:
    """Whether a gap could be just the room between two neighbouring whole numbers, both well filled."""
    steps = _whole_numbers_behind(sample)
    if steps is None:
        return False
    held = sample[sample > 0]
    above = np.count_nonzero(sample[:boundary])  # the first occupied level above the gap
    neighbours = steps[above] - steps[above - 1] == 1
    lower_rim = min(held[:above].max(), held[above:].max())
    return bool(neighbours and min(held[above - 1], held[above]) >= WELL_FILLED * lower_rim)


def _whole_numbers_behind(sample: np.ndarray) -> np.ndarray | None:
    """The whole number in each occupied bin, from 0, if this could be a histogram of such numbers.

    A histogram runs from the least value to the greatest. If those are fewer steps apart than there are
    bins, every occupied bin holds a step of its own. We take the fewest steps that fit.
    """
    bins = len(sample)
    if bins < FEWEST_BINS or sample[0] == 0 or sample[-1] == 0:
        return None
    occupied = np.flatnonzero(sample)
    for steps in range(len(occupied) - 1, min(bins, MOST_STEPS)):
        first_step = np.ceil(occupied * steps / bins).astype(int)  # at or above each bin's lower edge
        inside_its_bin = first_step * bins <= (occupied + 1) * steps
        if inside_its_bin.all() and np.diff(first_step).all():
            return first_step
    return None
