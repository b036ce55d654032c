"""Setting up a run in which agents age, and recording it."""

from typing import TYPE_CHECKING

import numpy as np

from endogamy.engine.rules import FEMALE, MALE
from endogamy.engine.society import Variable
from endogamy.extensions.ageing.life import SLACK, Life
from endogamy.extensions.ageing.life_tables import death_table, fertility_table
from endogamy.extensions.parts import ExtendedSociety, Part, parts_of
from endogamy.extensions.stalls import Prospects
from endogamy.model import Model

if TYPE_CHECKING:
    from endogamy.extensions.ageing.model import AgeingModel


class AgeingPart(Part):
    """An `AgeingModel`'s share of a run."""

    order = 1000  # last, since twins copy what the other parts keep
    personal = True

    def __init__(self, model: "AgeingModel", society: ExtendedSociety, heritage: np.ndarray) -> None:
        _, status, _ = society.living()
        stand_ins = _first_children(society)
        self.state = Life(
            year=model.year,
            death=death_table(model),
            fertility=fertility_table(model),
            impatience=model.impatience,
            siblings=model.heirs == "siblings",
            renewing=model.renewing,
            clock=np.zeros(2, np.int64),
            arrived=np.zeros(model.population, np.int64),
            home=society.slots.home,
            heritage=society.slots.heritage,
            children=status[stand_ins].astype(np.uint16),
            their_heritage=society.slots.heritage[stand_ins],
            births=np.zeros(stand_ins.shape[:2], np.int64),
            waited=np.zeros_like(society.agents.census),
            deaths=np.zeros_like(society.agents.census),
        )
        society.drifts = len(self.state.death) > 0

    @staticmethod
    def variables(model: Model, usual: dict[str, Variable]) -> dict[str, Variable]:
        """`deaths` and `years_single`, laid out as the census."""
        census = usual["census"]
        return {
            "deaths": census._replace(description="agents who died single in the window"),
            "years_single": census._replace(description="total age of those who married in the window"),
        }

    @staticmethod
    def working_bytes(model: Model) -> int:
        """Ages, and the latest children with a copy of all that they were born with."""
        columns = sum(part.columns(model) for part in parts_of(model))
        return (50 + 4 * columns) * model.population

    def widen(self, prospects: Prospects) -> None:
        """Anyone may live to the greatest age, and any recent child's twin may fill a vacancy."""
        life = self.state
        is_mortal = len(life.death) > 0
        prospects.ageing = is_mortal or life.impatience > 0
        if is_mortal:
            greatest_age = len(life.death) - 1
            prospects.concession = int(life.impatience * greatest_age + SLACK)
        elif life.impatience:
            prospects.concession = prospects.rules.levels
        if is_mortal and not life.siblings:
            self._add_twins(prospects)

    def _add_twins(self, prospects: Prospects) -> None:
        """Count a twin of each recent child among those who could marry, in a slot past the real ones."""
        life = self.state
        real_slots, columns = life.heritage.shape
        twins = life.children.size
        _, sex, _ = np.indices(life.children.shape)
        prospects.sex = np.append(prospects.sex, sex)
        prospects.status = np.append(prospects.status, life.children)
        prospects.slot = np.append(prospects.slot, real_slots + np.arange(twins))
        prospects.heritage = np.concatenate([life.heritage, life.their_heritage.reshape(twins, columns)])
        prospects.circles = None
        prospects.unforeseeable |= prospects.rules.living  # their classes move with the census

    def record(self, society: ExtendedSociety, out: dict[str, np.ndarray], sample: int) -> None:
        """Write the window's counts, and start the next window's."""
        out["deaths"][sample] = self.state.deaths
        out["years_single"][sample] = self.state.waited
        self.state.deaths.fill(0)
        self.state.waited.fill(0)


def _first_children(society: ExtendedSociety) -> np.ndarray:
    """[village, sex, k]: the slots of the founders who stand in for a village's children until it has any."""
    sex_of, _, slot = society.living()
    home = society.slots.home
    villages = int(home.max()) + 1
    ring_size = len(slot) // villages // 2
    stand_ins = np.zeros((villages, 2, ring_size), int)
    for village in range(villages):
        is_local = home == village
        for sex in (FEMALE, MALE):
            founders = slot[is_local & (sex_of == sex)]
            if len(founders) == 0:
                founders = slot[is_local]
            stand_ins[village, sex] = np.resize(founders, ring_size)  # repeated, if they are too few
    return stand_ins
