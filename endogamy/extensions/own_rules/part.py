"""Own rules in a run: the loop looks up their answers."""

from typing import Any, NamedTuple

import numpy as np

from endogamy.engine import steps
from endogamy.engine.random import uniform
from endogamy.engine.rules import FEMALE, HALF, MALE, PARTS, accepts, nearest, pass_on, toss
from endogamy.engine.society import beliefs_of
from endogamy.engine.steps import Person, Run
from endogamy.extensions.own_rules.tables import reach_of
from endogamy.extensions.parts import ExtendedSociety, Part
from endogamy.extensions.stalls import ASPIRATION_AXIS, TO_NOBODY, Prospects
from endogamy.model import Model

NO, YES, PERHAPS = 0, 1, 2


class OwnRules(NamedTuple):
    """The tables. Each is empty if the paper's rule holds."""

    verdict: np.ndarray  # [sex, aspiration + 1, suitor]: NO, YES or PERHAPS. Aspiring to nobody, it is YES
    chance: np.ndarray  # the same as probabilities, which are too bulky to look up at every encounter
    inherited: np.ndarray  # [sex, mother, father], in millionths of a level


@steps.decide.instead(OwnRules)
def _decide(own: OwnRules, run: Run, chooser: Person, aspiration: int, suitor: int) -> bool:
    if len(own.verdict) == 0:
        return accepts(suitor, aspiration, run.rules.epsilon)
    # With an unsigned index, numba leaves out the test for a negative one.
    case = chooser.sex, np.uint64(aspiration + 1), np.uint64(suitor)
    if own.verdict[case] == PERHAPS:
        return uniform(run.rng) < own.chance[case]
    return own.verdict[case] == YES


@steps.inherit.instead(OwnRules)
def _inherit(own: OwnRules, run: Run, mother: int, father: int) -> tuple[int, int]:
    if len(own.inherited) == 0:
        return pass_on(run.rules, run.rng, mother, father)
    daughter = own.inherited[FEMALE, mother, father]
    son = own.inherited[MALE, mother, father]
    either_is_halfway = (daughter % PARTS == HALF) | (son % PARTS == HALF)
    tossed = toss(run.rules, run.rng, either_is_halfway)  # one coin for both, as in the paper's average
    return nearest(run.rules, daughter, tossed), nearest(run.rules, son, tossed)


class OwnRulesPart(Part):
    """An `OwnRulesModel`'s share of a run."""

    order = 10

    def __init__(self, model: Any, society: ExtendedSociety, heritage: np.ndarray) -> None:
        chance = np.zeros((0, 0, 0))
        if model.accept:
            chance = np.insert(model.accept.table, TO_NOBODY, values=1, axis=ASPIRATION_AXIS)
        verdict = np.select([chance == 0, chance == 1], [NO, YES], default=PERHAPS)

        inherited = np.zeros((0, 0, 0))
        if model.inherit:
            inherited = np.round(model.inherit.table * PARTS)
        self.state = OwnRules(verdict.astype(np.int8), chance, inherited.astype(np.int64))

        if model.accept and model.strategy == "rational":
            society.rules.reach[:] = reach_of(model.accept)
            society.beliefs = beliefs_of(model, society.agents.census, society.rules.reach)

    @staticmethod
    def working_bytes(model: Model) -> int:
        """The tables, and those of the search for a stall."""
        return 100 * model.levels**2

    def widen(self, prospects: Prospects) -> None:
        """Any chance above zero will come up in the end."""
        if len(self.state.chance):
            prospects.rule = self.state.chance > 0
