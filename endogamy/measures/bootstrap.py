"""Bootstrap intervals for the classes and for the usual figures."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from endogamy import checks
from endogamy.measures import tables
from endogamy.measures.classes import STRENGTH, Classes, classes_in
from endogamy.measures.homogamy import figures_of, level_values


@dataclass(frozen=True)
class ClassIntervals:
    """A `(low, high)` interval for each field of `Classes` and of `UsualFigures`.

    Attributes
    ----------
    count, index, correlation, same_status, same_status_by_chance : (low, high)
        One interval each.
    boundaries, husband_boundaries, strengths : tuple of (low, high)
        An interval for each boundary that `find_classes` gives.
    support : tuple of float
        For each of those boundaries, the share of resamples in which it was strong enough to count.
    """

    count: tuple[int, int]
    boundaries: tuple[tuple[int, int], ...]
    strengths: tuple[tuple[float, float], ...]
    index: tuple[float, float]
    husband_boundaries: tuple[tuple[int, int], ...]
    support: tuple[float, ...]
    correlation: tuple[float, float]
    same_status: tuple[float, float]
    same_status_by_chance: tuple[float, float]


def _interval(draws: Any, confidence: float) -> Any:
    """The central share of the draws that are not NaN. Both ends are draws, so integers stay whole."""
    ordered = sorted(draw for draw in draws if not math.isnan(draw))
    if not ordered:
        return math.nan, math.nan
    tail = int((len(ordered) - 1) * (1 - confidence) / 2)
    return ordered[tail], ordered[-1 - tail]


class _Match(NamedTuple):
    """A boundary of a resample: its strength, and its place on each sex's scale."""

    strength: float
    wife: int
    husband: int


def _counterparts(found: Classes, again: Classes) -> dict[int, _Match]:
    """For each boundary found, the strongest of a resample's that lie nearer to it than to another."""
    matches: dict[int, _Match] = {}
    if not found.boundaries:
        return matches
    places = np.add(found.boundaries, found.husband_boundaries)
    candidates = map(_Match, again.strengths, again.boundaries, again.husband_boundaries)
    for match in sorted(candidates):  # the strongest comes last, and so stays
        nearest = np.abs(places - match.wife - match.husband).argmin()
        matches[int(nearest)] = match
    return matches


def bootstrap_classes(
    table: Any,
    *,
    resamples: int = 500,
    seed: int = 0,
    confidence: float = 0.95,
    strength: float = STRENGTH,
    couples: float | None = None,
    separate_scales: bool = False,
    values: Any = None,
) -> ClassIntervals:
    """Percentile intervals for everything that `find_classes` and `usual_figures` report.

    Each resample draws `couples` couples from the table, with replacement, and is measured afresh.
    A boundary is matched with the strongest of the resample's that lie nearer to it than to another,
    however weak. If there is none, its strength in that resample is 0 and it has no position.

    Parameters
    ----------
    table : array_like
        A square table of marriages, as for `find_classes`.
    resamples : int, default 500
        The number of resamples.
    seed : int, default 0
        The seed from which they are drawn.
    confidence : float, default 0.95
        The share of the resamples that an interval holds.
    strength, couples, separate_scales
        As for `find_classes`.
    values : array_like, optional
        As for `usual_figures`.

    Returns
    -------
    ClassIntervals
        The intervals, and the support for each boundary.
    """
    resamples = checks.whole("resamples", resamples, 1, 100_000)
    random = np.random.default_rng(checks.whole("seed", seed, 0, 2**64 - 1))
    confidence = checks.real("confidence", confidence, 0.5, 1)
    strength = checks.real("strength", strength, 0, 1)
    cells = tables.read(table)
    if not checks.flag("separate_scales", separate_scales):
        tables.same_scale(table)
    size = tables.sample_size(cells, couples)
    values = level_values(values, len(cells))
    found = classes_in(cells, size, strength, separate_scales)

    filled = np.flatnonzero(cells)
    resample = np.zeros_like(cells)
    shares = cells.flat[filled] / math.fsum(cells.flat[filled])
    counts, indices, figures, matches = [], [], [], []
    for _ in range(resamples):
        resample.flat[filled] = random.multinomial(round(size), shares)
        again = classes_in(resample, size, 0.0, separate_scales)
        counts.append(1 + sum(each >= strength for each in again.strengths))
        indices.append(again.index)
        figures.append(figures_of(resample, values))
        matches.append(_counterparts(found, again))

    wives, husbands, strengths, support = [], [], [], []
    for k, (wife, husband) in enumerate(zip(found.boundaries, found.husband_boundaries, strict=True)):
        seen = [match[k] for match in matches if k in match]
        placed = seen or [_Match(0.0, wife, husband)]  # if it is never seen, it stays where it was found
        wives.append(_interval([match.wife for match in placed], confidence))
        husbands.append(_interval([match.husband for match in placed], confidence))
        seen_strengths = [match.strength for match in seen]
        unseen_strengths = [0.0] * (resamples - len(seen))
        strengths.append(_interval(seen_strengths + unseen_strengths, confidence))
        support.append(sum(each >= strength for each in seen_strengths) / resamples)
    return ClassIntervals(
        count=_interval(counts, confidence),
        boundaries=tuple(wives),
        strengths=tuple(strengths),
        index=_interval(indices, confidence),
        husband_boundaries=tuple(husbands),
        support=tuple(support),
        correlation=_interval((each.correlation for each in figures), confidence),
        same_status=_interval((each.same_status for each in figures), confidence),
        same_status_by_chance=_interval((each.same_status_by_chance for each in figures), confidence),
    )
