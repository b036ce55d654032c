"""What learners come to believe, when the status distribution stands still."""

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from endogamy import checks
from endogamy.checks import InputError
from endogamy.engine.rules import FEMALE, MALE
from endogamy.model import Model
from endogamy.theory.births import founders
from endogamy.theory.scope import require

MOST_ROUNDS = 5000
SETTLED = 1e-8  # beliefs have settled when a round changes no chance by this much


def learned_aspirations(model: Model, census: ArrayLike | None = None) -> xr.DataArray:
    """The share of the time that each list of learners holds each aspiration, in the long run.

    Parameters
    ----------
    model : Model
        A model of learners, such as M2.
    census : array_like, optional
        The numbers of people as (sex, status), which are taken to stand still. By default they are
        the founders' expected numbers, and the model must keep those: clones, with no luck.

    Returns
    -------
    xarray.DataArray
        Chances as (sex, status, aspiration), which sum to 1 over aspirations. Aspiration 0 accepts anyone.

    Notes
    -----
    An agent of status s aspires to less than u if none of its last `memory` suitors was both of
    status u or more and willing::

        P(aspiration of s < u) = (1 - sum over v >= u of f[v] W[v, s]) ** memory
        W[v, s] = P(aspiration of v <= s + epsilon)

    Here f is the other sex's distribution, and `W[v, s]` the chance that v accepts s. Each line
    needs the other, so the equations of all the lists are solved together.

    The one approximation is that a suitor's willingness is drawn afresh at each encounter. In a
    simulation it comes in spells, so the lower boundaries are a little more blurred than here.
    The learners are those of Belding (2004).
    """
    aspirations = _settled_aspirations(model, _distribution(model, census))
    scale = np.arange(model.levels)
    coords = {"sex": ["female", "male"], "status": scale, "aspiration": scale}
    return xr.DataArray(aspirations, coords, dims=list(coords), name="aspirations")


def learned_marriages(model: Model, census: ArrayLike | None = None) -> xr.DataArray:
    """The table of marriages that learners make once they hold their `learned_aspirations`.

    Parameters
    ----------
    model : Model
        A model of learners, such as M2.
    census : array_like, optional
        The numbers of people as (sex, status); see `learned_aspirations`.

    Returns
    -------
    xarray.DataArray
        As (wife, husband), the chance that an encounter ends in such a marriage. One over the
        table's sum is the number of encounters that a marriage takes.

    Notes
    -----
    With f and g the distributions of women and men, and W as in `learned_aspirations`::

        table[i, j] = f[i] g[j] W[i, j] W[j, i]
    """
    shares = _distribution(model, census)
    accepts = _acceptance(model, _settled_aspirations(model, shares))
    meetings = np.outer(shares[FEMALE], shares[MALE])
    table = meetings * accepts[FEMALE] * accepts[MALE].T
    scale = np.arange(model.levels)
    return xr.DataArray(table, {"wife": scale, "husband": scale}, dims=["wife", "husband"])


def _distribution(model: Model, census: ArrayLike | None) -> np.ndarray:
    """[sex, status]: shares that sum to 1 for each sex."""
    require(model, "The theory of learning", strategy=("learning",))
    if census is None:
        if model.inheritance != "clone" or model.achieved_sd:
            raise InputError(
                "This model's status distribution changes. Give a census from a run, "
                "or use clones with no luck (achieved_sd=0)."
            )
        return 2 * founders(model)
    counts = checks.array("census", census, low=0)
    if counts.shape != (2, model.levels) or not counts.any(axis=1).all():
        raise InputError(
            f"The census must be 2 sexes by {model.levels} levels, with someone of each sex. "
            f"Select one run and one time: this has shape {counts.shape}."
        )
    return counts / counts.sum(axis=1, keepdims=True)


def _acceptance(model: Model, aspirations: np.ndarray) -> np.ndarray:
    """[sex, status, suitor]: the chance that the aspiration is at most epsilon above the suitor."""
    suitor = np.arange(model.levels)
    highest_that_accepts = np.minimum(suitor + model.epsilon, model.levels - 1)
    at_most = aspirations.cumsum(axis=2)
    return at_most[:, :, highest_that_accepts]


def _settled_aspirations(model: Model, shares: np.ndarray) -> np.ndarray:
    """Begin, as the agents do, from aspiring to one's own status, and revise until nothing changes."""
    own_status = np.eye(model.levels)
    aspirations = np.array([own_status, own_status])
    for _ in range(MOST_ROUNDS):
        accepts = _acceptance(model, aspirations)
        women = _learned(model, shares[MALE], accepts[MALE])
        men = _learned(model, shares[FEMALE], accepts[FEMALE])
        revised = np.array([women, men])
        if np.abs(revised - aspirations).max() < SETTLED:
            return revised
        # A full step would swing between choosy and easy for ever.
        aspirations = (aspirations + revised) / 2
    raise InputError("The learners' beliefs do not settle for this distribution. Use simulate.")


def _learned(model: Model, suitors: np.ndarray, suitor_accepts: np.ndarray) -> np.ndarray:
    """[status, aspiration]: what one sex learns from the other's distribution and willingness."""
    meets_willing = suitors * suitor_accepts.T  # [status, suitor], at one encounter
    meets_willing_from = meets_willing[:, ::-1].cumsum(axis=1)[:, ::-1]  # that suitor or a higher one
    aspires_lower = (1 - meets_willing_from).clip(min=0) ** model.memory
    aspirations = np.diff(aspires_lower, append=1)

    nobody_willing = aspires_lower[:, 0]
    if model.unwanted == "interval":
        status = np.arange(model.levels)
        aspirations[status, status] += nobody_willing
    else:
        aspirations[:, 0] += nobody_willing
    return aspirations
