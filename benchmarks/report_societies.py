"""Societies whose truth is known, each with the sentences of a report that are true or false of it.

A sentence is listed as true only where that is plain at every size given. Those that a society does not
list are not judged on it.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.barrier_errors import barred
from benchmarks.class_errors import margins, planted, smooth
from endogamy.observed.reporting.sentences import Sentence as S

FEW_AND_MANY = (40, 400, 10_000)  # couples
UNORDERED = {"unordered": True}

GROUPS = {S.CLEAR_GROUPS, S.ONLY_GROUP, S.STRONGEST_GROUP}
CLASSES = {S.CLASSES, S.CLASS_FOR_EACH_LEVEL}
BARRIERS = {S.UNCROSSED, S.SHORTFALL, S.UNMEASURED}
LINES = CLASSES | BARRIERS
POOLING = {S.POOLING_MAKES, S.POOLING_INFLATES}

Change = Callable[[pd.DataFrame, np.random.Generator], pd.DataFrame]


@dataclass(frozen=True)
class Society:
    """A table of probabilities for each part of a society, and how its sample is recorded and measured."""

    name: str
    parts: Sequence[np.ndarray]
    sizes: Sequence[int]
    true: set[S] = field(default_factory=set)
    false: set[S] = field(default_factory=set)
    options: dict[str, Any] = field(default_factory=dict)
    record: Change | None = None
    withdrawn_by: S | None = None  # an opening with this warning is not held to have said anything false


def even(levels: int) -> np.ndarray:
    """Levels of equal size."""
    return np.full(levels, 1 / levels)


def clans(count: int) -> np.ndarray:
    """A few large groups and many tiny ones, by Zipf's law."""
    sizes = 1 / np.arange(1, count + 1)
    return sizes / sizes.sum()


def at_random(sizes: np.ndarray) -> np.ndarray:
    """Marriage with no regard for status."""
    return np.outer(sizes, sizes)


def alike(correlation: float, levels: int) -> np.ndarray:
    """A smooth liking for a similar spouse."""
    return smooth(correlation, even(levels), even(levels))


def inward(shares: np.ndarray, factors: dict[int, float]) -> np.ndarray:
    """The same table with the in-marriage of some levels multiplied."""
    shares = shares.copy()
    for level, factor in factors.items():
        shares[level, level] *= factor
    return shares


def regions(correlation: float, levels: int, count: int) -> list[np.ndarray]:
    """Parts that are by turns rich and poor, each with the same liking for a similar spouse."""
    poor = np.exp(-5 * np.arange(levels) / levels)
    poor /= poor.sum()
    table = smooth(correlation, poor, poor)
    return [table, table[::-1, ::-1]] * (count // 2)


def one_way(levels: int, cut: int) -> np.ndarray:
    """Wives marry up across a line, rarely, and never down."""
    shares = barred(alike(0.5, levels), cut, 0.2)
    shares[cut:, :cut] = 0
    return shares


def surveyed(couples: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
    """Very unequal weights that have nothing to do with status."""
    return couples.assign(weight=random.lognormal(0, 1, len(couples)))


def continuous(couples: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
    """Statuses spread evenly within their levels."""
    return couples + random.random(couples.shape)


def lettered(couples: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
    """Statuses as ordered letters."""
    return couples.apply(pd.Categorical.from_codes, categories=list("abcdefghij"), ordered=True)


def with_missing_code(couples: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
    """A twentieth of the couples have 99 for both statuses."""
    couples.iloc[::20] = 99
    return couples


SURVEY = {"weight": "weight", "weight_kind": "survey"}
SURVEY_OF_GROUPS = SURVEY | UNORDERED
SKEWED = margins(10)["skewed"]

GROUPS_WITH_NO_ORDER = [
    *(
        Society(
            f"{count} clans, at random",
            [at_random(clans(count))],
            FEW_AND_MANY,
            true={S.SHARE_WITHIN, S.LUCK},
            false=GROUPS | {S.ALL_CLOSED, S.CORRELATION, S.ONLY_CORRELATION},
            options=UNORDERED,
        )
        for count in (3, 20, 350)
    ),
    Society(
        "20 clans, at random, with survey weights",
        [at_random(clans(20))],
        (100, 2_000),
        true={S.LUCK},
        false=GROUPS,
        options=SURVEY_OF_GROUPS,
        record=surveyed,
    ),
    *(
        Society(
            f"{count} groups that marry within equally",
            [0.7 * at_random(even(count)) + 0.3 * np.diag(even(count))],
            (300, 10_000),
            true={S.CLEAR_GROUPS},
            false={S.LUCK, S.STRONGEST_GROUP, S.ALL_CLOSED},
            options=UNORDERED,
        )
        for count in (3, 30)
    ),
    Society(
        "one small group of 10 marries within",
        [inward(at_random(clans(10)), {9: 15})],
        (1_000,),
        true={S.CLEAR_GROUPS, S.ONLY_GROUP},
        false={S.LUCK},
        options=UNORDERED,
    ),
    Society(
        "one group of 5 marries within most",
        [inward(at_random(even(5)), {0: 30, 1: 3, 2: 3, 3: 3, 4: 3})],
        (2_000,),
        true={S.STRONGEST_GROUP},
        false={S.LUCK, S.ONLY_GROUP},
        options=UNORDERED,
    ),
    Society(
        "each sex has groups of its own",
        [np.kron([[0, 1], [0, 0]], at_random(even(3)))],
        (40,),
        true={S.NOTHING_SHARED, S.IN_DOUBT},
        false={S.SHARE_WITHIN, S.LUCK},
        options=UNORDERED,
    ),
    Society(
        "10 closed groups",
        [np.diag(clans(10))],
        (40,),
        true={S.ALL_CLOSED},
        false={S.LUCK},
        options=UNORDERED,
    ),
]

LEVELS_WITH_NO_LINE = [
    *(
        Society(
            f"{levels} levels, at random",
            [at_random(even(levels))],
            FEW_AND_MANY,
            true={S.LUCK},
            false=GROUPS | LINES | {S.IN_DOUBT, S.BARRIER_OR_GAP},
        )
        for levels in (2, 10)
    ),
    *(
        Society(
            f"{levels} levels, correlation {correlation}",
            [alike(correlation, levels)],
            (100, 1_000, 10_000),
            true={S.CORRELATION},
            false=LINES | {S.LUCK, S.FEW_LEVELS, S.IN_DOUBT},
        )
        for levels, correlation in [(6, 0.9), (20, 0.6), (50, 0.8)]
    ),
    Society(
        "20 levels, correlation 0.99",
        [alike(0.99, 20)],
        (1_000, 10_000),
        false=LINES,
        withdrawn_by=S.VERY_ALIKE,
    ),
    Society(
        "3 levels, correlation 0.6",
        [alike(0.6, 3)],
        FEW_AND_MANY,
        true={S.FEW_LEVELS, S.TOO_COARSE},
        false=LINES,
    ),
    Society(
        "10 levels, some of which marry within",
        [inward(at_random(clans(10)), {0: 3, 1: 8, 5: 10, 9: 10})],
        (300, 10_000),
        true={S.CLEAR_GROUPS},
        false=BARRIERS | {S.LUCK},
    ),
    Society(
        "10 levels, correlation 0.5, with survey weights",
        [alike(0.5, 10)],
        (200, 2_000),
        false=LINES | {S.LUCK},
        options=SURVEY,
        record=surveyed,
    ),
    Society("no line, and too few couples to tell", [alike(0.5, 10)], (60,), true={S.CANNOT_TELL}),
    Society(
        "no line, and enough couples to tell",
        [alike(0.5, 10)],
        (20_000,),
        true={S.NO_BARRIER},
        false={S.CANNOT_TELL, S.TOO_COARSE, S.NOTHING_SHARED},
    ),
    Society(
        "continuous statuses in 10 bins",
        [alike(0.6, 50)],
        (1_000,),
        true={S.ONLY_CORRELATION},
        false=LINES | {S.SHARE_WITHIN},
        options={"bins": 10},
        record=continuous,
    ),
    Society("letters for statuses", [alike(0.5, 10)], (400,), true={S.IN_DOUBT}, record=lettered),
    Society("99 for missing", [alike(0.5, 10)], (400,), true={S.IN_DOUBT}, record=with_missing_code),
]

LEVELS_WITH_LINES = [
    *(
        Society(
            f"{levels} levels, a line of factor 0.5",
            [barred(alike(0.6, levels), levels // 2, 0.5)],
            (100, 1_000, 10_000),
            false={S.NO_BARRIER},
        )
        for levels in (6, 20)
    ),
    Society(
        "20 levels, a line of factor 0.1",
        [barred(alike(0.5, 20), 10, 0.1)],
        (3_000,),
        true={S.CLASSES, S.SHORTFALL, S.BARRIER_OR_GAP},
        false={S.UNCROSSED, S.VERY_ALIKE, S.UNMEASURED, S.DEPENDS_ON_BASELINE, S.NO_BARRIER, S.CANNOT_TELL},
    ),
    Society(
        "a line among skewed levels, which a baseline of distance or rank alone hides",
        [barred(smooth(0.9, SKEWED, SKEWED), 3, 0.5)],
        (30_000,),
        true={S.SHORTFALL, S.DEPENDS_ON_BASELINE},
    ),
    Society(
        "50 levels, a closed line",
        [planted([25], levels=50)],
        (2_000,),
        true={S.CLASSES, S.UNCROSSED, S.BARRIER_OR_GAP},
        false={S.SHORTFALL, S.UNMEASURED, S.NO_BARRIER, S.CLASS_FOR_EACH_LEVEL},
    ),
    Society(
        "a line that is crossed one way", [one_way(10, 5)], (2_000,), true={S.UNMEASURED}, false={S.UNCROSSED}
    ),
    Society(
        "4 castes",
        [0.97 * np.diag(even(4)) + 0.03 * at_random(even(4))],
        (2_000,),
        true={S.CLASS_FOR_EACH_LEVEL, S.TOO_COARSE, S.VERY_ALIKE},
        false={S.ALL_CLOSED},
    ),
]

SOCIETIES_IN_PARTS = [
    *(
        Society(
            f"{count} like parts, correlation {correlation}",
            [alike(correlation, 8)] * count,
            (200, 10_000),
            false=POOLING | {S.PARTS_HAVE_LINES, S.POOLED_LINES_BELOW},
        )
        for count, correlation in [(2, 0), (2, 0.6), (20, 0.6)]
    ),
    *(
        Society(
            f"{count} unlike parts, at random",
            regions(0, 8, count),
            (10_000,),
            true={S.LUCK, S.POOLING_MAKES},
            false=GROUPS | {S.PARTS_HAVE_LINES},
        )
        for count in (2, 10)
    ),
    Society(
        "2 unlike parts, correlation 0.6",
        regions(0.6, 8, 2),
        (200, 10_000),
        true={S.POOLING_INFLATES},
        false={S.LUCK, S.POOLING_MAKES, S.PARTS_HAVE_LINES},
    ),
    Society(
        "2 parts with no level in common, at random",
        [at_random(np.repeat([1, 0], 4)), at_random(np.repeat([0, 1], 4))],
        (2_000,),
        true={S.POOLED_LINES_BELOW, S.TOO_COARSE},
        false={S.PARTS_HAVE_LINES},
    ),
    Society(
        "2 parts with no level in common, correlation 0.5",
        [np.kron(np.diag([1, 0]), alike(0.5, 4)), np.kron(np.diag([0, 1]), alike(0.5, 4))],
        (2_000,),
        true={S.NO_PART_HAS_A_LINE},
        false={S.PARTS_HAVE_LINES},
    ),
    Society("20 parts, each too small to tell", [alike(0.5, 10)] * 20, (6_000,), true={S.PARTS_CANNOT_TELL}),
    Society(
        "2 parts with the same line",
        [barred(alike(0.5, 10), 5, 0.1)] * 2,
        (4_000,),
        true={S.PARTS_HAVE_LINES},
        false=POOLING | {S.NO_PART_HAS_A_LINE, S.PARTS_CANNOT_TELL, S.POOLED_LINES_BELOW},
    ),
    Society(
        "one part of 6 has a line",
        [barred(alike(0.5, 10), 5, 0.2), *[alike(0.5, 10)] * 5],
        (18_000,),
        true={S.PARTS_HAVE_LINES},
        false={S.NO_BARRIER},
    ),
]

SOCIETIES = GROUPS_WITH_NO_ORDER + LEVELS_WITH_NO_LINE + LEVELS_WITH_LINES + SOCIETIES_IN_PARTS
