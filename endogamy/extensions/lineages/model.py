"""The parameter of a model that records its pedigree."""

from dataclasses import dataclass

from endogamy.checks import InputError
from endogamy.extensions.lineages.part import MOST_PEOPLE, LineagePart, count_people
from endogamy.extensions.parts import ExtendedSociety
from endogamy.model import Model, parameter


@dataclass(frozen=True, kw_only=True, repr=False)
class LineageModel(Model):
    """A model that also records its pedigree. The run is the same, bit for bit.

    Parameters
    ----------
    pedigree : bool
        Record everyone's parents, sex and status. That takes 11 bytes a person, for up to 2³¹ - 1 people.

    Notes
    -----
    The other parameters are those of `Model`.

    The dataset gains `mother`, `father`, `person_sex` and `person_status` along a `person` axis:
    the founders, then two children for each marriage. Where agents die single or childless, it holds those
    who replace them too, and `person_born` and `person_died`. `Pedigree.from_runs` reads them.
    """

    pedigree: bool = parameter(True, "record everyone's parents, sex and status", active=True)

    _society = ExtendedSociety
    _part = LineagePart

    def __post_init__(self) -> None:
        super().__post_init__()
        people = count_people(self)
        if self.pedigree and people > MOST_PEOPLE:
            raise InputError(
                f"A pedigree holds at most {MOST_PEOPLE:,} people, and this one would have "
                f"{people:,}. Ask for fewer marriages."
            )
