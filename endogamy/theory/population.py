"""The deterministic equation that the status distribution obeys in a very large population."""

import itertools
from collections.abc import Callable
from typing import TypeAlias

import numpy as np
import xarray as xr

from endogamy import checks
from endogamy.checks import InputError
from endogamy.engine.rules import FEMALE, MALE
from endogamy.engine.society import beliefs_of
from endogamy.model import Model
from endogamy.simulation import sample_times
from endogamy.theory.births import achievement, founders, inherited
from endogamy.theory.scope import require

LONGEST = 2000  # marriages for each agent
MOST_STEPS = 100_000
NODES, WEIGHTS = np.polynomial.legendre.leggauss(4)  # for integrating over -1 to 1
TOO_FAST = (
    "The equation cannot be followed: the few who can marry change far faster than the rest. "
    "Ask for fewer marriages, bring the founders of the two sexes closer, or use simulate."
)

Change: TypeAlias = Callable[[np.ndarray], np.ndarray]  # from shares [sex, status] to their rate of change
Solution: TypeAlias = Callable[[np.ndarray], np.ndarray]  # from times τ to shares [τ, sex, status]


def large_population(model: Model) -> xr.Dataset:
    """The limit of `simulate` as the population and the number of marriages grow together.

    Parameters
    ----------
    model : Model
        A model of rational agents or of the interval strategy, without extensions.

    Returns
    -------
    xarray.Dataset
        `census`, `marriages` and `encounters` as `simulate` gives them, but as expected counts
        and with no run dimension.

    Notes
    -----
    Let x and y be the shares of the population who are women and men at each status, and A be 1
    where both are willing. With time `τ = t / population`::

        P[i, j] = A[i, j] x[i] y[j] / Z
        dx[k]/dτ = b[k] - sum over j of P[k, j]
        dy[k]/dτ = b[k] - sum over i of P[i, k]

    P is the chance that the next marriage joins wife i and husband j, and Z makes it sum to 1. `b[k]`
    is the chance that a child of that marriage has status k. Rounding, the mother's weight, luck, the
    edges and the founders are as in the engine. For M6 this is the rate equation of the
    bounded-confidence model (Ben-Naim, Krapivsky and Redner 2003), on whole levels.

    The limit leaves out two effects of chance that can change the number of classes:

    - No level ever empties, so "living" boundaries are counted down from the best status that anyone
      can reach, and stay there. In a run they slip as the top of a class dies out, and classes may merge.
    - Perfectly flat founders have no ripples to grow, so under the interval strategy classes come late.
      To predict one run without luck, give its first census as the founders' distributions.

    Examples
    --------
    >>> from endogamy import paper_model
    >>> expected = large_population(paper_model("M7"))
    >>> round(float(expected["marriages"].sel(t=100_000).sum()))
    10000
    """
    _check_size(model)
    start = founders(model)
    willing = _lasting_matches(model, start)
    meetings = np.outer(start[FEMALE], start[MALE])
    if not meetings[willing].any():
        raise InputError(
            "No woman and man among the founders can marry. Raise epsilon, or change the founders."
        )

    t = sample_times(model)
    tau = t / model.population
    shares_at = _solve(_change(model, willing), start, tau[-1])
    tables = np.zeros((len(t), model.levels, model.levels))
    encounters = np.zeros(len(t))
    for sample in range(1, len(t)):
        tables[sample], encounters[sample] = _window(shares_at, willing, tau[sample - 1], tau[sample])

    scale = np.arange(model.levels)
    return xr.Dataset(
        {
            "marriages": (("t", "wife", "husband"), model.population * tables),
            "census": (("t", "sex", "status"), model.population * shares_at(tau)),
            "encounters": ("t", model.population * encounters),
        },
        coords={
            "t": ("t", t, {"long_name": "marriages so far"}),
            "sex": ["female", "male"],
            "wife": scale,
            "husband": scale,
            "status": scale,
        },
        attrs={"model": model.to_json()},
    )


def _check_size(model: Model) -> None:
    """Refuse a model that the equation does not cover, or that would take too long or not fit."""
    require(model, "large_population", strategy=("rational", "interval"))
    if model.marriages > LONGEST * model.population:
        raise InputError(f"large_population follows at most {LONGEST:,} marriages an agent. Ask for fewer.")
    samples = model.marriages // model.sample_every + 2
    bytes_of_cell = 16  # two floats: a share, and then a count
    needed = bytes_of_cell * samples * model.levels**2
    checks.fits_in_memory(needed, "Raise sample_every, or ask for fewer levels.")


def _matches(model: Model, occupied: np.ndarray) -> np.ndarray:
    """[wife, husband]: whether both are willing, given which [sex, status] have anyone."""
    scale = np.arange(model.levels)
    lowest_accepted = beliefs_of(model, occupied.astype(np.int64)).aspiration - model.epsilon
    accepts = scale >= lowest_accepted[:, :, np.newaxis]  # [sex, status, suitor]
    return accepts[FEMALE] & accepts[MALE].T


def _lasting_matches(model: Model, start: np.ndarray) -> np.ndarray:
    """`_matches`, once every level that children can reach is occupied."""
    occupied = start > 0
    if model.achieved_sd > 0:
        occupied[:] = True
    if model.inheritance == "clone":
        return _matches(model, occupied)
    while True:
        willing = _matches(model, occupied)
        wife, husband = np.nonzero(willing & np.outer(occupied[FEMALE], occupied[MALE]))
        level, chance_up = inherited(model, wife, husband)
        born = np.concatenate([level[chance_up < 1], level[chance_up > 0] + 1])
        if occupied[:, born].all():
            return willing
        occupied[:, born] = True


def _change(model: Model, willing: np.ndarray) -> Change:
    """The equation's right-hand side: the expected change in the census at one marriage."""
    wife, husband = np.nonzero(willing)
    level, chance_up = inherited(model, wife, husband)
    chance_down = 1 - chance_up
    luck = achievement(model)

    def by_status(status: np.ndarray, chances: np.ndarray) -> np.ndarray:
        return np.bincount(status, chances, minlength=model.levels)

    def change(shares: np.ndarray) -> np.ndarray:
        couples = shares[FEMALE][wife] * shares[MALE][husband]
        couples /= couples.sum()
        parents = np.array([by_status(wife, couples), by_status(husband, couples)])
        if model.inheritance == "clone":
            return parents @ luck - parents
        children = by_status(level, couples * chance_down)
        children[1:] += by_status(level, couples * chance_up)[:-1]
        return children @ luck - parents  # two children, so one of each sex on average

    return change


def _solve(change: Change, start: np.ndarray, end: float) -> Solution:
    """Integrate the equation from τ = 0 to `end`."""
    from scipy.integrate import solve_ivp

    steps = itertools.count()

    def slope(_: float, flat: np.ndarray) -> np.ndarray:
        if next(steps) > MOST_STEPS:
            raise InputError(TOO_FAST)
        return change(flat.reshape(start.shape)).ravel()

    with np.errstate(all="ignore"):
        solved = solve_ivp(slope, (0, end), start.ravel(), rtol=1e-7, atol=1e-11, dense_output=True)
    if not solved.success:
        raise InputError(TOO_FAST)

    def shares_at(tau: np.ndarray) -> np.ndarray:
        shares = solved.sol(tau).T.reshape(-1, *start.shape)
        return shares.clip(min=0)  # the solver may overshoot an emptying level by its tolerance

    return shares_at


def _quadrature(begin: float, end: float) -> tuple[np.ndarray, np.ndarray]:
    """Times and weights for integrating by Gauss's rule, in pieces of at most half a unit of τ."""
    pieces = int(2 * (end - begin)) + 1
    starts, width = np.linspace(begin, end, pieces, endpoint=False, retstep=True)
    times = starts[:, np.newaxis] + width * (NODES + 1) / 2
    return times.ravel(), np.tile(WEIGHTS * width / 2, pieces)


def _window(shares_at: Solution, willing: np.ndarray, begin: float, end: float) -> tuple[np.ndarray, float]:
    """The marriage table and the encounters between two times, for each agent."""
    times, durations = _quadrature(begin, end)
    shares = shares_at(times)
    women, men = shares[:, FEMALE], shares[:, MALE]
    # einsum, not @: BLAS would start threads that go on spinning, for more time than they save.
    willing_women = np.einsum("tw,wh->th", women, willing.astype(float))
    willing_pairs = (willing_women * men).sum(axis=1)  # the equation's Z at each time
    weights = durations / willing_pairs
    meetings = np.einsum("tw,th->wh", women * weights[:, np.newaxis], men)
    encounters = (weights * women.sum(axis=1) * men.sum(axis=1)).sum()
    return willing * meetings, float(encounters)
