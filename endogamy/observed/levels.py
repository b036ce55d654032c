"""Put statuses on one scale of levels for both sexes, and count the marriages between levels."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from endogamy.checks import InputError
from endogamy.observed.reading.cells import Label
from endogamy.observed.reading.source import MAX_LEVELS

MOST_UNBINNED = 150
BINS = 100


def plain_number(value: float) -> int | float:
    """A whole number as an integer, so that it prints without a decimal point."""
    return int(value) if value % 1 == 0 else value


@dataclass(frozen=True)
class Levels:
    """Couples on a scale. `values` are the distinct statuses, and `wife` and `husband` index them.

    Level k runs from `values[starts[k]]` up to the start of the next. `rows` are the couples' row labels.
    If the statuses are text, each value is a position in `names`.
    """

    values: np.ndarray
    rows: pd.Index
    wife: np.ndarray
    husband: np.ndarray
    weight: np.ndarray
    starts: np.ndarray
    names: tuple[Label, ...]

    @property
    def binned(self) -> bool:
        """Whether some level holds more than one status."""
        return len(self.starts) < len(self.values)

    def named(self, values: np.ndarray) -> tuple[Label, ...]:
        """Statuses as the user wrote them."""
        if self.names:
            return tuple(self.names[int(value)] for value in values)
        return tuple(map(plain_number, values.tolist()))

    def labels(self) -> tuple[Label, ...]:
        """The lowest status in each level."""
        return self.named(self.values[self.starts])

    def holding(self, couples: pd.DataFrame) -> "Levels":
        """The same scale with some of its couples, which keep their row labels."""
        kept = self.rows.isin(couples.index)
        return replace(
            self,
            rows=self.rows[kept],
            wife=self.wife[kept],
            husband=self.husband[kept],
            weight=self.weight[kept],
        )

    def weight_at(self, statuses: np.ndarray) -> np.ndarray:
        """The weight at each of `values`, given one status for each couple, such as `wife`."""
        return np.bincount(statuses, self.weight, len(self.values))

    def _people(self) -> np.ndarray:
        return self.weight_at(self.wife) + self.weight_at(self.husband)

    def by_size(self) -> "Levels":
        """The largest level first, and equal ones by name, so that the order in the data leaves no trace."""
        names, people = self.labels(), self._people()
        shares = (people / people.sum()).round(12)
        order = sorted(range(len(names)), key=lambda k: (-shares[k], str(names[k])))
        place = np.argsort(order)
        return replace(
            self,
            values=np.arange(len(order), dtype=float),
            wife=place[self.wife],
            husband=place[self.husband],
            names=tuple(names[k] for k in order),
        )

    def table(self) -> np.ndarray:
        """The weight of marriages, wives' levels in rows and husbands' in columns."""
        size = len(self.starts)
        level = np.searchsorted(self.starts, np.arange(len(self.values)), side="right") - 1
        cell = level[self.wife] * size + level[self.husband]
        return np.bincount(cell, self.weight, size**2).reshape(size, size)

    def sexes_apart(self) -> bool:
        """Whether some cut has four fifths of one sex below it and four fifths of the other above."""
        wives_below = np.cumsum(self.weight_at(self.wife))
        husbands_below = np.cumsum(self.weight_at(self.husband))
        fifth = wives_below[-1] / 5
        few_of_one = np.minimum(wives_below, husbands_below) <= fifth
        most_of_other = np.maximum(wives_below, husbands_below) >= 4 * fifth
        return bool(np.any(few_of_one & most_of_other))

    def in_bins(self, bins: int) -> "Levels":
        """Up to `bins` levels with about as many people in each. Equal statuses are never split.

        A status goes to the bin of its middle rank, so a heap of two bins' worth has one to itself.
        """
        people = self._people()
        middle = (np.cumsum(people) - people / 2) / people.sum()
        bin_of = np.floor(np.minimum(middle * bins + 1e-9, bins - 1))
        _, starts = np.unique(bin_of, return_index=True)
        return replace(self, starts=starts)

    def aligned(self, boundaries: tuple[int, ...]) -> "Levels":
        """Move the bin edge at each boundary to the least crossed cut within the two bins beside it."""
        lower = np.minimum(self.wife, self.husband)
        higher = np.maximum(self.wife, self.husband)
        crossing = np.cumsum(self.weight_at(lower) - self.weight_at(higher))
        crossing = (crossing / self.weight.sum()).round(10)  # entry i is the cut just above values[i]
        starts = np.r_[self.starts, len(self.values)]
        for k in boundaries:
            cuts = np.arange(starts[k - 1], starts[k + 1] - 1)
            least_crossed = cuts[crossing[cuts] == crossing[cuts].min()]
            widths = self.values[least_crossed + 1] - self.values[least_crossed]
            starts[k] = least_crossed[np.argmax(widths)] + 1
        return replace(self, starts=starts[:-1])


def on_scale(couples: pd.DataFrame, names: tuple[str, ...], bins: int | None, unordered: bool) -> Levels:
    """Give a level to each status that occurs, or bin them if they are many or the user asks for it.

    No status may be missing. Each is a position in `names`, or a number if there are none. Couples with a
    weight of 0 are left out.
    """
    held = couples[couples["weight"] > 0]
    values, codes = np.unique(np.r_[held["wife"], held["husband"]], return_inverse=True)
    if len(values) < 2:
        raise InputError("Everyone has the same status, so there is nothing to measure. Check the columns.")
    wife, husband = np.split(codes, 2)
    starts = np.arange(len(values))
    levels = Levels(values, held.index, wife, husband, held["weight"].to_numpy(), starts, names)
    if unordered:
        if len(values) > MAX_LEVELS:
            raise InputError(f"There are {len(values):,} groups and the limit is {MAX_LEVELS}. Merge some.")
        return levels.by_size()
    if names and bins:
        raise InputError("Only numbers can be binned. Leave out --bins or --order.")
    if not names and len(values) > (bins or MOST_UNBINNED):
        return levels.in_bins(bins or BINS)
    return levels


def _standard_scores(statuses: np.ndarray, share: np.ndarray) -> np.ndarray:
    centred = statuses - (share * statuses).sum()
    return centred / np.sqrt((share * centred * centred).sum())


def correlation(levels: Levels, couples: float) -> tuple[float, tuple[float, float]]:
    """Pearson's r on the statuses before binning, and a 95% interval. NaN if one sex has a single status.

    The interval is the delta method's on Fisher's z, and does not assume normal statuses: for standard
    scores u and v, the variance of r is the mean of (uv - r (u² + v²) / 2)² over the number of `couples`,
    which is the size of the sample behind the weights.
    """
    if np.ptp(levels.wife) == 0 or np.ptp(levels.husband) == 0:
        return np.nan, (np.nan, np.nan)
    share = levels.weight / levels.weight.sum()
    u = _standard_scores(levels.values[levels.wife], share)
    v = _standard_scores(levels.values[levels.husband], share)
    r = float(np.clip((share * u * v).sum(), -1, 1))
    if abs(r) == 1:
        return r, (r, r)
    influence = u * v - r * (u * u + v * v) / 2
    error_of_r = np.sqrt((share * influence**2).sum() / couples)
    error_of_z = error_of_r / (1 - r * r)
    low, high = np.tanh(np.arctanh(r) + np.array([-1.96, 1.96]) * error_of_z).tolist()
    return r, (low, high)
