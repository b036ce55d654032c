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
    """Divide agents into classes by the procedure of the paper's proof.

    An agent accepts a suitor who is at most `selectivity` below the best suitor willing.

    Parameters
    ----------
    females : array_like
        A status for each female, in any order.
    males : array_like, optional
        The same for males. Leave it out for a population of one sex, in which an agent counts as its own
        possible suitor, as if it had a twin.
    selectivity : float or callable
        A number, or a function of the statuses of all the willing suitors (an ascending array).
    male_selectivity : float or callable, optional
        What males use, if it differs.

    Returns
    -------
    Partition
        The number of classes, and each agent's class, best suitor and threshold.

    Examples
    --------
    >>> partition([99, 92, 85, 80], selectivity=9).females.rank.tolist()
    [0, 0, 1, 1]
    """
    if males is None and male_selectivity is not None:
        raise InputError("male_selectivity needs males. Give their statuses, or leave it out.")
    if male_selectivity is None:
        male_selectivity = selectivity
    women = _unplaced("females", females)
    men = _unplaced("males", females if males is None else males)

    # The agents who are in no class yet, from the lowest status to the highest.
    free_women = np.argsort(women.status)
    free_men = np.argsort(men.status)
    count = 0
    while len(free_women) and len(free_men):
        her_suitors = men.status[free_men]
        his_suitors = women.status[free_women]
        her_bar = her_suitors[-1] - _reach(selectivity, her_suitors)
        his_bar = his_suitors[-1] - _reach(male_selectivity, his_suitors)
        women_refused = np.searchsorted(his_suitors, his_bar)
        men_refused = np.searchsorted(her_suitors, her_bar)
        _place(women, free_women[women_refused:], count, her_suitors[-1], her_bar)
        _place(men, free_men[men_refused:], count, his_suitors[-1], his_bar)
        free_women = free_women[:women_refused]
        free_men = free_men[:men_refused]
        count += 1
    return Partition(count, women, women if males is None else men)


def burdett_coles(patience: float, total: int) -> Callable[[np.ndarray], float]:
    """The selectivity of Burdett and Coles's (1997) rational agents, for use in `partition`.

    An agent's threshold y is the value of waiting, which solves::

        y = patience * sum(max(x - y, 0) for each willing suitor x) / total

    Statuses are payoffs here, so none may be negative.

    Parameters
    ----------
    patience : float
        The rate of meetings, divided by the rate of discount.
    total : int
        The number of agents of the other sex, willing or not.

    Returns
    -------
    callable
        A function from the willing suitors' statuses to how far y lies below the best of them.
    """
    patience = checks.real("patience", patience, 0, 1e12)
    rate = patience / checks.whole("total", total, 1, 10**12)

    def selectivity(suitors: np.ndarray) -> float:
        if suitors[0] < 0 or len(suitors) > total:
            raise InputError(
                f"burdett_coles needs statuses of 0 or more, and at most {total:,} (total) suitors."
            )
        # Accepting the k best is worth rate * their sum / (1 + rate * k); y is the best such value.
        k = np.arange(1, len(suitors) + 1)
        sum_of_best = np.cumsum(suitors[::-1])
        values = rate * sum_of_best / (1 + rate * k)
        return max(float(suitors[-1] - values.max()), 0.0)

    return selectivity


def _reach(selectivity: Selectivity, suitors: np.ndarray) -> float:
    """How far below the best of these suitors an agent will go."""
    suitors.flags.writeable = False
    reach = selectivity(suitors) if callable(selectivity) else selectivity
    return checks.real("selectivity", reach, 0, np.inf)


def _place(side: Side, members: np.ndarray, rank: int, best_suitor: float, bar: float) -> None:
    """Put some agents of one sex in a class."""
    side.rank[members] = rank
    side.best_suitor[members] = best_suitor
    side.threshold[members] = bar


def _unplaced(name: str, statuses: ArrayLike) -> Side:
    """Agents with these statuses, all left over so far."""
    status = checks.array(name, statuses, flat=True, low=-np.inf)
    return Side(
        status=status,
        rank=np.full(len(status), -1),
        best_suitor=np.full(len(status), np.nan),
        threshold=np.full(len(status), -np.inf),
    )
