"""From a value for each run to a verdict, by one rule for all claims."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from endogamy.measures import mean_interval
from replication.thresholds import reasonable

MET, MISSED, UNCLEAR = "✓", "✗", "?"
REPLICATES, PARTLY, CANNOT_TELL, DOES_NOT = "replicates", "partly", "cannot tell", "does not"
Z = 1.959963984540054  # 95% of a normal distribution lies within this many standard deviations
TINY = 1e-7  # makes a bound strict, since intervals are rounded to nine decimals

PERCENT, SHARE, DIFFERENCE_OF_SHARES = (0, 100), (0, 1), (-1, 1)  # the values that each can take

Bound = float | xr.DataArray  # a number, or a threshold


class Range(NamedTuple):
    """Where a claim says that a mean lies, ends included."""

    text: str
    low: Bound = -np.inf
    high: Bound = np.inf


def _named(bound: Bound) -> str:
    return f"*{bound.name}*" if isinstance(bound, xr.DataArray) else f"{bound:g}"


def exactly(value: float) -> Range:
    return Range(f"{value:g}", value, value)


def within(slack: Bound, of: float) -> Range:
    return Range(f"{of:g}, give or take {_named(slack)}", of - slack, of + slack)


def above(bound: Bound) -> Range:
    return Range(f"above {_named(bound)}", low=bound + TINY)


def below(bound: Bound) -> Range:
    return Range(f"below {_named(bound)}", high=bound - TINY)


def _percentage(values: np.ndarray) -> tuple[np.ndarray, ...]:
    """The percentage of runs that are true, with Wilson's 95% interval."""
    n, share = len(values), values.mean(0)
    centre, half = share + Z**2 / (2 * n), Z * np.sqrt(share * (1 - share) / n + Z**2 / (4 * n**2))
    return 100 * share, *(100 * end / (1 + Z**2 / n) for end in (centre - half, centre + half))


class Check:
    """A quantity with a value in each run, and the range that a claim gives it.

    Booleans make a percentage of runs. Any dimension but `run` is a threshold. The interval is cut to the
    range that the quantity can take, which is `possible`, or else starts at 0 if no value is negative.
    """

    def __init__(
        self,
        quantity: str,
        wanted: Range,
        values: ArrayLike,
        digits: int = 1,
        possible: tuple[float, float] | None = None,
    ) -> None:
        if not isinstance(values, xr.DataArray):
            values = xr.DataArray(values, dims="run")
        values = values.reset_coords(drop=True).transpose("run", ...)
        if values.isnull().any():
            raise ValueError(f"{quantity} is undefined in some runs.")
        self.criterion = f"{quantity} should be {wanted.text}."
        self.digits = 0 if values.dtype == bool else digits
        if possible is None:
            possible = (0 if values.min() >= 0 else -np.inf, np.inf)
        found = _percentage(values.values) if values.dtype == bool else mean_interval(values, within=possible)
        like = values.isel(run=0, drop=True)
        self.mean, self.low, self.high = (like.copy(data=np.round(x, 9)) for x in found)
        inside = (self.low >= wanted.low) & (self.high <= wanted.high)
        outside = (self.high < wanted.low) | (self.low > wanted.high)
        self.score = inside.astype(int) - outside  # 1 where met, -1 where missed

    def outcome(self, **fixed: float) -> str:
        """Met or missed only if it is so at every reasonable value of the thresholds that are not fixed."""
        score = reasonable(self.score.sel({k: v for k, v in fixed.items() if k in self.score.dims})).values
        return MET if (score == 1).all() else MISSED if (score == -1).all() else UNCLEAR

    def _written(self, *numbers: xr.DataArray) -> str:
        shown = dict.fromkeys(f"{float(x):z.{self.digits}f}" for x in numbers)
        return " to ".join(shown).replace("-", "−")

    @property
    def typical(self) -> str:
        """The median of the means over the reasonable thresholds."""
        return self._written(reasonable(self.mean).median())

    @property
    def span(self) -> str:
        """The least and the greatest of those means."""
        return self._written(reasonable(self.mean).min(), reasonable(self.mean).max())

    @property
    def measured(self) -> str:
        """The mean and its interval, in words."""
        interval = self._written(reasonable(self.low).min(), reasonable(self.high).max())
        measured = self.span if interval == self.span else f"{self.span} ({interval})"
        return measured + ", depending on the thresholds" * (" to " in self.span)


def verdict(checks: Iterable[Check], **fixed: float) -> str:
    """A missed check decides against a claim, in part or whole. Short of that, one doubt leaves it open."""
    outcomes = {check.outcome(**fixed) for check in checks}
    if MISSED in outcomes:
        return PARTLY if MET in outcomes else DOES_NOT
    return CANNOT_TELL if UNCLEAR in outcomes else REPLICATES
