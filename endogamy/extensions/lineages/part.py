"""Setting up a run's register, making room in it, and writing it out."""

from typing import TYPE_CHECKING

import numpy as np

from endogamy import checks
from endogamy.checks import InputError
from endogamy.engine.society import Variable
from endogamy.extensions.lineages.register import RECORDED, TIMES, Register
from endogamy.extensions.parts import ExtendedSociety, Part
from endogamy.model import Model

if TYPE_CHECKING:
    from endogamy.extensions.lineages.model import LineageModel

MOST_PEOPLE = 2**31 - 1
BLANK = -1

# An encounter brings two births at most, and a year has at least half as many encounters as agents.
MOST_BIRTHS_AN_ENCOUNTER = 5


class LineagePart(Part):
    """A `LineageModel`'s share of a run. It draws no random numbers and changes nothing."""

    order = 50
    personal = True
    passive = True

    def __init__(self, model: "LineageModel", society: ExtendedSociety, heritage: np.ndarray) -> None:
        self.model = model
        self.society = society
        self.kept = _kept(model)

        lists = {}
        for name, (dtype, _) in (RECORDED | TIMES).items():
            length = count_people(model) if name in self.kept else 0
            lists[name] = np.full(length, BLANK, dtype)
        sex, status, slot = society.living()
        founders = slice(model.population)
        lists["person_sex"][founders] = sex
        lists["person_status"][founders] = status
        lists["person_born"][founders] = 0
        lists["person_died"][founders] = np.inf

        heritage.fill(BLANK)
        self.state = Register(
            **lists, number=slot, parents=heritage, people=np.array([len(slot)]), now=np.zeros(1)
        )

    @staticmethod
    def used(model: "LineageModel") -> bool:
        """Whether a pedigree is wanted."""
        return model.pedigree

    @staticmethod
    def columns(model: Model) -> int:
        """An agent's mother and father."""
        return 2

    @staticmethod
    def variables(model: Model, usual: dict[str, Variable]) -> dict[str, Variable]:
        """The register's lists, along a `person` axis."""
        shape = (count_people(model),)
        return {
            name: Variable(("person",), shape, dtype, description)
            for name, (dtype, description) in _kept(model).items()
        }

    @staticmethod
    def working_bytes(model: Model) -> int:
        """The register, before any deaths make it grow."""
        return count_people(model) * _bytes_a_person(model)

    def prepare(self, limit: int) -> None:
        """Make room for those who replace the dead, whose number cannot be known beforehand."""
        room = len(self.state.mother)
        born = int(self.state.people[0])
        needed = born + MOST_BIRTHS_AN_ENCOUNTER * limit + self.model.population
        if self.society.drifts and needed > room:
            self._grow_to(2 * needed)

    def _grow_to(self, size: int) -> None:
        fix = "A pedigree grows with every death: lower mortality, or ask for fewer marriages."
        if size > MOST_PEOPLE:
            raise InputError(f"This pedigree has outgrown its limit. {fix}")
        checks.fits_in_memory(size * _bytes_a_person(self.model), fix)
        grown = {}
        for name in self.kept:
            old = getattr(self.state, name)
            grown[name] = np.pad(old, (0, size - len(old)), constant_values=BLANK)
        self.state = self.state._replace(**grown)

    def record(self, society: ExtendedSociety, out: dict[str, np.ndarray], sample: int) -> None:
        """Write the pedigree, once, at the end."""
        is_last_sample = sample == len(out["census"]) - 1
        if not is_last_sample:
            return
        born = self.state.people[0]
        for name in self.kept:
            values = getattr(self.state, name)
            room = len(out[name])
            if born > room:
                out[name] = values[:born].copy()
            else:
                out[name][:] = values[:room]


def count_people(model: Model) -> int:
    """The founders, and two children for each marriage. Those who replace the dead come on top."""
    return model.population + 2 * model.marriages


def _kept(model: Model) -> dict[str, tuple[str, str]]:
    """The variables that this model records."""
    if getattr(model, "renewing", False):  # as an `AgeingModel` may be
        return RECORDED | TIMES
    return RECORDED


def _bytes_a_person(model: Model) -> int:
    return sum(np.dtype(dtype).itemsize for dtype, _ in _kept(model).values())
