"""The engine's rules for a new agent's status, as probabilities."""

import math

import numpy as np

from endogamy.engine.rules import PARTS
from endogamy.model import Model

NEGLIGIBLE_BEYOND = 9  # standard deviations: the chance of more luck than this is lost in a float's rounding


def inherited(model: Model, mother: np.ndarray, father: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The level at or just below the parents' average, and the chance of rounding up from it."""
    mothers_parts = round(model.mother_weight * PARTS)
    fathers_parts = PARTS - mothers_parts
    level, remainder = np.divmod(mothers_parts * mother + fathers_parts * father, PARTS)

    chance_up = np.where(2 * remainder > PARTS, 1.0, 0.0)
    is_half = 2 * remainder == PARTS
    if model.rounding == "even":
        is_odd = level % 2 == 1
        chance_up[is_half & is_odd] = 1.0
    elif model.rounding == "random":
        chance_up[is_half] = 0.5
    return level, chance_up


def achieved_steps(sd: float, reach: int = 0) -> tuple[np.ndarray, np.ndarray]:
    """The levels that luck may add in a life, at least `reach` either way, and the chance of each."""
    most = max(reach, math.ceil(NEGLIGIBLE_BEYOND * sd))
    further = np.array([_chance_of_moving_further(step, sd) for step in range(most + 1)])
    no_change = 1 - further[0]
    gains = -np.diff(further) / 2
    losses = gains[::-1]
    return np.arange(-most, most + 1), np.concatenate([losses, [no_change], gains])


def _chance_of_moving_further(levels: int, sd: float) -> float:
    """The chance that a normal deviate, once rounded, is more than `levels` from zero."""
    if sd == 0:
        return 0.0
    return math.erfc((levels + 0.5) / sd / math.sqrt(2))


def achieved_variance(sd: float) -> float:
    """The variance of a normal deviate rounded to a whole number: near `sd**2 + 1/12` once sd is over 0.5."""
    steps, chances = achieved_steps(sd)
    return float((chances * steps**2).sum())


def achievement(model: Model) -> np.ndarray:
    """[inherited, final]: the chance of each final status, with the model's rule for the edges."""
    steps, chances = achieved_steps(model.achieved_sd)
    matrix = np.empty((model.levels, model.levels))
    for level in range(model.levels):
        reached = level + steps
        final = reached.clip(0, model.levels - 1)
        weights = chances
        if model.edges == "redraw":  # only draws that stay on the scale count
            weights = np.where(final == reached, chances, 0.0)
        matrix[level] = np.bincount(final, weights, minlength=model.levels) / weights.sum()
    return matrix


def founders(model: Model) -> np.ndarray:
    """[sex, status]: the expected share of the population at the start. Founders have luck too."""
    flat = np.ones(model.levels)
    weights = np.array([model.female_distribution or flat, model.male_distribution or flat])
    shares_of_sex = weights / weights.sum(axis=1, keepdims=True)
    return shares_of_sex @ achievement(model) / 2
