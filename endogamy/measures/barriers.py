"""Find the lines that people avoid marrying across, whatever the numbers at each status."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from endogamy import checks
from endogamy.measures import lines, profile, tables
from endogamy.measures.crossings import BASELINES, Crossings, Steps

FALSE_ALARMS = lines.FALSE_ALARMS
HALF = 0.5  # a cut is decided if the table rules out a barrier with this factor
TAIL = 0.015  # the verdict "none" does not cover a cut with a smaller share of the people beyond it
FEWEST_LEVELS = 6  # with fewer occupied levels, a line cannot be told from the baseline
MOST_FITTED = 200  # more occupied levels are pooled
Z = 1.959964  # for 95% intervals


@dataclass(frozen=True)
class Barriers:
    """The barriers in one table of marriages.

    Attributes
    ----------
    boundaries : tuple of int
        For each line, in ascending order, the position of the lowest level above it, counted from 0.
    odds : tuple of float
        The factor by which each line multiplies the odds of a marriage across it: 0.5 prevents half
        of them, and 0 all. It is an estimate, and is also 0 if marriages cross in one direction only.
    intervals : tuple of (float, float)
        A 95% interval for each factor.
    count : int
        The number of lines.
    undecided : tuple of int
        The other cuts at which the table cannot rule out a factor of 0.5.
    verdict : {"barriers", "none", "cannot tell"}
        "barriers" if any was found. Otherwise "cannot tell" if the table is too coarse, or if an
        undecided cut has at least 1.5% of the people on each side, and "none" if not.
    """

    boundaries: tuple[int, ...]
    odds: tuple[float, ...]
    intervals: tuple[tuple[float, float], ...]
    count: int
    undecided: tuple[int, ...]
    verdict: str


def find_barriers(table: Any, *, couples: float | None = None, baseline: str = "both") -> Barriers:
    """Find the barriers to marriage in a table of wives' levels against husbands'.

    A barrier is a line that fewer marriages cross than can be explained by the numbers at each level,
    by a general liking for a similar spouse, and by each level's own in-marriage. The model is::

        log mean[w, h] = row[w] + column[h] + liking(w, h) + own[w] * (w == h) + the steps between w and h

    A line counts if it multiplies the odds of a marriage by 0.65 or less, and is too strong to be
    noise. One that is blurred over a few levels counts once. A line around a single level cannot be
    told from that level's in-marriage, so it is left undecided. So may be the lines between closed classes
    of only two or three levels each.

    A barrier describes the table, and does not say what made it. People who keep no line can show one if
    they live in clumps, if several communities are pooled, or if some couples are recorded more often
    than others. That is so however exact the ranks.

    Parameters
    ----------
    table : array_like
        A square table of counts or weights, with wives in rows and both sexes in order of status.
        With fewer than 6 occupied levels the verdict is "cannot tell". More than 200 are pooled.
    couples : float, optional
        The size of the sample, by default the table's sum. For couples with weights `w`, give
        `sum(w) ** 2 / sum(w ** 2)`.
    baseline : {"both", "distance", "rank"}, default "both"
        What the general liking may depend on: the distance between the spouses in levels, the
        difference in their percentile ranks, or both. The narrower baselines show many more false
        barriers. They serve to check whether an answer depends on the baseline.

    Returns
    -------
    Barriers
        The lines with their factors, the cuts that the table leaves open, and a verdict.
    """
    baseline = checks.choice("baseline", baseline, BASELINES)
    cells = tables.read(table)
    tables.same_scale(table)
    cells = cells / cells.sum() * tables.sample_size(cells, couples)
    held = np.flatnonzero(_people(cells))
    if len(held) < FEWEST_LEVELS:
        every_cut = tuple(range(held[0] + 1, held[-1] + 1))
        return Barriers((), (), (), count=0, undecided=every_cut, verdict="cannot tell")
    if len(held) > MOST_FITTED:
        return _survey_pooled(cells, held, baseline)
    return _survey(cells, held, held, baseline)


def _people(cells: np.ndarray) -> np.ndarray:
    """The wives and husbands at each level."""
    return cells.sum(axis=0) + cells.sum(axis=1)


def _survey(cells: np.ndarray, starts: np.ndarray, positions: np.ndarray, baseline: str) -> Barriers:
    """The barriers between groups of levels. Each group starts at an occupied level and has a position."""
    counts = tables.pooled(cells, starts)
    model = Crossings(counts, positions, baseline)
    found = lines.find(model, counts)
    people = _people(cells)
    held = np.flatnonzero(people)

    boundaries, odds, intervals = [], [], []
    for line, evidence in found.evidence.items():
        level_above = starts[lines.middle(found.whole, line)]
        level_below = held[held < level_above][-1]
        boundaries.append(int(level_below + level_above) // 2 + 1)  # the middle of any empty levels
        factor, interval = _factor(found.mixed, line, evidence)
        odds.append(factor)
        intervals.append(interval)

    cuts = np.arange(held[0] + 1, held[-1] + 1)
    cuts_between_groups = np.searchsorted(starts, cuts).clip(max=len(starts) - 1)
    undecided = cuts[_unclear(model, found)[cuts_between_groups]]
    share_below = people.cumsum()[undecided - 1] / people.sum()
    away_from_the_ends = np.minimum(share_below, 1 - share_below) >= TAIL
    if boundaries:
        verdict = "barriers"
    elif away_from_the_ends.any():
        verdict = "cannot tell"
    else:
        verdict = "none"
    return Barriers(
        boundaries=tuple(boundaries),
        odds=tuple(odds),
        intervals=tuple(intervals),
        count=len(boundaries),
        undecided=tuple(undecided.tolist()),
        verdict=verdict,
    )


def _unclear(model: Crossings, found: lines.Lines) -> np.ndarray:
    """For each cut outside the lines found, whether the interval for its factor reaches down to a half."""
    score, covariance = model.scores(found.whole)
    variance = covariance.diagonal()
    # A step's estimate is score / variance. Both sides are multiplied by the variance, which may be 0.
    lower_end = score - Z * np.sqrt(variance * found.whole.dispersion)
    unclear = lower_end <= math.log(HALF) * variance
    for line in found.evidence:
        unclear[line[0] : line[-1] + 1] = False
    return unclear


def _factor(steps: Steps, line: lines.Line, evidence: float) -> tuple[float, tuple[float, float]]:
    """A line's factor and its interval.

    Had a line that nobody crosses been absent, about `evidence / 2` marriages would have crossed it.
    The interval then ends at the factor that leaves three of them, since none is seen 5% of the time.
    """
    size, error = steps.total(line)
    runs_off_to_zero = size < -7 and error > 3
    if size == -math.inf or runs_off_to_zero:
        would_have_crossed = evidence / 2
        return 0.0, (0.0, min(float(3 / would_have_crossed), 1.0))
    half_width = Z * error * math.sqrt(steps.dispersion)
    low = math.exp(size - half_width)
    high = math.exp(min(size + half_width, 0))
    return math.exp(size), (low, high)


def _survey_pooled(cells: np.ndarray, held: np.ndarray, baseline: str) -> Barriers:
    """Pool the levels into equal groups. Then move a group's edge to each line found, and look again."""
    width = math.ceil((held[-1] - held[0] + 1) / MOST_FITTED)
    positions, first = np.unique((held - held[0]) // width, return_index=True)
    starts = held[first]
    found = _survey(cells, starts, positions, baseline)
    if found.count == 0:
        return found
    for boundary in found.boundaries:
        group = np.searchsorted(starts, boundary)
        previous_start = starts[group - 1]
        next_start = starts[group + 1] if group + 1 < len(starts) else len(cells)
        nearby = held[(previous_start < held) & (held < next_start)]
        starts[group] = _sharpest(cells, nearby)
    return _survey(cells, starts, positions, baseline)


def _sharpest(cells: np.ndarray, cuts: np.ndarray) -> int:
    """The cut that divides the table into the four parts with the largest odds ratio."""
    below = profile.cumulate(cells)
    both_below = below[cuts, cuts]
    only_wife_below = (below[cuts, -1] - both_below).clip(0)
    only_husband_below = (below[-1, cuts] - both_below).clip(0)
    both_above = below[-1, -1] - both_below - only_wife_below - only_husband_below
    odds_ratio = both_below * both_above / ((only_wife_below + 0.5) * (only_husband_below + 0.5))
    return int(cuts[np.argmax(odds_ratio)])
