"""The chances of death and of children at each age."""

from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from endogamy.extensions.ageing.model import AgeingModel

LONGEST_LIFE = 100  # years after coming of age, unless the user gives a life table
FEWEST_SURVIVORS = 1e-3  # a life table ends here, so no run waits for a freak of longevity


def death_table(model: "AgeingModel") -> np.ndarray:
    """The chance of dying at each age from 0: ``mortality * (1 + senescence)**age``, or the user's own.

    It ends in certain death, or is empty if nobody dies.
    """
    if model.death_by_age is not None:
        chances = np.array([*model.death_by_age, 1])
    elif model.mortality:
        yearly_growth = [1 + model.senescence] * (LONGEST_LIFE - 1)
        chances = np.cumprod([model.mortality, *yearly_growth])
    else:
        return np.zeros(0)
    survivors = np.cumprod(1 - chances[:-1].clip(max=1))
    last_age = np.count_nonzero(survivors >= FEWEST_SURVIVORS)
    return np.append(chances[:last_age], 1.0)


def fertility_table(model: "AgeingModel") -> np.ndarray:
    """A bride's chance of children at each age from 0: ``1 - fertility_decline * age``, or the user's own.

    The last value holds for older brides.
    """
    if model.fertility_by_age is not None:
        return np.array(model.fertility_by_age)
    if not model.fertility_decline:
        return np.ones(1)
    barren_from = int(1 / model.fertility_decline) + 1
    ages = np.arange(barren_from + 1)
    return (1 - model.fertility_decline * ages).clip(min=0)
