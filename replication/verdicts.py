"""From a value for each run to a verdict, by one rule for all claims."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.stats import binomtest

from endogamy.measures import mean_interval

MET, MISSED, UNCLEAR = "✓", "✗", "?"
REPLICATES, PARTLY, DOES_NOT = "replicates", "partly", "does not"


@dataclass(frozen=True)
class Range:
    """Where a claim says that a mean lies, ends included."""

    text: str
    low: float = -math.inf
    high: float = math.inf


def exactly(value: float) -> Range:
    return Range(f"{value:g}", value, value)


def within(slack: float, of: float) -> Range:
    return Range(f"{of:g} ± {slack:g}", of - slack, of + slack)


def above(value: float) -> Range:
    return Range(f"above {value:.3g}", low=math.nextafter(value, math.inf))


def below(value: float) -> Range:
    return Range(f"below {value:.3g}", high=math.nextafter(value, -math.inf))


class Check:
    """A quantity with a value in each run, and the range that a claim gives it. Booleans make a share."""

    def __init__(self, quantity: str, wanted: Range, values: ArrayLike) -> None:
        values = np.asarray(values)
        self.criterion = f"{quantity}: {wanted.text}"
        self.mean, low, high = (round(float(x), 9) for x in mean_interval(values))
        if values.dtype == bool:
            low, high = binomtest(int(values.sum()), len(values)).proportion_ci(method="wilson")
        self.measured = f"{self.mean:z.2f} ({low:z.2f} to {high:z.2f})"
        if low == high:
            self.measured = f"{round(self.mean, 2):zg} in every run"
        if missing := int(np.isnan(values).sum()):
            self.measured += f", but undefined in {missing}"
        inside, outside = wanted.low <= low and high <= wanted.high, high < wanted.low or low > wanted.high
        self.outcome = MET if inside and not missing else MISSED if outside else UNCLEAR


def verdict(checks: Sequence[Check]) -> str:
    """A claim replicates if it meets every check, and does not if it misses every one."""
    outcomes = {check.outcome for check in checks}
    return REPLICATES if outcomes == {MET} else DOES_NOT if outcomes == {MISSED} else PARTLY
