"""Find the levels that one sex holds and the other almost lacks.

A category worded in two ways leaves such levels, and so does a code that only one spouse's column uses.
So may a true difference between the sexes, which no table can tell from those.
"""

import numpy as np
from scipy.special import betainc

from endogamy.observed.levels import Levels

LACKING = 0.1  # the other sex has at most this many for each one
SIZEABLE = 0.05  # of one sex, which such levels must hold between them
FEWEST_PEOPLE = 6  # on a level, below which all may well be of one sex
BY_CHANCE = 0.01  # how seldom any level may be picked if the sexes are distributed alike


def _beyond_chance(chances: np.ndarray, rate: float) -> np.ndarray:
    """Mark the p-values that pass by Benjamini and Hochberg's rule, under which many small signs add up."""
    ascending = np.sort(chances)
    limits = rate * np.arange(1, len(chances) + 1) / max(len(chances), 1)
    return chances <= ascending[ascending <= limits].max(initial=-1)


def levels_of_one_sex(levels: Levels, couples: float, tables: int = 1) -> tuple[np.ndarray, np.ndarray]:
    """The positions in `levels.values` of the wives' own levels and of the husbands', the largest first.

    Both are empty unless the levels are sizeable. `couples` is the size of the sample behind the weights,
    and `tables` the number of tables that are tested, which share one allowance for chance.
    """
    couples_per_weight = couples / levels.weight.sum()
    wives = levels.weight_at(levels.wife) * couples_per_weight
    husbands = levels.weight_at(levels.husband) * couples_per_weight
    more, fewer = np.maximum(wives, husbands), np.minimum(wives, husbands)
    tested = np.flatnonzero((more + fewer).round(6) >= FEWEST_PEOPLE)
    chances = 2 * betainc(more[tested], fewer[tested] + 1, 0.5)  # a sign test, on both sides
    is_clear = _beyond_chance(chances, BY_CHANCE / tables)
    is_lacking = fewer[tested] <= LACKING * more[tested]
    picked = tested[is_clear & is_lacking]

    largest_first = picked[np.argsort(-more[picked], kind="stable")]
    surplus_of_wives = (wives - husbands)[largest_first]
    hers = largest_first[surplus_of_wives > 0]
    his = largest_first[surplus_of_wives < 0]
    if max(wives[hers].sum(), husbands[his].sum()) < SIZEABLE * couples:
        return hers[:0], his[:0]
    return hers, his


def likely_twins(levels: Levels, hers: np.ndarray, his: np.ndarray) -> list[tuple[int, int]]:
    """Pairs of a wives' level and a husbands' level, each of which marries the other most often."""

    def usual_spouse(own: np.ndarray, other: np.ndarray, level: int) -> int:
        return int(np.argmax(np.bincount(other[own == level], levels.weight[own == level])))

    twins = []
    for level in hers.tolist():
        spouse = usual_spouse(levels.wife, levels.husband, level)
        if spouse in his and usual_spouse(levels.husband, levels.wife, spouse) == level:
            twins.append((level, spouse))
    return twins
