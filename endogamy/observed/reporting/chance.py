"""How much more alike spouses are than by chance, within the parts of the data and with the parts pooled.

Where regions or cohorts differ in status, their pooled table shows likeness even if marriage is random in
each. Likeness is scored for each pair of levels, so that one calculation serves both the share married
within a level and the correlation.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

Z = 1.96  # standard errors, for a test at 5%
Z_POOLING = 3  # the effect of pooling has a skewed error, so it needs more
INFLATES = 0.1  # pooling inflates a likeness if it gives at least this share of it
MAKES = 0.75  # and makes it if it surely gives this share


@dataclass(frozen=True)
class Sample:
    """A table of marriages in any unit of weight, and the number of couples that sets its precision."""

    table: np.ndarray
    couples: float


@dataclass(frozen=True)
class Likeness:
    """A mean score less its mean under random marriage, and the standard error if marriage were random."""

    excess: float
    error: float

    def may_be_luck(self) -> bool:
        return abs(self.excess) <= Z * self.error + 1e-12


def same_level(levels: int) -> np.ndarray:
    """Scores whose mean is the share married within a level."""
    return np.eye(levels)


def similar_level(levels: int) -> np.ndarray:
    """Scores whose excess over chance is the covariance of the spouses' positions on the scale."""
    positions = np.linspace(-1, 1, levels)
    return np.outer(positions, positions)


def _excess_and_variance(table: np.ndarray, scores: np.ndarray) -> tuple[float, float]:
    """The mean score beyond chance, and the variance that one couple adds when spouses are shuffled."""
    shares = table / table.sum()
    wives, husbands = shares.sum(axis=1), shares.sum(axis=0)
    by_chance = wives @ scores @ husbands
    of_each_wife, of_each_husband = scores @ husbands, wives @ scores
    centred = scores - of_each_wife[:, None] - of_each_husband + by_chance
    return float((shares * scores).sum() - by_chance), float(wives @ centred**2 @ husbands)


def _can_be_shuffled(parts: Sequence[Sample]) -> list[Sample]:
    return [part for part in parts if part.couples >= 2]


def _shares(parts: Sequence[Sample]) -> np.ndarray:
    weights = np.array([part.table.sum() for part in parts])
    return weights / weights.sum()


def _pooled(parts: Sequence[Sample]) -> Sample:
    couples = np.array([part.couples for part in parts])
    effective = 1 / (_shares(parts) ** 2 / couples).sum()
    return Sample(sum((part.table for part in parts[1:]), parts[0].table), float(effective))


def likeness(parts: Sequence[Sample], scores: np.ndarray) -> Likeness:
    """The likeness of spouses, with chance reckoned within each part that has two couples or more.

    `scores` has one for each pair of levels, from `same_level` or `similar_level`.
    """
    parts = _can_be_shuffled(parts)
    if not parts:
        return Likeness(0, math.inf)
    excess, variance = 0.0, 0.0
    for part, share in zip(parts, _shares(parts), strict=True):
        own_excess, own_variance = _excess_and_variance(part.table, scores)
        # A shuffle leaves one couple in n together, which would hide likeness in a small part.
        weight = share * part.couples / (part.couples - 1)
        excess += weight * own_excess
        variance += weight**2 * own_variance / (part.couples - 1)
    return Likeness(excess, math.sqrt(variance))


def _error_of_pooling(parts: Sequence[Sample], scores: np.ndarray) -> float:
    """At most the standard error of what pooling adds, if all parts were drawn from one population."""
    _, variance = _excess_and_variance(_pooled(parts).table, scores)
    couples = np.array([part.couples for part in parts])
    pairs_of_couples = couples * (couples - 1) / 2
    return math.sqrt(variance * (_shares(parts) ** 2 / pairs_of_couples).sum())


def effect_of_pooling(parts: Sequence[Sample], scores: np.ndarray) -> str | None:
    """Whether pooling "makes" or "inflates" the likeness of spouses. None if it is not shown to add any."""
    parts = _can_be_shuffled(parts)
    if len(parts) < 2:
        return None
    pooled, within = likeness([_pooled(parts)], scores), likeness(parts, scores)
    if pooled.excess <= 0 or pooled.may_be_luck():
        return None
    added = pooled.excess - within.excess
    if added < INFLATES * pooled.excess or added < Z_POOLING * _error_of_pooling(parts, scores):
        return None
    surely_added = added - Z * within.error
    if surely_added >= MAKES * pooled.excess:
        return "makes"
    return "inflates"
