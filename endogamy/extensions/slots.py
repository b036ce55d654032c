"""Telling agents apart, for extensions that know more of them than sex and status.

An agent's place in `Agents` changes as others leave. Its *slot* does not: a founder's is its number,
women first, and everyone later takes the slot of the agent whom it replaces.
"""

from typing import NamedTuple

import numpy as np

from endogamy.engine import steps
from endogamy.engine.agents import Agents
from endogamy.engine.amending import step
from endogamy.engine.rules import FEMALE
from endogamy.engine.steps import Person, Run


class Slots(NamedTuple):
    """Who is where."""

    slot: np.ndarray  # [sex, place]
    place: np.ndarray  # [slot]
    home: np.ndarray  # [slot]: the village
    heritage: np.ndarray  # [slot, column]: what an agent is born with, apart from sex and status


def slots_of(agents: Agents, columns: int) -> Slots:
    """Give the founders their slots. The parts keep `columns` whole numbers for each agent."""
    women = agents.size[FEMALE]
    population = agents.size.sum()
    number = np.arange(population, dtype=np.int32)
    return Slots(
        slot=np.array([number, np.roll(number, -women)]),
        place=np.concatenate([number[:size] for size in agents.size]),
        home=np.zeros(population, np.int16),
        heritage=np.zeros((population, columns), np.int32),
    )


@steps.identify.then(Slots)
def _identify(slots: Slots, run: Run, person: Person, sex: int, place: int) -> Person:
    slot = np.uint32(slots.slot[sex, place])  # unsigned, which spares numba its test for a negative index
    return Person(sex, person.status, int(np.int64(slot)))


@steps.on_leaving.then(Slots)
def _follow_the_last(slots: Slots, run: Run, sex: int, place: int) -> None:
    moved = slots.slot[sex, run.agents.size[sex]]
    slots.slot[sex, place] = moved
    slots.place[moved] = place


@steps.on_joining.then(Slots)
def _take_the_slot(slots: Slots, run: Run, person: Person) -> None:
    place = run.agents.size[person.sex] - 1
    slots.slot[person.sex, place] = person.slot
    slots.place[person.slot] = place


# Steps that one extension takes and others amend.


@step
def promote(run: Run, person: Person, levels: int) -> int:
    """The status of an agent who gains some levels."""
    return min(person.status + levels, run.rules.levels - 1)


@step
def on_death(run: Run, person: Person) -> None:
    """An agent has died single."""
