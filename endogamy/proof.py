"""The procedure of the paper's proof (section 3.1), for any statuses.

Everyone will have the best woman, so she sets her bar from the best man, and he sets his from her.
Those who clear the bars are in the same position as the best, so they set the same bars and marry
only each other. Remove them and repeat.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from endogamy import checks
from endogamy.checks import InputError

Selectivity = float | Callable[[np.ndarray], float]


@dataclass(frozen=True, eq=False)
class Side:
    """One sex's part in a `Partition`. Each array has an entry for each agent, in the order given."""

    status: np.ndarray
    rank: np.ndarray  #: the agent's class, from 0 at the top; -1 for the left-over, whom nobody marries
    best_suitor: np.ndarray  #: the highest status willing to marry the agent; NaN for the left-over
    threshold: np.ndarray  #: the lowest status that the agent accepts; minus infinity for the left-over


@dataclass(frozen=True, eq=False)
class Partition:
    """The classes of a population. With one sex, `females` and `males` are the same."""

    count: int  #: classes that marry; the left-over are not counted
    females: Side
    males: Side


def partition(
    females: ArrayLike,
    males: ArrayLike | None = None,
    selectivity: Selectivity = 9,
    male_selectivity: Selectivity | None = None,
) -> Partition:
    """Divide agents with these statuses into classes. Leave out `males` for a population of one sex.

    An agent accepts a suitor who is at most `selectivity` below the best suitor willing. It is a
    number, or a function of the statuses of all the willing suitors (an ascending array). Males use
    `male_selectivity` if it is given. With one sex, an agent counts as its own possible suitor, as if
    it had a twin.
    """
    if males is None and male_selectivity is not None:
        raise InputError("male_selectivity needs males. Give their statuses, or leave it out.")
    sides = [_unplaced("females", females), _unplaced("males", females if males is None else males)]
    rules = [selectivity, selectivity if male_selectivity is None else male_selectivity]
    orders = [np.argsort(side.status) for side in sides]
    left = [side.status[order] for side, order in zip(sides, orders, strict=True)]
    count = 0
    while len(left[0]) and len(left[1]):
        best = [left[1][-1], left[0][-1]]  # each sex's best suitor
        bars = [best[sex] - _reach(rules[sex], left[1 - sex]) for sex in (0, 1)]
        for sex, side in enumerate(sides):
            refused = np.searchsorted(left[sex], bars[1 - sex])
            members = orders[sex][refused : len(left[sex])]
            side.rank[members], side.best_suitor[members], side.threshold[members] = (
                count,
                best[sex],
                bars[sex],
            )
            left[sex] = left[sex][:refused]
        count += 1
    return Partition(count, sides[0], sides[0 if males is None else 1])


def burdett_coles(patience: float, total: int) -> Callable[[np.ndarray], float]:
    """The selectivity of Burdett and Coles's rational agents, for use in `partition`.

    `patience` is the rate of meetings over the rate of discount, and `total` is the number of agents
    of the other sex, willing or not. An agent's threshold y is the value of waiting, which solves
    y = patience * sum(max(x - y, 0) for each willing suitor x) / total. Statuses are payoffs here, so
    none may be negative.
    """
    rate = checks.real("patience", patience, 0, 1e12) / checks.whole("total", total, 1, 10**12)

    def selectivity(suitors: np.ndarray) -> float:
        if suitors[0] < 0 or len(suitors) > total:
            raise InputError(
                f"burdett_coles needs statuses of 0 or more, and at most {total:,} (total) suitors."
            )
        # Accepting the k best is worth rate * their sum / (1 + rate * k); y is the best such value.
        values = rate * np.cumsum(suitors[::-1]) / (1 + rate * np.arange(1, len(suitors) + 1))
        return max(float(suitors[-1] - values.max()), 0.0)

    return selectivity


def _reach(selectivity: Selectivity, suitors: np.ndarray) -> float:
    suitors.flags.writeable = False
    return checks.real(
        "selectivity", selectivity(suitors) if callable(selectivity) else selectivity, 0, np.inf
    )


def _unplaced(name: str, statuses: ArrayLike) -> Side:
    try:
        status = np.array(statuses)
    except ValueError:
        status = np.array(None)
    if status.ndim != 1 or status.dtype.kind not in "iuf" or not np.isfinite(status).all():
        raise InputError(f"{name} must be a flat list of finite numbers, a status for each agent.")
    return Side(status.astype(float), *(np.full(len(status), value) for value in (-1, np.nan, -np.inf)))
