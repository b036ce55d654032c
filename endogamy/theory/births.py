"""The engine's rules for a new agent's status, as probabilities."""

import math

import numpy as np

from endogamy.engine.rules import PARTS
from endogamy.model import Model


def inherited(model: Model, mother: np.ndarray, father: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The level at or just below the parents' average, and the chance of rounding up from it."""
    parts = round(model.mother_weight * PARTS)
    level, rest = np.divmod(parts * mother + (PARTS - parts) * father, PARTS)
    on_a_tie = {"even": level % 2, "floor": 0.0, "random": 0.5}[model.rounding]
    return level, np.where(2 * rest == PARTS, on_a_tie, 2 * rest > PARTS).astype(float)


def achieved_steps(sd: float, reach: int = 0) -> tuple[np.ndarray, np.ndarray]:
    """The levels that may be gained in a life, at least `reach` either way, and the chance of each."""
    most = max(reach, math.ceil(9 * sd))
    beyond = np.array([math.erfc((k + 0.5) / sd / math.sqrt(2)) if sd else 0.0 for k in range(most + 1)])
    one_way = -np.diff(beyond) / 2
    return np.arange(-most, most + 1), np.r_[one_way[::-1], 1 - beyond[0], one_way]


def achieved_variance(sd: float) -> float:
    """The variance of a normal deviate rounded to a whole number: near `sd**2 + 1/12` once sd is over 0.5."""
    steps, chances = achieved_steps(sd)
    return float((chances * steps**2).sum())


def achievement(model: Model) -> np.ndarray:
    """[inherited, final]: the chance of each final status, with the model's rule for the edges."""
    steps, chances = achieved_steps(model.achieved_sd)
    matrix = np.empty((model.levels, model.levels))
    for level in range(model.levels):
        kept = (level + steps).clip(0, model.levels - 1)
        counted = chances if model.edges == "clip" else chances * (kept == level + steps)
        matrix[level] = np.bincount(kept, counted, model.levels) / counted.sum()
    return matrix


def founders(model: Model) -> np.ndarray:
    """[sex, status]: the expected share of the population at the start. Founders achieve status too."""
    given = (model.female_distribution, model.male_distribution)
    weights = np.array([each or np.ones(model.levels) for each in given])
    return weights / weights.sum(1, keepdims=True) @ achievement(model) / 2
