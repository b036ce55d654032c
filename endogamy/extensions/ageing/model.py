"""The parameters of a model with age, death and impatience."""

from dataclasses import dataclass

from endogamy.checks import InputError
from endogamy.extensions.ageing.life_tables import death_table, fertility_table
from endogamy.extensions.ageing.part import AgeingPart
from endogamy.extensions.parts import ExtendedSociety
from endogamy.model import Model, parameter

SLOWEST = 1e-3  # the least yearly change, other than none


@dataclass(frozen=True, kw_only=True, repr=False)
class AgeingModel(Model):
    """A model whose agents age, die, grow less fertile and lower their standards.

    An agent's age is the number of years' ends that it has spent single. Founders start at 0.

    Parameters
    ----------
    meetings : float
        Suitors that the average agent meets in a year.
    impatience : float
        An agent accepts suitors who are ``impatience * age`` levels lower than it would have at first.
        Rational agents make no allowance for the impatience of others.
    mortality, senescence : float
        An agent dies at a year's end with probability ``mortality * (1 + senescence)**age``, and after
        100 years at the latest.
    fertility_decline : float
        A bride has children with probability ``1 - fertility_decline * age``.
    death_by_age : sequence of float, optional
        A chance for each age, in place of `mortality`. Death is certain at the age after the last.
    fertility_by_age : sequence of float, optional
        A chance for each age, in place of `fertility_decline`. The last holds for older brides.
    heirs : {"children", "siblings"}
        The population is constant. With "children", a place left by death or childlessness goes to a twin
        of one of the latest children, so the statuses of those who marry and have children spread. With
        "siblings" it goes to a young agent of the same sex and status, and fertility cannot fall.

    Notes
    -----
    The other parameters are those of `Model`. Any life table ends where one agent in 1,000 is left.

    Runs also record `deaths`, and `years_single`, the total age of those who married. Both are
    (run, t, sex, status), for each window.
    """

    meetings: float = parameter(2.0, "suitors that the average agent meets in a year", between=(1, 1e6))
    impatience: float = parameter(
        0.0, "levels by which an agent's standard falls for each year single", between=(0, 1e4)
    )
    mortality: float = parameter(0.0, "the chance of dying in the first year of adult life", between=(0, 1))
    senescence: float = parameter(0.0, "yearly growth in the chance of dying: 0.08 is 8%", between=(0, 10))
    fertility_decline: float = parameter(
        0.0, "fall in a bride's chance of having children for each year single", between=(0, 1)
    )
    death_by_age: tuple[float, ...] | None = parameter(
        None, "a life table in place of mortality: the chance of dying in each year", between=(0, 1)
    )
    fertility_by_age: tuple[float, ...] | None = parameter(
        None, "a bride's chance of having children at each age, in place of the decline", between=(0, 1)
    )
    heirs: str = parameter(
        "children",
        "the places of the dead go to recent children, or to young of their own sex and status",
        among=("children", "siblings"),
    )

    _society = ExtendedSociety
    _part = AgeingPart

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in ("impatience", "fertility_decline"):
            rate = getattr(self, name)
            if 0 < rate < SLOWEST:
                raise InputError(f"{name} must be 0 or at least {SLOWEST:g} a year, not {rate:g}.")
        for table, rate in (("death_by_age", "mortality"), ("fertility_by_age", "fertility_decline")):
            if getattr(self, table) == ():
                raise InputError(f"{table} is empty. Give a chance for each age, counted from 0.")
            if getattr(self, table) and getattr(self, rate):
                raise InputError(f"{table} takes the place of {rate}. Give only one of them.")
        if self.senescence and not self.mortality:
            raise InputError("senescence multiplies mortality, which is 0. Set mortality as well.")
        if self.heirs == "siblings" and fertility_table(self).min() < 1:
            raise InputError("Fertility has no effect when heirs='siblings'. Set heirs='children'.")

    @property
    def renewing(self) -> bool:
        """Whether death or childlessness can leave a place vacant."""
        is_mortal = len(death_table(self)) > 0
        may_be_childless = bool(fertility_table(self).min() < 1)
        return is_mortal or may_be_childless

    @property
    def year(self) -> int:
        """The number of encounters in a year."""
        return round(self.meetings * self.population / 2)
