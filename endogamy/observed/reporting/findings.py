"""The figures measured on a set of marriages."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from endogamy.measures.barriers import FEWEST_LEVELS, Barriers, find_barriers
from endogamy.measures.bootstrap import ClassIntervals
from endogamy.measures.classes import find_classes
from endogamy.measures.groups import group_endogamy
from endogamy.measures.loglinear import MOST_LEVELS, loglinear
from endogamy.observed.reading.cells import Label
from endogamy.observed.reporting import chance, in_marriage

ORDERLESS = ["independence", "quasi-independence", "quasi-symmetry"]
OMIT = {"omit": True}  # from the JSON


@dataclass(frozen=True)
class WithinParts:
    """The likeness of spouses when each part, such as a region, is compared with chance by itself.

    Each figure is the mean over the parts, weighted by their couples. `pooling` is "makes" or "inflates"
    if pooling the parts has that effect on the likeness in the whole table, and otherwise None.
    """

    same_status: float
    same_status_by_chance: float
    correlation: float
    pooling: str | None


@dataclass(frozen=True, eq=False, repr=False)
class Findings:
    """The figures of a `Measurement`. Those that need a model fitted are computed when first used."""

    couples: float
    missing: float
    effective_couples: float
    weights: str | None
    classes: int | None
    boundaries: tuple[Label, ...]
    husband_boundaries: tuple[Label, ...]
    strengths: tuple[float, ...]
    index: float
    correlation: float
    same_status: float
    same_status_by_chance: float
    intervals: ClassIntervals
    binned: bool
    levels: tuple[Label, ...]
    table: pd.DataFrame = field(metadata=OMIT)
    notes: tuple[str, ...]
    marrying_up: float = math.nan
    marrying_down: float = math.nan
    order: str | None = "given"
    separate_scales: bool = False
    likely_missing: tuple[Label, ...] = ()
    alternative: "Findings | None" = None
    by_column: str | None = None
    parts: Mapping[Label, "Findings"] = field(default_factory=dict, metadata=OMIT)
    # With survey weights, the table that counts each couple once.
    unweighted: np.ndarray | None = field(default=None, metadata=OMIT)
    doubts: tuple[str, ...] = ()

    @property
    def noun(self) -> str:
        """What to call one of the `levels`."""
        if self.order is None:
            return "group"
        return "bin" if self.binned else "level"

    @property
    def is_ranked(self) -> bool:
        """Whether the levels have a true order, and both sexes vary in it."""
        return self.order not in (None, "alphabetical") and not math.isnan(self.correlation)

    @property
    def shares_levels(self) -> bool:
        """Whether a wife and a husband on one level have the same status."""
        return not self.binned and not self.separate_scales and self.same_status_by_chance > 0

    @property
    def is_incomparable(self) -> bool:
        """Whether the sexes have no label in common, and nothing else relates their statuses."""
        return self.same_status_by_chance == 0 and self.order != "numbers" and not self.separate_scales

    @property
    def has_few_levels(self) -> bool:
        """Whether people hold too few levels for any barrier to be judged."""
        table = self.table.to_numpy()
        return bool(np.count_nonzero(table.sum(axis=0) + table.sum(axis=1)) < FEWEST_LEVELS)

    @property
    def has_lines(self) -> bool:
        """Whether a class boundary or a barrier was found."""
        return bool(self.boundaries or (self.barriers and self.barriers.count))

    @property
    def shows_any_line(self) -> bool:
        """Whether the whole or any of its parts `has_lines`."""
        return self.has_lines or any(part.has_lines for part in self.parts.values())

    @cached_property
    def has_clear_lines(self) -> bool:
        """Whether a line would show on half the evidence. Among many parts, some show a faint one by luck."""
        table, half = self.table.to_numpy(), max(self.effective_couples / 2, 1)
        if self.barriers and self.barriers.count and find_barriers(table, couples=half).count:
            return True
        if not self.boundaries:
            return False
        weakest = min(self.strengths)
        classes = find_classes(table, couples=half, strength=weakest, separate_scales=self.separate_scales)
        return classes.count > 1

    @property
    def is_evenly_spaced(self) -> bool:
        """Whether the levels are numbers at equal steps, with none left out."""
        if self.order != "numbers" or self.binned:
            return False
        steps = np.diff(np.array(self.levels, dtype=float))
        return bool(np.allclose(steps, steps[0], atol=0))

    def share_across(self, boundaries: Sequence[Label]) -> float:
        """The share of marriages that cross any of some lines, each given by the lowest level above it."""
        table = self.table.to_numpy()
        cuts = sorted(self.levels.index(boundary) for boundary in boundaries)
        side = np.digitize(np.arange(len(table)), cuts)
        return float(table[side[:, None] != side].sum() / table.sum())

    @cached_property
    def barriers(self) -> Barriers | None:
        """What `find_barriers` gives, in the data's own labels. It needs one order for both sexes."""
        if self.order is None or self.separate_scales:
            return None
        found = find_barriers(self.table.to_numpy(), couples=self.effective_couples)
        boundaries: Any = tuple(self.levels[cut] for cut in found.boundaries)
        undecided: Any = tuple(self.levels[cut] for cut in found.undecided)
        return replace(found, boundaries=boundaries, undecided=undecided)

    @cached_property
    def barriers_depend_on_baseline(self) -> bool:
        """Whether there are barriers, but none against one of the narrower baselines of `find_barriers`."""
        if self.barriers is None or not self.barriers.count:
            return False
        table = self.table.to_numpy()
        for baseline in ("distance", "rank"):
            if not find_barriers(table, couples=self.effective_couples, baseline=baseline).count:
                return True
        return False

    @cached_property
    def groups(self) -> pd.DataFrame:
        """What `group_endogamy` gives, with `people` on the scale of `couples`."""
        groups = group_endogamy(self.table, couples=self.effective_couples)
        people = groups["people"] * self.couples / self.effective_couples
        return groups.assign(people=people.round(6))

    @cached_property
    def loglinear(self) -> pd.DataFrame | None:
        """What `loglinear` gives, without the models that need an order if there is none."""
        if len(self.levels) > MOST_LEVELS:
            return None
        fits = loglinear(self.table.to_numpy(), couples=self.effective_couples)
        return fits if self.order else fits.loc[ORDERLESS]

    def _compared(self) -> list["Findings"]:
        """The sets of couples within which chance is reckoned: the parts if there are several."""
        return list(self.parts.values()) if len(self.parts) > 1 else [self]

    def _samples(self) -> list[chance.Sample]:
        return [chance.Sample(part.table.to_numpy(), part.effective_couples) for part in self._compared()]

    def _in_couples(self) -> np.ndarray:
        """The table, scaled to the size of the sample."""
        table = self.table.to_numpy()
        return table * (self.effective_couples / table.sum())

    @cached_property
    def clear_groups(self) -> list[int]:
        """The positions of the levels whose in-marriage is clearly above chance, within the parts."""
        parts = self._compared()
        clear = in_marriage.clear_groups([part._in_couples() for part in parts])
        unweighted = [part.unweighted for part in parts if part.unweighted is not None]
        if clear and unweighted:  # or one couple with a large weight could pass for several
            clear = sorted(set(clear) & set(in_marriage.clear_groups(unweighted)))
        return clear

    @cached_property
    def strongest_group(self) -> int | None:
        """The position of the one of several `clear_groups` that clearly leads, unless there are parts."""
        if len(self.clear_groups) < 2 or len(self.parts) > 1:
            return None
        top = in_marriage.strongest_group(self._in_couples(), self.clear_groups)
        if top is None or self.unweighted is None:
            return top
        return top if top == in_marriage.strongest_group(self.unweighted, self.clear_groups) else None

    @cached_property
    def may_be_luck(self) -> bool:
        """Whether neither the share married within, nor anything else measured, stands out from chance."""
        samples, levels = self._samples(), len(self.levels)
        same = chance.likeness(samples, chance.same_level(levels))
        half_a_couple = 0.5 / self.effective_couples  # a count is not continuous
        if abs(same.excess) - half_a_couple > chance.Z * same.error:
            return False
        if self.is_ranked and levels > 2:  # on two levels it would be the same test again
            similar = chance.likeness(samples, chance.similar_level(levels))
            if not similar.may_be_luck():
                return False
        if self.clear_groups:
            return False
        if len(self.parts) > 1:
            return not any(part.has_clear_lines for part in self.parts.values())
        return not self.has_lines

    def _mean_of_parts(self, name: str) -> float:
        """A figure's mean over the parts in which it is defined, weighted by their couples."""
        parts = [part for part in self.parts.values() if not math.isnan(getattr(part, name))]
        if not parts:
            return math.nan
        figures = [getattr(part, name) for part in parts]
        return float(np.average(figures, weights=[part.table.to_numpy().sum() for part in parts]))

    def _pooling_of_correlation(self) -> str | None:
        # Pooling also widens the range of status, so it can add covariance and leave the correlation alone.
        if self._mean_of_parts("correlation") > (1 - chance.INFLATES) * self.correlation:
            return None
        return chance.effect_of_pooling(self._samples(), chance.similar_level(len(self.levels)))

    def _pooling(self) -> str | None:
        """The effect of pooling on the share married within and on the correlation.

        It makes the likeness if it makes both of them, or makes one and leaves nothing that stands out.
        """
        effects = set()
        if self.shares_levels or not self.is_ranked:
            effects.add(chance.effect_of_pooling(self._samples(), chance.same_level(len(self.levels))))
        if self.is_ranked:
            effects.add(self._pooling_of_correlation())
        if effects == {"makes"} or ("makes" in effects and self.may_be_luck):
            return "makes"
        return "inflates" if any(effects) else None

    @cached_property
    def within_parts(self) -> WithinParts | None:
        """The main figures with chance reckoned within each of the `parts`, if there are several."""
        if len(self.parts) < 2:
            return None
        return WithinParts(
            same_status=self._mean_of_parts("same_status"),
            same_status_by_chance=self._mean_of_parts("same_status_by_chance"),
            correlation=self._mean_of_parts("correlation"),
            pooling=self._pooling(),
        )

    def _row(self) -> dict[str, Any]:
        """The main figures, as a row of `by`."""
        with_intervals = ["same_status", "same_status_by_chance"]
        without_intervals = []
        if self.order:
            with_intervals.append("correlation")
            without_intervals = ["marrying_up", "marrying_down", "classes", "index"]
        row: dict[str, Any] = {"couples": self.couples}
        for name in with_intervals:
            low, high = getattr(self.intervals, name)
            row |= {name: getattr(self, name), f"{name}_low": low, f"{name}_high": high}
        for name in without_intervals:
            row[name] = getattr(self, name)
        if self.barriers:
            row |= _barrier_columns(self.barriers)
        return row

    @cached_property
    def by(self) -> pd.DataFrame | None:
        """A row of the main figures for each of the `parts`. `odds` are those of its strongest barrier."""
        if not self.parts:
            return None
        index = pd.Index(list(self.parts), name=self.by_column)
        return pd.DataFrame([part._row() for part in self.parts.values()], index)


def _barrier_columns(barriers: Barriers) -> dict[str, Any]:
    """The verdict, and the place and odds of the strongest barrier."""
    place, odds, low, high = None, math.nan, math.nan, math.nan
    if barriers.count:
        strongest = int(np.argmin(barriers.odds))
        place, odds = barriers.boundaries[strongest], barriers.odds[strongest]
        low, high = barriers.intervals[strongest]
    columns = {"verdict": barriers.verdict, "barriers": barriers.count, "strongest": place}
    return columns | {"odds": odds, "odds_low": low, "odds_high": high}
