"""The steps that ageing changes: a year ends after every so many encounters, and some have no children."""

from typing import NamedTuple

import numpy as np

from endogamy.engine import steps
from endogamy.engine.loop import join, leave
from endogamy.engine.random import coin, pair, uniform
from endogamy.engine.rules import FEMALE, MALE, deduce
from endogamy.engine.steps import Person, Run
from endogamy.extensions import slots
from endogamy.jit import inlined

YEAR, DAY = 0, 1  # years so far, and encounters this year
SLACK = 1e-9  # makes an impatience of 0.29 come to 29 levels in 100 years


class Life(NamedTuple):
    """An `AgeingModel`'s parameters, who came of age when, and what has happened since the last sample."""

    year: int  # encounters in a year
    death: np.ndarray  # [age]: the chance of dying at the year's end. Ends in 1, or is empty
    fertility: np.ndarray  # [bride's age]: the chance of children. The last value holds for older brides
    impatience: float
    siblings: bool  # the dead are replaced by their like
    renewing: bool  # death or childlessness can leave places vacant
    clock: np.ndarray  # [YEAR or DAY]
    arrived: np.ndarray  # [slot]: the year of coming of age
    home: np.ndarray  # as in `Slots`
    heritage: np.ndarray  # as in `Slots`
    children: np.ndarray  # [village, sex, k]: the statuses of the latest children, in a ring
    their_heritage: np.ndarray  # [village, sex, k, column]
    births: np.ndarray  # [village, sex]: children so far
    waited: np.ndarray  # [sex, status]: the total age of those who married
    deaths: np.ndarray  # [sex, status]


@inlined
def _age(life: Life, person: Person) -> int:
    return life.clock[YEAR] - life.arrived[person.slot]


@steps.before_encounter.then(Life)
def _pass_time(life: Life, run: Run) -> None:
    if life.clock[DAY] == life.year:
        life.clock[YEAR] += 1
        life.clock[DAY] = 0
        if len(life.death):
            _bury(life, run)
    life.clock[DAY] += 1


@steps.aspire.then(Life)
def _concede(life: Life, run: Run, aspiration: int, chooser: Person) -> int:
    concession = int(life.impatience * _age(life, chooser) + SLACK)
    lowest = min(aspiration, 0)  # an own rule knows only the levels on the scale, and NOBODY
    return max(aspiration - concession, lowest)


@steps.on_wedding.then(Life)
def _count_years(life: Life, run: Run, wife: Person, husband: Person) -> None:
    for one in (wife, husband):
        life.waited[one.sex, one.status] += _age(life, one)


@steps.successors.instead(Life)
def _bear(life: Life, run: Run, elder: Person, younger: Person) -> tuple[Person, Person]:
    """The couple's children or, if they have none, twins of other people's."""
    if not life.renewing:
        return elder, younger
    brides_age = _age(life, elder)  # the slot is still hers
    chance = life.fertility[min(brides_age, len(life.fertility) - 1)]
    if chance < 1 and uniform(run.rng) >= chance:
        elder = _twin(life, run, elder.sex, elder.slot)
        younger = _twin(life, run, younger.sex, younger.slot)
    else:
        _register(life, elder)
        _register(life, younger)
    other_sex = 1 - elder.sex
    if elder.sex == younger.sex and run.agents.size[other_sex] == 0:  # neither sex may die out
        younger = Person(other_sex, younger.status, younger.slot)
    return elder, younger


@steps.on_joining.then(Life)
def _come_of_age(life: Life, run: Run, person: Person) -> None:
    life.arrived[person.slot] = life.clock[YEAR]


@inlined
def _register(life: Life, child: Person) -> None:
    """Put a child in its village's ring, in place of the eldest there."""
    village = life.home[child.slot]
    ring_size = life.children.shape[2]
    k = life.births[village, child.sex] % ring_size
    life.births[village, child.sex] += 1
    life.children[village, child.sex, k] = child.status
    for column in range(life.heritage.shape[1]):
        life.their_heritage[village, child.sex, k, column] = life.heritage[child.slot, column]


@inlined
def _twin(life: Life, run: Run, sex: int, slot: int) -> Person:
    """A twin, for this slot, of one of the village's latest children of this sex."""
    village = life.home[slot]
    ring_size = life.children.shape[2]
    k, _ = pair(run.rng, ring_size, 1)
    for column in range(life.heritage.shape[1]):
        life.heritage[slot, column] = life.their_heritage[village, sex, k, column]
    status = int(np.int64(life.children[village, sex, k]))
    return Person(sex, status, slot)


@inlined
def _bury(life: Life, run: Run) -> None:
    """A year has ended. Some die, and the young take their places."""
    agents = run.agents
    for sex in (FEMALE, MALE):
        for place in range(agents.size[sex] - 1, -1, -1):  # downwards, as the last moves into a vacancy
            person = steps.identify(run, sex, place)
            age = _age(life, person) - 1  # in the year that has ended
            if age >= 0 and uniform(run.rng) < life.death[age]:
                life.deaths[sex, person.status] += 1
                slots.on_death(run, person)
                leave(run, sex, place)
                join(run, _heir(life, run, person))
                steps.after_change(run)
    if run.rules.living:
        deduce(run.beliefs.aspiration, agents.census, run.rules.reach)


@inlined
def _heir(life: Life, run: Run, dead: Person) -> Person:
    """The young agent who takes the place of one who has died."""
    if life.siblings:
        return dead
    was_the_last = run.agents.size[dead.sex] == 0  # neither sex may die out
    sex = dead.sex if run.rules.clone or was_the_last else coin(run.rng)
    return _twin(life, run, sex, dead.slot)
