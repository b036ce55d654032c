"""Registers of weddings that are exact about everyone's status, and still unlike the society behind them."""

import numpy as np

from endogamy.model import Model


def village(model: Model, lowest: int, highest: int) -> Model:
    """The model with its founders spread evenly from one status to another, both included.

    The sum of several villages' tables is a pooled register, of people who could not all have met.
    """
    statuses = np.arange(model.levels)
    founders = ((lowest <= statuses) & (statuses <= highest)).astype(float)
    return model.replace(female_distribution=founders, male_distribution=founders)


def favouring_the_elite(
    marriages: np.ndarray, line: int, times: float, random: np.random.Generator
) -> np.ndarray:
    """The table that is kept if couples with both statuses at `line` or above are always recorded.

    Any other couple is recorded once in `times`.
    """
    elite = np.arange(len(marriages)) >= line
    chance = np.where(np.outer(elite, elite), 1, 1 / times)
    return random.binomial(marriages, chance)
