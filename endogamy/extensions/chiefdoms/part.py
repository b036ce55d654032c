"""What a run in villages records, and who in it could still marry."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from endogamy.engine.rules import PARTS
from endogamy.engine.society import Variable
from endogamy.extensions.chiefdoms.founding import found_villages, links_of
from endogamy.extensions.chiefdoms.network import BIRTHPLACE, CLAIM, HOME, OFFICE, STATUS
from endogamy.extensions.parts import ExtendedSociety, Part
from endogamy.extensions.stalls import Circle, Prospects
from endogamy.model import Model

if TYPE_CHECKING:
    from endogamy.extensions.chiefdoms.model import ChiefdomModel


class ChiefdomPart(Part):
    """A `ChiefdomModel`'s share of a run."""

    order = 30
    personal = True

    def __init__(self, model: "ChiefdomModel", society: ExtendedSociety, heritage: np.ndarray) -> None:
        self.model = model
        self.society = society
        self.state = found_villages(model, society, claims=heritage[:, 0])

    @staticmethod
    def columns(model: Model) -> int:
        """The claim that an agent is born with."""
        return 1

    @staticmethod
    def variables(model: "ChiefdomModel", usual: dict[str, Variable]) -> dict[str, Variable]:
        """Marriages between villages, each village's census, and the office-holders."""
        samples, _, levels = usual["census"].shape
        return {
            "between_villages": usual["marriages"]._replace(
                description="those marriages in the window that joined two villages"
            ),
            "village_census": Variable(
                dims=("t", "village", "status"),
                shape=(samples, model.villages, levels),
                dtype="i4",
                description="agents alive at t, by village",
            ),
            "holders": Variable(("t", "status"), (samples, levels), "i4", "office-holders at t"),
            "foreign_holders": Variable(("t",), (samples,), "i4", "office-holders born in another village"),
        }

    @staticmethod
    def working_bytes(model: "ChiefdomModel") -> int:
        """The tables of people, of marriages and of villages."""
        people = 150 * model.population
        marriages = 4 * model.levels**2
        villages = 32 * model.villages * (model.villages + model.levels)
        return people + marriages + villages

    def widen(self, prospects: Prospects) -> None:
        """Only a marriage or a death moves anyone. A death may also bring a new holder, who gains status."""
        holders_die = self.society.drifts and self.model.offices > 0
        statuses_rise = holders_die and self.model.office_bonus > 0
        alliance_is_due = self.state.arranged[0] < self.model.alliances
        if statuses_rise or alliance_is_due:
            prospects.unforeseeable = True
        if holders_die:  # and claimants move
            prospects.circles = None
        else:
            rows = self.state.row[prospects.slot]
            prospects.circles = self._circles(self.state.people[rows])

    def _circles(self, people: np.ndarray) -> Iterator[Circle]:
        """For each village, those who meet at home, and then its visitors and their hosts."""
        is_visitor = self.state.all_visit | (people[:, CLAIM] > 0)
        always_away = is_visitor & (self.state.visiting == PARTS)
        for village, is_linked in enumerate(links_of(self.model)):
            is_local = people[:, HOME] == village
            yield is_local & ~always_away, is_local
            if self.state.visiting:
                is_neighbour = is_linked[people[:, HOME]]
                yield is_local & is_visitor, is_neighbour & is_visitor

    def record(self, society: ExtendedSociety, out: dict[str, np.ndarray], sample: int) -> None:
        """Write the villages as they stand and the window's marriages, and start the next window's."""
        people = self.state.people
        census = out["village_census"][sample]
        census.fill(0)
        np.add.at(census, (people[:, HOME], people[:, STATUS]), np.int32(1))

        holders = people[people[:, OFFICE] > 0]
        out["holders"][sample] = np.bincount(holders[:, STATUS], minlength=self.model.levels)
        out["foreign_holders"][sample] = np.count_nonzero(holders[:, BIRTHPLACE] != holders[:, HOME])

        out["between_villages"][sample] = self.state.between
        self.state.between.fill(0)
