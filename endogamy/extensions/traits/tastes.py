"""The steps that several traits change: each agent weighs them in its own way, and each is inherited."""

from typing import NamedTuple

import numpy as np

from endogamy.engine import steps
from endogamy.engine.random import uniform
from endogamy.engine.rules import FEMALE, MALE, Rules, achieve
from endogamy.engine.steps import Person, Run
from endogamy.extensions import slots
from endogamy.jit import compiled, inlined

WHOLE = 2**15  # weights are whole numbers with this sum, so that a score is the same on every machine


class Tastes(NamedTuple):
    """Everyone's traits and weights."""

    rows: np.ndarray  # [slot]: an agent's traits, then its weights, which a child keeps with the slot
    common: np.ndarray  # [trait]: the weights that define status
    inherited: np.ndarray  # [sex, trait]: room for what a couple's daughter and son would inherit
    table: np.ndarray  # marriages by the first trait since the last sample


@inlined
def _score(tastes: Tastes, weights: np.ndarray, first: int, slot: int) -> int:
    """The level nearest to the mean of an agent's traits, under the weights that start at `first`."""
    total = np.int64(WHOLE // 2)  # so that the division rounds to the nearest
    for trait in range(len(tastes.common)):
        # With unsigned indices, numba leaves out the test for a negative one.
        weight = np.int64(weights[np.uint64(first + trait)])
        total += weight * tastes.rows[slot, np.uint64(trait)]
    return int(total // WHOLE)


@inlined
def _status(tastes: Tastes, slot: int) -> int:
    """An agent's score under the common weights."""
    return _score(tastes, tastes.common, 0, slot)


@steps.perceive.instead(Tastes)
def _judge(tastes: Tastes, run: Run, chooser: Person, suitor: Person) -> int:
    first_weight = len(tastes.common)  # in the chooser's row
    return _score(tastes, tastes.rows[chooser.slot], first_weight, suitor.slot)


@steps.on_wedding.then(Tastes)
def _count(tastes: Tastes, run: Run, wife: Person, husband: Person) -> None:
    her_first_trait = tastes.rows[wife.slot, 0]
    his_first_trait = tastes.rows[husband.slot, 0]
    tastes.table[her_first_trait, his_first_trait] += 1


@steps.bequeath.instead(Tastes)
def _bequeath_each(tastes: Tastes, run: Run, wife: Person, husband: Person) -> tuple[int, int]:
    for trait in range(len(tastes.common)):
        mother = np.int64(tastes.rows[wife.slot, trait])
        father = np.int64(tastes.rows[husband.slot, trait])
        daughter, son = steps.inherit(run, mother, father)
        tastes.inherited[FEMALE, trait] = daughter
        tastes.inherited[MALE, trait] = son
    return 0, 0  # a status follows from the traits, once the child has grown up


@steps.grow_up.instead(Tastes)
def _achieve_each(tastes: Tastes, run: Run, child: Person) -> Person:
    for trait in range(len(tastes.common)):
        inherited = tastes.inherited[child.sex, trait]
        tastes.rows[child.slot, trait] = achieve(run.rules, run.rng, inherited)
    return Person(child.sex, _status(tastes, child.slot), child.slot)


@slots.promote.instead(Tastes)
def _raise_each(tastes: Tastes, run: Run, person: Person, levels: int) -> int:
    top = run.rules.levels - 1
    for trait in range(len(tastes.common)):
        raised = tastes.rows[person.slot, trait] + levels
        tastes.rows[person.slot, trait] = min(raised, top)
    return _status(tastes, person.slot)


@compiled
def draw_founders(
    rules: Rules,
    rng: np.ndarray,
    cumulative: np.ndarray,
    copied: float,
    sex: np.ndarray,
    traits: np.ndarray,
    cuts: np.ndarray,
) -> None:
    """Draw each founder's traits, and the cuts between its weights.

    `cumulative` [sex, status] is the distribution function of inherited status, and `sex` is by founder.
    `traits` and `cuts` are [founder, trait], and are changed in place. Each trait starts as the founder's
    status. It stays so with the chance `copied`, and is otherwise drawn afresh, so two traits correlate by
    the square of that chance. All but a founder's last cut become uniform draws.
    """
    founders, count = traits.shape
    for founder in range(founders):
        for trait in range(count):
            if count > 1 and uniform(rng) >= copied:
                inherited = np.searchsorted(cumulative[sex[founder]], uniform(rng), "right")
                traits[founder, trait] = achieve(rules, rng, inherited)
            if trait < count - 1:
                cuts[founder, trait] = uniform(rng)
