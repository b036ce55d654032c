"""Age, death and impatience. The loop is in `life`."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from endogamy.checks import InputError
from endogamy.engine.loop import any_match
from endogamy.engine.rules import FEMALE, MALE
from endogamy.engine.society import Society, Variable
from endogamy.extensions.life import WEDDED, Life, Register, encounters, tolerance
from endogamy.model import Model, parameter

LONGEST_LIFE = 100  # years after coming of age, unless the user gives a life table
FEWEST_SURVIVORS = 1e-3  # a life table ends here, so no run waits for a freak of longevity
SLOWEST = 1e-3  # the least yearly change, other than none


def death_table(model: "AgeingModel") -> np.ndarray:
    """The chance of dying at each age. It ends in certain death, or is empty if nobody dies."""
    if model.death_by_age is not None:
        chances = np.array([*model.death_by_age, 1])
    elif model.mortality:
        chances = np.cumprod([model.mortality] + [1 + model.senescence] * (LONGEST_LIFE - 1))
    else:
        return np.zeros(0)
    survivors = np.cumprod(1 - chances[:-1].clip(max=1))
    return np.append(chances[: (survivors >= FEWEST_SURVIVORS).sum()], 1.0)


def fertility_table(model: "AgeingModel") -> np.ndarray:
    """The chance that a bride of each age has children. The last value holds for older brides."""
    if model.fertility_by_age is not None:
        return np.array(model.fertility_by_age)
    ages = np.arange(int(1 / model.fertility_decline) + 2 if model.fertility_decline else 1)
    return (1 - model.fertility_decline * ages).clip(min=0)


class AgeingSociety(Society):
    """A run of an `AgeingModel`."""

    def __init__(self, model: "AgeingModel", seed: int) -> None:
        super().__init__(model, seed)
        death, fertility = death_table(model), fertility_table(model)
        renewing = bool(len(death) or fertility.min() < 1)
        self.life = Life(model.year, death, fertility, model.impatience, model.heirs == "siblings", renewing)
        status, size, census = self.agents
        self.register = Register(
            clock=np.array([0, 0, 1], np.int64),
            arrived=np.zeros(status.shape, np.int64),
            # The founders stand in for the latest children until there are some.
            children=np.array(
                [np.resize(status[sex, : size[sex]], size.sum() // 2) for sex in (FEMALE, MALE)]
            ),
            births=np.zeros(2, np.int64),
            waited=np.zeros_like(census),
            deaths=np.zeros_like(census),
            kept=np.zeros((2, *census.shape), np.int64),
        )

    @classmethod
    def variables(cls, model: Model) -> dict[str, Variable]:
        usual = super().variables(model)
        tally = usual["census"]._replace(dtype="i8")
        return usual | {
            "deaths": tally._replace(description="agents who died single in the window"),
            "years_single": tally._replace(description="total age of those who married in the window"),
        }

    @classmethod
    def working_bytes(cls, model: Model) -> int:
        return super().working_bytes(model) + 22 * model.population

    def advance(self, table: np.ndarray, wanted: int, limit: int) -> tuple[int, int]:
        state = self.rules, self.life, self.agents, self.register, self.beliefs, self.rng
        return encounters(*state, table, wanted, limit)

    def stalled(self) -> bool:
        """Whether nobody, alive or yet to fill a vacancy, would agree even at the greatest age."""
        life, possible = self.life, self.agents.census.copy()
        if not self.agents.size.all():
            return True
        if len(life.death) == 0 and life.impatience:
            return False
        if len(life.death) and not life.siblings:
            for sex in (FEMALE, MALE):
                possible[sex, self.register.children[sex]] = 1
        lenient = self.rules._replace(epsilon=tolerance(self.rules, life, max(len(life.death) - 1, 0)))
        return not any_match(lenient, possible, self.beliefs.aspiration)

    def record(self, out: dict[str, np.ndarray], sample: int) -> None:
        """Write the state at the last marriage. Deaths after it would depend on when a stall was noticed."""
        register = self.register
        now = (self.agents.census, register.deaths)
        out["census"][sample], out["deaths"][sample] = now if register.clock[WEDDED] else register.kept
        out["years_single"][sample] = register.waited
        register.waited[:] = register.deaths[:] = register.kept[1] = 0


@dataclass(frozen=True, kw_only=True, repr=False)
class AgeingModel(Model):
    """A model whose agents age, die, grow less fertile and lower their standards.

    An agent's age is the number of years' ends that it has spent single. At age a it dies with
    probability `mortality * (1 + senescence)**a`, and accepts suitors who are `impatience * a`
    levels lower than it would have at first. A bride of that age has children with probability
    `1 - fertility_decline * a`.

    The population is constant: a place left by death or childlessness goes to a twin of one of
    the latest children, so it is those who marry and have children whose statuses spread.

    Runs also record `deaths` and `years_single` (run, t, sex, status).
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

    _society: ClassVar[type[Society]] = AgeingSociety

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in ("impatience", "fertility_decline"):
            if 0 < getattr(self, name) < SLOWEST:
                raise InputError(
                    f"{name} must be 0 or at least {SLOWEST:g} a year, not {getattr(self, name):g}."
                )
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
    def year(self) -> int:
        """The number of encounters in a year."""
        return round(self.meetings * self.population / 2)
