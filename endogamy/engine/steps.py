"""The steps of an encounter, as the paper has them. An extension amends only those that it changes.

Each takes the `Run` first. `int(np.int64(x))` gives a plain signed number both when compiled and in Python.
"""

from typing import Any, NamedTuple

import numpy as np

from endogamy.engine.agents import Agents
from endogamy.engine.amending import step
from endogamy.engine.random import pair
from endogamy.engine.rules import FEMALE, MALE, Beliefs, Rules, accepts, achieve, pass_on


class Run(NamedTuple):
    """All the state of one run."""

    rules: Rules
    agents: Agents
    beliefs: Beliefs
    rng: np.ndarray
    parts: tuple[Any, ...]  # one for each extension in use


class Person(NamedTuple):
    """One agent."""

    sex: int
    status: int
    slot: int  # where extensions keep what else they know of the agent; a child takes a parent's


@step
def draw(run: Run) -> tuple[int, int, bool]:
    """The places of a random woman and man (or -1 if nobody meets), and whether they are made to marry."""
    i, j = pair(run.rng, run.agents.size[FEMALE], run.agents.size[MALE])
    return int(np.int64(i)), int(np.int64(j)), False


@step
def identify(run: Run, sex: int, place: int) -> Person:
    """The agent at a place."""
    return Person(sex, int(np.int64(run.agents.status[sex, place])), 0)


@step
def perceive(run: Run, chooser: Person, suitor: Person) -> int:
    """The status that a suitor has in the chooser's eyes."""
    return suitor.status


@step
def aspire(run: Run, chooser: Person) -> int:
    """The status against which the chooser judges suitors, which depends on the strategy."""
    return run.beliefs.aspiration[chooser.sex, chooser.status]


@step
def decide(run: Run, chooser: Person, aspiration: int, suitor: int) -> bool:
    """Whether the chooser is willing."""
    return accepts(suitor, aspiration, run.rules.epsilon)


@step
def inherit(run: Run, mother: int, father: int) -> tuple[int, int]:
    """What a daughter and what a son would inherit from parents of these statuses."""
    return pass_on(run.rules, run.rng, mother, father)


@step
def bequeath(run: Run, wife: Person, husband: Person) -> tuple[int, int]:
    """What a daughter and what a son of this couple would inherit."""
    return inherit(run, wife.status, husband.status)


@step
def grow_up(run: Run, child: Person) -> Person:
    """The child as an adult, with its luck added to its status."""
    status = achieve(run.rules, run.rng, child.status)
    return Person(child.sex, status, child.slot)


@step
def successors(run: Run, elder: Person, younger: Person) -> tuple[Person, Person]:
    """Who takes a couple's places: their two children."""
    return elder, younger


# At these moments nothing more happens in the paper.


@step
def before_encounter(run: Run) -> None:
    """Time passes."""


@step
def on_wedding(run: Run, wife: Person, husband: Person) -> None:
    """A couple have agreed to marry."""


@step
def on_leaving(run: Run, sex: int, place: int) -> None:
    """An agent has left a place, and the last of that sex has moved into it."""


@step
def on_joining(run: Run, person: Person) -> None:
    """An agent has been put in the last place of its sex."""


@step
def after_change(run: Run) -> None:
    """Those who left have all been replaced."""
