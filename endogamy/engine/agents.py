"""The population, and how agents enter and leave it."""

from typing import NamedTuple

import numpy as np

from endogamy.engine.random import coin, uniform
from endogamy.engine.rules import Rules, achieve
from endogamy.jit import compiled, inlined


class Agents(NamedTuple):
    """Everyone alive."""

    status: np.ndarray  # [sex, place]: the first size[sex] places are in use
    size: np.ndarray  # [sex]
    census: np.ndarray  # [sex, status]


@inlined
def remove(agents: Agents, sex: int, place: int) -> int:
    """Take the agent at `agents.status[sex, place]` out, and return its status.

    The last of that sex moves into its place.
    """
    status = agents.status[sex, place]
    agents.size[sex] -= 1
    agents.status[sex, place] = agents.status[sex, agents.size[sex]]
    agents.census[sex, status] -= 1
    return int(np.int64(status))


@inlined
def add(agents: Agents, sex: int, status: int) -> int:
    """Put an agent in the last place of its sex. Returns how many then have that sex and status."""
    agents.status[sex, agents.size[sex]] = status
    agents.size[sex] += 1
    agents.census[sex, status] += 1
    return agents.census[sex, status]


@compiled
def found(rules: Rules, agents: Agents, rng: np.ndarray, cumulative: np.ndarray, population: int) -> None:
    """Add the founders. `cumulative` [sex, status] is the distribution function of inherited status."""
    for _ in range(population):
        sex = coin(rng)
        draw = uniform(rng)
        status = int(draw * rules.levels)  # right at once if the distribution is uniform
        while status > 0 and draw < cumulative[sex, status - 1]:
            status -= 1
        while draw >= cumulative[sex, status]:
            status += 1
        add(agents, sex, achieve(rules, rng, status))
