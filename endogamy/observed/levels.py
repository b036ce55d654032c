"""Put statuses on one scale of levels for both sexes, and count the marriages between levels."""

from dataclasses import dataclass, replace

import numpy as np

from endogamy.checks import InputError
from endogamy.observed.source import Couples

MOST_UNBINNED = 150
BINS = 100
ODD_CODES = {-1, -2, -7, -8, -9, -88, -98, -99, -999, -9999}
ODD_CODES |= {10**digits - less for digits in range(2, 9) for less in (1, 2, 3)}

Label = str | int | float


@dataclass(frozen=True)
class Levels:
    """Couples on a scale. `values` are the distinct statuses, and `wife` and `husband` index them.

    Level k runs from `values[starts[k]]` up to the start of the next.
    """

    values: np.ndarray
    wife: np.ndarray
    husband: np.ndarray
    weight: np.ndarray
    starts: np.ndarray
    names: tuple[str, ...]

    @property
    def binned(self) -> bool:
        return len(self.starts) < len(self.values)

    def labels(self) -> tuple[Label, ...]:
        """The lowest status in each level, as the user wrote it."""
        lowest = self.values[self.starts].tolist()
        return tuple(self.names[int(x)] if self.names else int(x) if x % 1 == 0 else x for x in lowest)

    def _mass(self) -> np.ndarray:
        return np.add(*(np.bincount(sex, self.weight, len(self.values)) for sex in (self.wife, self.husband)))

    def table(self) -> np.ndarray:
        """The weight of marriages, wives' levels in rows and husbands' in columns."""
        size = len(self.starts)
        level = np.searchsorted(self.starts, np.arange(len(self.values)), side="right") - 1
        return np.bincount(level[self.wife] * size + level[self.husband], self.weight, size**2).reshape(
            size, -1
        )

    def sexes_apart(self) -> bool:
        """Whether some cut has four fifths of one sex below it and four fifths of the other above."""
        wives, husbands = (
            np.cumsum(np.bincount(sex, self.weight, len(self.values))) for sex in (self.wife, self.husband)
        )
        fifth = wives[-1] / 5
        return bool(
            np.any((np.minimum(wives, husbands) <= fifth) & (np.maximum(wives, husbands) >= 4 * fifth))
        )

    def in_bins(self, bins: int) -> "Levels":
        """Up to `bins` levels with about as many people in each. Equal statuses are never split.

        A status goes to the bin of its middle rank, so a heap of two bins' worth has one to itself.
        """
        mass = self._mass()
        middle = (np.cumsum(mass) - mass / 2) / mass.sum()
        starts = np.unique(np.floor(np.minimum(middle * bins + 1e-9, bins - 1)), return_index=True)[1]
        return replace(self, starts=starts)

    def aligned(self, boundaries: tuple[int, ...]) -> "Levels":
        """Move the bin edge at each boundary to the least crossed cut within the two bins beside it."""
        size = len(self.values)
        low, high = np.minimum(self.wife, self.husband), np.maximum(self.wife, self.husband)
        crossing = np.cumsum(np.bincount(low, self.weight, size) - np.bincount(high, self.weight, size))
        crossing = (crossing / self.weight.sum()).round(10)  # entry i is the cut just above values[i]
        starts = np.r_[self.starts, size]
        for k in boundaries:
            cuts = np.arange(starts[k - 1], starts[k + 1] - 1)
            least = cuts[crossing[cuts] == crossing[cuts].min()]
            starts[k] = least[np.argmax(self.values[least + 1] - self.values[least])] + 1  # the widest gap
        return replace(self, starts=starts[:-1])


def on_scale(couples: Couples, bins: int | None, notes: list[str]) -> Levels:
    """A level for each status that occurs, or bins if there are too many or the user asks for them."""
    weight = np.ones(len(couples.wife)) if couples.weight is None else couples.weight
    held = weight > 0
    values, codes = np.unique(np.r_[couples.wife[held], couples.husband[held]], return_inverse=True)
    if len(values) < 2:
        raise InputError("Everyone has the same status, so there is nothing to measure. Check the columns.")
    wife, husband = np.split(codes, 2)
    levels = Levels(values, wife, husband, weight[held], np.arange(len(values)), couples.labels)
    if couples.labels:
        if bins:
            raise InputError("Only numbers can be binned. Leave out --bins or --order.")
        return levels
    ordinary = values[~np.isin(values, list(ODD_CODES))]
    if len(ordinary) > 1:
        odd = values[((values < 0) & (ordinary[0] >= 0)) | (values > ordinary[-1] + np.ptp(ordinary))]
        if len(odd):
            listed = " ".join(f"{code:.0f}" for code in odd)
            notes.append(f"Used {listed} as status. If that is a code for missing, give --missing {listed}.")
    return levels.in_bins(bins or BINS) if len(values) > (bins or MOST_UNBINNED) else levels


def correlation(levels: Levels, couples: float) -> tuple[float, tuple[float, float]]:
    """Pearson's r on the statuses before binning, and a 95% interval.

    The interval is the delta method's on Fisher's z, and does not assume normal statuses: for standard
    scores u and v, the variance of r is the mean of (uv - r (u² + v²) / 2)² over the number of couples.
    """
    share = levels.weight / levels.weight.sum()
    if np.ptp(levels.wife) == 0 or np.ptp(levels.husband) == 0:
        return np.nan, (np.nan, np.nan)
    centred = (x - (share * x).sum() for x in (levels.values[levels.wife], levels.values[levels.husband]))
    u, v = (x / np.sqrt((share * x * x).sum()) for x in centred)
    r = float(np.clip((share * u * v).sum(), -1, 1))
    if abs(r) == 1:
        return r, (r, r)
    error = np.sqrt((share * (u * v - r * (u * u + v * v) / 2) ** 2).sum() / couples) / (1 - r * r)
    low, high = np.tanh(np.arctanh(r) + np.array([-1.96, 1.96]) * error).tolist()
    return r, (low, high)
