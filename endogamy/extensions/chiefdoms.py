"""Wright's network of chiefdoms: villages, offices, and marriage between villages."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from endogamy.checks import InputError
from endogamy.engine import loop
from endogamy.engine.random import stream
from endogamy.engine.rules import FEMALE, MALE, PARTS
from endogamy.engine.society import Society, Variable, beliefs_of, founders_of, rules_of
from endogamy.extensions import villages
from endogamy.extensions.villages import BIRTHPLACE, CLAIM, GROUP, HOME, OFFICE, SEAT, SEX, STATUS
from endogamy.model import MOST_LEVELS, Model, parameter


def _links(network: str, count: int) -> np.ndarray:
    """Which villages are neighbours. A village that has none is its own."""
    one, other = np.ogrid[:count, :count]
    return {
        "ring": np.isin(abs(one - other), (1, count - 1)),
        "star": (one == SEAT) != (other == SEAT),
        "complete": one != other,
        "none": one == other,
    }[network if count > 1 else "none"]


def _found(model: "ChiefdomModel", society: Society) -> tuple[np.ndarray, np.ndarray]:
    """Draw each village's founders as the paper does. Returns `Network.people` and `Network.bounds`."""
    people = np.zeros((model.population, len(villages.COLUMNS)), np.int16)
    bounds, cumulative = [0], founders_of(model)
    for village in range(model.villages):
        size = (model.population + village) // model.villages
        born = loop.Agents(
            np.zeros((2, size), np.uint16), np.zeros(2, np.int64), np.zeros((2, model.levels), np.int64)
        )
        loop.found(society.rules, born, society.rng, cumulative, size)
        scale = PARTS if village == SEAT else round(model.outlying_scale * PARTS)
        for sex in (FEMALE, MALE):
            rows = people[bounds[-1] : bounds[-1] + born.size[sex]]
            rows[:, STATUS] = born.status[sex, : len(rows)].astype(np.int64) * scale // PARTS
            rows[:, [SEX, GROUP, BIRTHPLACE, HOME]] = sex, 2 * sex, village, village
            bounds += 2 * [bounds[-1] + len(rows)]  # nobody has a claim yet
    return people, np.array(bounds)


class ChiefdomSociety(Society):
    """A run of a `ChiefdomModel`. Its `agents` hold the whole census, but only the couple who meet."""

    model: "ChiefdomModel"

    def __init__(self, model: "ChiefdomModel", seed: int) -> None:
        self.model, self.rules, self.rng = model, rules_of(model), stream(seed)
        self.links = _links(model.network, model.villages)
        self.people, bounds = _found(model, self)
        self.net = villages.Network(
            people=self.people,
            order=np.arange(model.population, dtype=np.int32),
            place=np.arange(model.population, dtype=np.int32),
            bounds=bounds,
            shortlist=np.zeros(model.population // model.villages + 1, np.int32),
            neighbours=np.argsort(~self.links, kind="stable"),
            degree=self.links.sum(1),
            between=np.zeros((model.levels, model.levels), np.int32),
            arranged=np.zeros(1, np.int64),
            alliances=model.alliances,
            visiting=round(model.visiting * PARTS),
            all_visit=model.visitors == "anyone",
            succession={"descent": villages.DESCENT, "rank": villages.RANK, "lot": villages.LOT}[
                model.succession
            ],
            claim=model.claim_generations + 1,
            bonus=0,  # the first holders keep a founder's status,
            foreign_claims=False,  # and are local
        )
        census = self._census().sum(0)
        self.agents = loop.Agents(np.zeros((2, 2), np.uint16), np.zeros(2, np.int64), census)
        self.beliefs = beliefs_of(model, census)
        for village in range(model.villages):
            for _ in range(model.offices):
                villages.appoint(self.rules, census, self.beliefs, self.rng, self.net, village)
        self.net = self.net._replace(bonus=model.office_bonus, foreign_claims=model.foreign_claims)

    @classmethod
    def variables(cls, model: Any) -> dict[str, Variable]:
        shared = super().variables(model)
        t, _, s = shared["census"].shape
        return shared | {
            "between_villages": shared["marriages"]._replace(
                description="those marriages in the window that joined two villages"
            ),
            "village_census": Variable(
                ("t", "village", "status"), (t, model.villages, s), "i4", "agents alive at t, by village"
            ),
            "holders": Variable(("t", "status"), (t, s), "i4", "office-holders at t"),
            "foreign_holders": Variable(("t",), (t,), "i4", "office-holders born in another village"),
        }

    @classmethod
    def working_bytes(cls, model: Any) -> int:
        tables = 4 * model.levels**2 + 32 * model.villages * (model.villages + 3 * model.levels)
        return super().working_bytes(model) + 64 * model.population + tables

    def advance(self, table: np.ndarray, wanted: int, limit: int) -> tuple[int, int]:
        return villages.encounters(
            self.rules, self.agents, self.beliefs, self.rng, self.net, table, wanted, limit
        )

    def stalled(self) -> bool:
        """Only a marriage moves anyone, so it is enough to try everyone against all whom they can meet."""
        if self.net.arranged[0] < self.net.alliances:
            return False
        visits = self.net.all_visit | (self.people[:, CLAIM] > 0)
        everyone, visitors = self._census(), self._census(visits)
        at_home = everyone - visitors * (self.net.visiting == PARTS)
        abroad = visitors * (self.net.visiting > 0)
        for village, linked in enumerate(self.links):
            for seekers, hosts in (
                (at_home[village], everyone[village]),
                (abroad[village], abroad[linked].sum(0)),
            ):
                for census in ((seekers[FEMALE], hosts[MALE]), (hosts[FEMALE], seekers[MALE])):
                    if loop.any_match(self.rules, np.array(census), self.beliefs.aspiration):
                        return False
        return True

    def record(self, out: dict[str, np.ndarray], sample: int) -> None:
        super().record(out, sample)
        holders = self.people[self.people[:, OFFICE] > 0]
        out["village_census"][sample] = self._census().sum(1)
        out["holders"][sample] = np.bincount(holders[:, STATUS], minlength=self.model.levels)
        out["foreign_holders"][sample] = (holders[:, BIRTHPLACE] != holders[:, HOME]).sum()
        out["between_villages"][sample] = self.net.between
        self.net.between[:] = 0

    def _census(self, who: np.ndarray | slice = slice(None)) -> np.ndarray:
        """Counts by village, sex and status."""
        people, shape = self.people[who], (self.model.villages, 2, self.model.levels)
        cells = np.ravel_multi_index((people[:, HOME], people[:, SEX], people[:, STATUS]), shape)
        return np.bincount(cells, minlength=np.prod(shape)).reshape(shape)


@dataclass(frozen=True, kw_only=True, repr=False)
class ChiefdomModel(Model):
    """The paper's agents in a network of villages with offices, after Wright (1994) as the paper quotes him.

    1. Someone drawn at random meets one of the other sex in their own village. With chance
       `visiting`, one of the `visitors` meets one of a neighbouring village's `visitors` instead.
    2. They marry and have two children by the paper's rules. One child joins each parent's
       village, so villages keep their size.
    3. An office that either parent held goes to the village's best claimant, of either sex. With
       `foreign_claims`, the best claimant of one neighbouring village contests it, and if stronger
       changes places with the loser.
    4. The new holder gains `office_bonus` levels, which the children inherit like any other status.

    Holders, and their descendants for `claim_generations`, are the *ranking families*. The first
    holders are local and gain nothing. Rational agents and learners judge by the whole network.

    One village without offices is the paper's model. Beside the usual variables, a run records
    `between_villages`, `village_census`, `holders` and `foreign_holders`.
    """

    villages: int = parameter(20, "number of villages, of equal size", between=(1, 1000))
    network: str = parameter(
        "ring",
        "which villages are neighbours; a star has village 0, the paramount's seat, at its centre, "
        "and with none, visitors call on each other at home",
        among=("ring", "star", "complete", "none"),
    )
    offices: int = parameter(5, "offices in each village", between=(0, 100))
    succession: str = parameter(
        "descent",
        "who gets an office: the highest descendant of a holder if there is one, the highest of all, "
        "or anyone by lot",
        among=("descent", "rank", "lot"),
    )
    claim_generations: int = parameter(
        2, "generations for which a holder's descendants have a claim", between=(0, 10_000)
    )
    office_bonus: int = parameter(5, "levels of status gained on taking office", between=(0, MOST_LEVELS))
    foreign_claims: bool = parameter(True, "whether claimants contest the offices of neighbouring villages")
    visiting: float = parameter(
        0.5, "chance that a visitor seeks a spouse in a neighbouring village, to six decimals", between=(0, 1)
    )
    visitors: str = parameter(
        "ranking",
        "who pays and receives visits: office-holders and descendants with a claim, or anyone",
        among=("ranking", "anyone"),
    )
    outlying_scale: float = parameter(
        1.0, "multiplies the status of founders outside the paramount's seat, rounding down", between=(0, 1)
    )
    alliances: int = parameter(
        0,
        "arranged marriages that open a run: the seat's highest woman to the highest man of each "
        "other village in turn",
        between=(0, 1000),
    )

    _society = ChiefdomSociety

    def __post_init__(self) -> None:
        super().__post_init__()
        if (size := self.population // self.villages) < max(self.offices + 1, 2):
            raise InputError(
                f"A village needs at least two people, and more people than offices. These have {size} "
                f"people and {self.offices} offices: raise population, or lower villages or offices."
            )
        if self.alliances and self.villages == 1:
            raise InputError("An alliance joins two villages. Raise villages, or set alliances=0.")
