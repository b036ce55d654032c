"""Several kinds of status, with weights that differ from agent to agent. The loop is in `tastes`."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from endogamy.checks import InputError
from endogamy.engine.rules import FEMALE, MALE, NOBODY
from endogamy.engine.society import Society, Variable, beliefs_of, founders_of
from endogamy.extensions.tastes import People, diversify, encounters, find_willing
from endogamy.model import Model, parameter

PAIRS_AT_ONCE = 2**20  # of the search for a couple who could marry: some milliseconds' work


class TraitsSociety(Society):
    """A run of a `TraitsModel`."""

    def __init__(self, model: "TraitsModel", seed: int) -> None:
        super().__init__(model, seed)
        self.people = People(
            rows=np.zeros((2, model.population, 2 * model.traits), np.uint16),
            common=np.zeros(model.traits, np.uint16),
            children=np.zeros((2, 2 * model.traits), np.uint16),
            table=np.zeros((model.levels, model.levels), np.int32),
        )
        cuts = np.cumsum(model.trait_weights or np.ones(model.traits))
        shares = cuts / cuts[-1], model.disagreement, math.sqrt(model.trait_correlation)
        diversify(
            self.rules, self.agents, self.people, self.rng, founders_of(model), np.zeros(len(cuts)), *shares
        )
        self.beliefs = beliefs_of(model, self.agents.census)
        self.search: Iterator[bool] | None = None

    @classmethod
    def variables(cls, model: Model) -> dict[str, Variable]:
        usual = super().variables(model)
        by_trait = usual["marriages"]._replace(description="the same marriages, by the first trait alone")
        return usual | {"trait_marriages": by_trait}

    @classmethod
    def working_bytes(cls, model: Model) -> int:
        assert isinstance(model, TraitsModel)
        return super().working_bytes(model) + 8 * model.traits * model.population + 4 * model.levels**2

    def advance(self, table: np.ndarray, wanted: int, limit: int) -> tuple[int, int]:
        state = self.rules, self.agents, self.people, self.beliefs, self.rng
        married, met = encounters(*state, table, wanted, limit)
        if married:
            self.search = None
        return married, met

    def stalled(self) -> bool:
        """Whether no couple can agree. Tastes differ, so the search goes pair by pair, a part at each call.

        Learners can marry as long as anyone is willing to have anyone, because the other then
        learns to aspire to that suitor. So they stall only once their lists hold nobody willing.
        """
        if not self.agents.size.all():
            return True
        hope = (self.beliefs.best != NOBODY) & (self.agents.census > 0)
        if self.rules.learning and (self.rules.desperate or hope.any()):
            return False
        self.search = self.search or self._search()
        return next(self.search, False)

    def _search(self) -> Iterator[bool]:
        """Yield False until every pair has been ruled out, then True. End early if one has not."""
        rules, size, rows = self.rules, self.agents.size, self.people.rows
        own_status = np.tile(np.arange(rules.levels), (2, 1))  # what learners whom nobody wants go by
        aspiration = own_status if rules.learning else self.beliefs.aspiration
        cleared = [0, 0]
        # A suitor who has the best of every trait. Whoever refuses that one needs no other test.
        ideal = np.array([rows[sex, : size[sex]].max(0) for sex in (MALE, FEMALE)])
        done = all if rules.learning else any
        while not done(cleared[sex] == size[sex] for sex in (FEMALE, MALE)):
            yield False
            for sex in (FEMALE, MALE):
                state = rules, self.agents, self.people, aspiration
                cleared[sex] = find_willing(*state, ideal[sex], sex, cleared[sex], PAIRS_AT_ONCE)
                if cleared[sex] < 0:
                    return
        yield True

    def record(self, out: dict[str, np.ndarray], sample: int) -> None:
        super().record(out, sample)
        out["trait_marriages"][sample] = self.people.table
        self.people.table[:] = 0


@dataclass(frozen=True, kw_only=True, repr=False)
class TraitsModel(Model):
    """A model in which status has several traits, such as rank, wealth and looks.

    An agent's *status* is the mean of its traits under the common `trait_weights`. The dataset
    records this status, and aspirations follow from it as in the paper. But each agent judges
    a suitor by weights of its own: the common weights, mixed with a share `disagreement` of
    weights drawn uniformly from all that sum to one.

    Each trait is inherited and achieved as status is in the paper. One child takes the mother's
    weights and the other the father's.

    Runs also record `trait_marriages` (run, t, wife, husband), by the first trait alone.
    """

    traits: int = parameter(1, "number of kinds of status", between=(1, 20))
    disagreement: float = parameter(
        0.0, "how far each agent's weights are its own, and not the common ones", between=(0, 1)
    )
    trait_correlation: float = parameter(0.0, "correlation between a founder's traits", between=(0, 1))
    trait_weights: tuple[float, ...] | None = parameter(
        None, "the common weight of each trait; equal if not given"
    )

    _society: ClassVar[type[Society]] = TraitsSociety

    def __post_init__(self) -> None:
        super().__post_init__()
        weights = self.trait_weights
        if weights is not None and (len(weights) != self.traits or not any(weights)):
            raise InputError(
                f"trait_weights needs a weight for each of the {self.traits} traits, not all of them zero. "
                f"It has {len(weights)}, which sum to {sum(weights):g}."
            )
        if self.strategy == "learning" and self.memory == 1 and self.traits > 1 and self.disagreement:
            raise InputError(
                "Learners who disagree need a memory of at least 2. "
                "With 1, two of them can take turns at being willing for ever."
            )
