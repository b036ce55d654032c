"""What learners come to believe, when the status distribution stands still."""

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from endogamy.checks import InputError
from endogamy.engine.rules import FEMALE, MALE
from endogamy.model import Model
from endogamy.theory.births import founders
from endogamy.theory.scope import numbers, require

MOST_ROUNDS = 5000


def learned_aspirations(model: Model, census: ArrayLike | None = None) -> xr.DataArray:
    """(sex, status, aspiration): the share of the time that a list holds each aspiration, in the long run.

    An agent of status s aspires to less than u if none of its last `memory` suitors was both of
    status u or more and willing:

    `P(aspiration of s < u) = (1 - sum over v >= u of f[v] W[v, s]) ** memory`,

    where f is the other sex's distribution and `W[v, s]` the chance that v accepts s. As W depends
    on v's own aspiration, the equations of all the lists are solved together. Aspiration 0 accepts
    anyone.

    The one approximation is that a suitor's willingness is drawn afresh at each encounter. In a
    simulation it comes in spells, so the lower boundaries are a little more blurred than here.

    The distribution is the founders' expected one, and the model must keep it: clones, with no
    achieved status. Or give a `census` (sex, status), which is taken to stand still.
    """
    chances = _aspirations(model, _distribution(model, census))
    scale = np.arange(model.levels)
    coords = {"sex": ["female", "male"], "status": scale, "aspiration": scale}
    return xr.DataArray(chances, coords, list(coords), name="aspirations")


def learned_marriages(model: Model, census: ArrayLike | None = None) -> xr.DataArray:
    """(wife, husband): the chance that an encounter ends in such a marriage, under `learned_aspirations`.

    One over the table's sum is the number of encounters that a marriage takes.
    """
    shares = _distribution(model, census)
    accepts = _acceptance(model, _aspirations(model, shares))
    coords = dict.fromkeys(("wife", "husband"), np.arange(model.levels))
    return xr.DataArray(np.outer(*shares) * accepts[FEMALE] * accepts[MALE].T, coords, list(coords))


def _distribution(model: Model, census: ArrayLike | None) -> np.ndarray:
    """[sex, status]: shares that sum to 1 for each sex."""
    require(model, "The theory of learning", strategy=("learning",))
    if census is None:
        if model.inheritance != "clone" or model.achieved_sd:
            raise InputError(
                "This model's status distribution changes. Give a census from a run, "
                "or use clones with no achieved status."
            )
        return 2 * founders(model)
    counts = numbers("census", census, 0)
    if counts.shape != (2, model.levels) or not counts.any(1).all():
        raise InputError(
            f"The census must be 2 sexes by {model.levels} levels, with someone of each sex. "
            f"Select one run and one time: this has shape {counts.shape}."
        )
    return counts / counts.sum(1, keepdims=True)


def _acceptance(model: Model, chances: np.ndarray) -> np.ndarray:
    """[sex, status, suitor]: the chance that the aspiration is at most epsilon above the suitor."""
    return chances.cumsum(2)[:, :, np.minimum(np.arange(model.levels) + model.epsilon, model.levels - 1)]


def _aspirations(model: Model, shares: np.ndarray) -> np.ndarray:
    """Begin, as the agents do, from aspiring to one's own status, and relax to the fixed point."""
    scale = np.arange(model.levels)
    chances = np.array([np.eye(model.levels)] * 2)
    for _ in range(MOST_ROUNDS):
        willing = shares[::-1, None, :] * _acceptance(model, chances)[::-1].swapaxes(1, 2)
        at_least = willing[:, :, ::-1].cumsum(2)[:, :, ::-1]
        below = (1 - at_least).clip(0) ** model.memory
        target = np.diff(below, append=1)
        target[:, scale, scale if model.unwanted == "interval" else 0] += below[:, :, 0]
        if np.abs(target - chances).max() < 1e-8:
            return target
        chances = (chances + target) / 2  # a full step would swing between choosy and easy for ever
    raise InputError("The learners' beliefs do not settle for this distribution. Use simulate.")
