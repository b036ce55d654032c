"""The parameters of a model with villages and offices."""

from dataclasses import dataclass

from endogamy.checks import InputError
from endogamy.extensions.chiefdoms.offices import SUCCESSIONS
from endogamy.extensions.chiefdoms.part import ChiefdomPart
from endogamy.extensions.parts import ExtendedSociety
from endogamy.model import MOST_LEVELS, Model, parameter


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

    Parameters
    ----------
    villages : int
        How many there are, of equal size. Village 0 is the paramount's *seat*.
    network : {"ring", "star", "complete", "none"}
        Which are neighbours. A star has the seat at its centre. With none, visitors meet at home.
    offices : int
        In each village. One falls vacant when its holder marries or dies. The first holders are local,
        and gain nothing.
    succession : {"descent", "rank", "lot"}
        The best claimant is the highest descendant of a holder, if there is one; the highest of all;
        or anyone.
    claim_generations : int
        Holders, and their descendants for so many generations, are the *ranking families*.
    office_bonus : int
        Levels of status gained on taking office.
    foreign_claims : bool
        Whether claimants contest the offices of neighbouring villages.
    visiting : float
        The chance that a visitor seeks a spouse in a neighbouring village.
    visitors : {"ranking", "anyone"}
        Who pays and receives visits.
    outlying_scale : float
        Multiplies the status of founders outside the seat, rounding down.
    alliances : int
        Arranged marriages that open a run: the seat's highest woman to the highest man of each other
        village in turn.

    Notes
    -----
    The other parameters are those of `Model`. Rational agents and learners judge by the whole network,
    even by people whom they cannot meet. One village without offices is the paper's model, with other
    random draws. A succession searches the claimants, so many offices make a run slower.

    Runs also record `between_villages` (run, t, wife, husband), `village_census` (run, t, village, status),
    `holders` (run, t, status) and `foreign_holders` (run, t).
    """

    villages: int = parameter(20, "number of villages, of equal size", between=(1, 1000), active=True)
    network: str = parameter(
        "ring",
        "which villages are neighbours; a star has village 0, the paramount's seat, at its centre, "
        "and with none, visitors call on each other at home",
        among=("ring", "star", "complete", "none"),
    )
    offices: int = parameter(5, "offices in each village", between=(0, 100), active=True)
    succession: str = parameter(
        "descent",
        "who gets an office: the highest descendant of a holder if there is one, the highest of all, "
        "or anyone by lot",
        among=SUCCESSIONS,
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

    _society = ExtendedSociety
    _part = ChiefdomPart

    def __post_init__(self) -> None:
        super().__post_init__()
        size = self.population // self.villages
        if size < 2 or size <= self.offices:
            raise InputError(
                f"A village needs at least two people, and more people than offices. These have {size} "
                f"people and {self.offices} offices: raise population, or lower villages or offices."
            )
        if self.alliances and self.villages == 1:
            raise InputError("An alliance joins two villages. Raise villages, or set alliances=0.")
