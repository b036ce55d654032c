"""Find the statuses that look like codes for a missing one. They are used, but are doubted."""

from dataclasses import replace

import numpy as np

from endogamy.observed.levels import Levels, correlation
from endogamy.observed.reading.cells import key
from endogamy.observed.reading.source import SPOUSES, Reading

ODD_CODES = {-1, -2, -7, -8, -9, -88, -98, -99, -999, -9999}
ODD_CODES |= {10**digits - less for digits in range(2, 9) for less in (1, 2, 3)}
USUAL_CODES = {0, 9, *ODD_CODES}
MOST_CODES = 3  # as in 7, 8 and 9 for three kinds of missing
FEWEST_MARRIAGES = 5
FEWEST_HOLDERS = 3  # one or two outliers, as among incomes, are no code
MOST = 0.8
SIZEABLE = 0.05  # a change in the correlation
NEARLY_ALL = 0.95
BY_CHANCE = 0.001  # a level is suspect if it would be wholly closed less often than this


def _codes(levels: Levels, reading: Reading) -> np.ndarray:
    """The number in the file for each distinct status, or NaN for a label that has none."""
    if not levels.names:
        return levels.values
    code_of: dict[str, float] = {}
    for sex in SPOUSES:
        for code, text in sorted(reading.codes.get(sex, {}).items()):
            if not isinstance(code, str):
                code_of.setdefault(key(text), code)
    return np.array([code_of.get(key(name), np.nan) for name in levels.named(levels.values)])


def _odd_and_outlying(codes: np.ndarray) -> np.ndarray:
    """Mark the codes such as -9 and 99 that lie far outside the other numbers."""
    is_odd = np.isin(codes, list(ODD_CODES))
    ordinary = codes[~is_odd]
    if len(ordinary) < 2:
        return np.zeros_like(is_odd)
    is_below = (codes < 0) & (ordinary[0] >= 0)
    is_above = codes > ordinary[-1] + np.ptp(ordinary)
    return is_odd & (is_below | is_above)


def _marry_each_other(levels: Levels, members: np.ndarray, share: float) -> bool:
    """Whether this share of those at some statuses marry each other, in more than a few marriages."""
    hers, his = members[levels.wife], members[levels.husband]
    within = levels.weight[hers & his]
    people = levels.weight[hers].sum() + levels.weight[his].sum()
    return max(len(within), within.sum()) >= FEWEST_MARRIAGES and 2 * within.sum() >= share * people


def _share_on_one_level(levels: Levels, left_out: np.ndarray) -> float:
    """The share of couples with equal statuses, among those in which the wife's is not left out."""
    others = ~left_out[levels.wife]
    if not others.any():
        return 1.0
    return float(levels.weight[others & (levels.wife == levels.husband)].sum() / levels.weight[others].sum())


def _ends(size: int, count: int) -> list[np.ndarray]:
    """Marks for the lowest few of the statuses, and marks for the highest few."""
    position = np.arange(size)
    return [position < count, position >= size - count]


def _keeps_to_itself(levels: Levels, end: np.ndarray, couples: float) -> bool:
    """Whether nearly all at one status marry each other, beyond chance, while other people mix freely."""
    marriages = levels.weight[end[levels.wife] & end[levels.husband]].sum() * couples / levels.weight.sum()
    others = _share_on_one_level(levels, end)
    return others < 0.6 and others**marriages < BY_CHANCE and _marry_each_other(levels, end, NEARLY_ALL)


def _hides_likeness(levels: Levels, members: np.ndarray, couples: float) -> bool:
    """Whether spouses are clearly more alike without some statuses, as they are without stray codes."""
    kept = ~members[levels.wife] & ~members[levels.husband]
    holders = levels.weight[~kept]
    if not kept.any() or max(len(holders), holders.sum()) < FEWEST_HOLDERS:
        return False
    others = replace(levels, wife=levels.wife[kept], husband=levels.husband[kept], weight=levels.weight[kept])
    without, (low, _) = correlation(others, couples * others.weight.sum() / levels.weight.sum())
    with_all, _interval = correlation(levels, couples)
    return with_all < min(low, without - SIZEABLE) and low > 0


def _apart_or_usual(levels: Levels, couples: float, codes: np.ndarray, known: np.ndarray) -> np.ndarray:
    """Mark the codes at either end whose holders marry as no real level's would.

    If they lie apart from the other numbers, either most marry each other, or their spouses are so unlike
    them as to lower the correlation. A usual code such as 0 or 9 that lies next to the others needs more,
    since any liking for a similar spouse keeps the ends of a scale fairly closed.
    """
    found = known.copy()
    for count in range(1, min(MOST_CODES, (len(codes) - 1) // 2) + 1):
        for end in _ends(len(codes), count):
            distance = abs(codes[end, None] - codes[~end]).min()
            widest_step = np.diff(codes[~end & ~found]).max(initial=0)
            are_whole = not (codes[end] % 1).any()
            is_apart = distance > 1.5 * widest_step and are_whole
            is_usual = count == 1 and codes[end][0] in USUAL_CODES and len(codes) > 3
            if is_apart and (_marry_each_other(levels, end, MOST) or _hides_likeness(levels, end, couples)):
                found |= end
            if is_usual and _keeps_to_itself(levels, end, couples):
                found |= end
    return found


def closed_ends(levels: Levels, couples: float) -> np.ndarray:
    """Mark the statuses at either end whose members marry nobody else, although other people do.

    If the other couples have equal statuses with probability p, a level with m marriages is wholly
    closed with a probability of about p ** m. That must be under `BY_CHANCE`.
    """
    is_mixed = levels.wife != levels.husband
    is_closed = np.ones(len(levels.values), dtype=bool)
    is_closed[levels.wife[is_mixed]] = False
    is_closed[levels.husband[is_mixed]] = False
    marriages = levels.weight_at(levels.wife) * (couples / levels.weight.sum())
    by_chance = _share_on_one_level(levels, is_closed) ** marriages
    is_suspect = is_closed & (marriages.round(6) >= FEWEST_MARRIAGES) & (by_chance < BY_CHANCE)
    from_bottom = np.logical_and.accumulate(is_closed)
    from_top = np.logical_and.accumulate(is_closed[::-1])[::-1]
    return is_suspect & (from_bottom | from_top)


def likely_missing(levels: Levels, couples: float, reading: Reading) -> np.ndarray:
    """Mark the `levels.values` that look like codes for a missing status, in a sample of `couples`."""
    codes = _codes(levels, reading)
    found = _apart_or_usual(levels, couples, codes, _odd_and_outlying(codes))
    if reading.given_order:  # in which the user named each level as a status
        return found
    return found | closed_ends(levels, couples)
