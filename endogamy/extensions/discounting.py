"""Agents who discount the future and use Burdett and Coles's thresholds, and some who deviate."""

from dataclasses import dataclass
from typing import NamedTuple, NoReturn

import numpy as np

from endogamy.checks import InputError
from endogamy.engine import steps
from endogamy.engine.rules import FEMALE, MALE
from endogamy.engine.society import Variable
from endogamy.engine.steps import Person, Run
from endogamy.extensions import slots
from endogamy.extensions.parts import ExtendedSociety, Part
from endogamy.extensions.stalls import Prospects
from endogamy.model import Model, parameter
from endogamy.proof import burdett_coles, partition

LEAST_WORTH = 1e-30  # as good as nothing, and far from the tiny numbers on which processors crawl
LEAST_DISCOUNT = 1e-9
CONFORMIST, DEVIANT = 0, 1


class Accounts(NamedTuple):
    """What waiting costs, and what marriage has paid."""

    factor: float  # the discount factor for one meeting
    deviation: int
    deviant: np.ndarray  # [slot]: CONFORMIST or DEVIANT
    worth: np.ndarray  # [slot]: the factor to the power of the agent's meetings so far
    payoff: np.ndarray  # [deviant, sex, status]: the sum of worth times the spouse's status
    searches: np.ndarray  # [deviant, sex, status]: those that ended, in marriage or death


@steps.draw.then(Accounts)
def _wait(accounts: Accounts, run: Run, drawn: tuple[int, int, bool]) -> tuple[int, int, bool]:
    her_place, his_place, _ = drawn
    if her_place >= 0:  # otherwise nobody meets
        woman = steps.identify(run, FEMALE, her_place)
        man = steps.identify(run, MALE, his_place)
        for one in (woman, man):
            discounted = accounts.worth[one.slot] * accounts.factor
            accounts.worth[one.slot] = max(discounted, LEAST_WORTH)
    return drawn


@steps.aspire.then(Accounts)
def _deviate(accounts: Accounts, run: Run, aspiration: int, chooser: Person) -> int:
    is_deviant = accounts.deviant[chooser.slot] == DEVIANT
    deviation = accounts.deviation if is_deviant else 0
    return aspiration + deviation


@steps.on_wedding.then(Accounts)
def _pay(accounts: Accounts, run: Run, wife: Person, husband: Person) -> None:
    for one, spouse in ((wife, husband), (husband, wife)):
        account = accounts.deviant[one.slot], one.sex, one.status
        accounts.payoff[account] += accounts.worth[one.slot] * spouse.status
        accounts.searches[account] += 1


@slots.on_death.then(Accounts)
def _pay_nothing(accounts: Accounts, run: Run, person: Person) -> None:
    accounts.searches[accounts.deviant[person.slot], person.sex, person.status] += 1


@steps.on_joining.then(Accounts)
def _begin_searching(accounts: Accounts, run: Run, person: Person) -> None:
    accounts.worth[person.slot] = 1.0


def thresholds(census: np.ndarray, discount: float) -> np.ndarray:
    """[sex, status]: the lowest level that Burdett and Coles's agents accept, or 0 where there are none.

    `census` [sex, status] counts the agents, and `discount` is as in `DiscountingModel`.
    """
    lowest = np.zeros_like(census)
    if not (census[FEMALE].any() and census[MALE].any()):
        return lowest
    scale = np.arange(census.shape[1])
    women = np.repeat(scale, census[FEMALE])  # the status of each
    men = np.repeat(scale, census[MALE])
    patience = 1 / discount
    classes = partition(women, men, burdett_coles(patience, len(men)), burdett_coles(patience, len(women)))
    lowest[FEMALE, women] = np.ceil(classes.females.threshold.clip(min=0))
    lowest[MALE, men] = np.ceil(classes.males.threshold.clip(min=0))
    return lowest


class DiscountingPart(Part):
    """A `DiscountingModel`'s share of a run."""

    order = 40
    personal = True

    def __init__(self, model: "DiscountingModel", society: ExtendedSociety, heritage: np.ndarray) -> None:
        census = society.agents.census
        if model.optimising:
            society.rules = society.rules._replace(living=False)
            # The loop accepts down to epsilon below the aspiration, which must come to the threshold.
            society.beliefs.aspiration[:] = thresholds(census, model.discount) + model.epsilon

        # The women have the first slots, and each sex is in random order already.
        deviant = heritage[:, 0]
        women, men = society.agents.size
        deviant[: round(model.deviants * women)] = DEVIANT
        deviant[women : women + round(model.deviants * men)] = DEVIANT

        self.state = Accounts(
            factor=1 / (1 + model.discount),
            deviation=model.deviation,
            deviant=deviant,
            worth=np.ones(len(deviant)),
            payoff=np.zeros((2, *census.shape)),
            searches=np.zeros((2, *census.shape)),
        )

    @staticmethod
    def columns(model: Model) -> int:
        """Whether the agent is a deviant."""
        return 1

    @staticmethod
    def variables(model: Model, usual: dict[str, Variable]) -> dict[str, Variable]:
        """The threshold, and the accounts of conformists and of deviants, laid out as the census."""
        census = usual["census"]
        sums = census._replace(dtype="f8")
        payoff = "sum of discounted payoffs up to t"
        searches = "searches up to t, open ones in part"
        return {
            "threshold": census._replace(description="the lowest status accepted at t, deviants aside"),
            "payoff": sums._replace(description=f"{payoff} (conformists)"),
            "searches": sums._replace(description=f"{searches} (conformists)"),
            "deviant_payoff": sums._replace(description=f"{payoff} (deviants)"),
            "deviant_searches": sums._replace(description=f"{searches} (deviants)"),
        }

    @staticmethod
    def working_bytes(model: Model) -> int:
        """Mostly the proof's, while it finds the thresholds."""
        return 80 * model.population

    def widen(self, prospects: Prospects) -> None:
        """Deviants aspire higher or lower than others of their status."""
        if self.state.deviant.any():  # and so nobody is replaced by anyone of another kind
            is_deviant = self.state.deviant[prospects.slot] == DEVIANT
            prospects.deviation = np.where(is_deviant, self.state.deviation, 0)

    def record(self, society: ExtendedSociety, out: dict[str, np.ndarray], sample: int) -> None:
        """Write the thresholds and the accounts, in which a search that is still open counts in part."""
        accounts = self.state
        sex, status, slot = society.living()
        still_open = np.zeros_like(accounts.searches)
        np.add.at(still_open, (accounts.deviant[slot], sex, status), 1 - accounts.worth[slot])
        searches = accounts.searches + still_open

        out["threshold"][sample] = (society.beliefs.aspiration - society.rules.epsilon).clip(min=0)
        out["payoff"][sample] = accounts.payoff[CONFORMIST]
        out["searches"][sample] = searches[CONFORMIST]
        out["deviant_payoff"][sample] = accounts.payoff[DEVIANT]
        out["deviant_searches"][sample] = searches[DEVIANT]


@dataclass(frozen=True, kw_only=True, repr=False)
class DiscountingModel(Model):
    """A model whose agents prefer to marry soon, and which records how well they do.

    Parameters
    ----------
    discount : float
        An agent who marries at its k-th meeting gets its spouse's status over ``(1 + discount)**k``.
        With a discount, rational agents use Burdett and Coles's thresholds for the founders' census
        (see `burdett_coles`; their patience is ``1 / discount``), and `epsilon` and `boundaries` play
        no part. Learners and interval agents keep their rules.
    deviants : float
        The share of each sex who, with their clones, depart from those thresholds.
    deviation : int
        The levels that they add to the threshold.

    Notes
    -----
    The other parameters are those of `Model`. The thresholds assume a fixed market, so rational agents who
    discount must be clones without achieved status. They combine with noise, impatience, pedigrees, agreed
    traits and death under ``heirs="siblings"``, and with no other extension.

    Runs also record `threshold`, `payoff`, `searches`, `deviant_payoff` and `deviant_searches`
    (run, t, sex, status). The mean payoff of a search is `payoff / searches`. A search still open
    after k meetings counts as `1 - (1 + discount)**-k` of one: the rest of it is as good as a
    fresh start, so the mean is fair to agents who wait long or never marry. Compare deviants with
    conformists status by status: a sum over statuses favours whoever finishes fewer poor searches.
    """

    discount: float = parameter(
        0.0, "rate at which a marriage loses its worth, for each meeting spent waiting", between=(0, 1e6)
    )
    deviants: float = parameter(0.0, "share of agents who depart from the rational threshold", between=(0, 1))
    deviation: int = parameter(
        0, "levels that deviants add to the threshold; negative if they ask less", between=(-10_000, 10_000)
    )

    _society = ExtendedSociety
    _part = DiscountingPart

    def __post_init__(self) -> None:
        super().__post_init__()
        if 0 < self.discount < LEAST_DISCOUNT:
            raise InputError(f"discount must be 0 or at least {LEAST_DISCOUNT:g}, not {self.discount:g}.")
        if self.optimising:
            self._check_assumptions()
        elif self.deviants:
            raise InputError(
                "Deviants depart from Burdett and Coles's thresholds. Set strategy='rational' and a discount."
            )

    def _check_assumptions(self) -> None:
        """Refuse whatever the thresholds do not allow for, in the paper's model or in another extension."""

        def refuse(condition: str, fix: str) -> NoReturn:
            raise InputError(
                f"Burdett and Coles's thresholds hold only {condition}. {fix}, or use another strategy."
            )

        given = vars(self)
        fixed_statuses = "while statuses stay as they are"
        if self.inheritance != "clone" or self.achieved_sd:
            refuse(fixed_statuses, "Set inheritance='clone' and achieved_sd=0")
        if given.get("inherit"):
            refuse(fixed_statuses, "Leave out inherit")
        if getattr(self, "renewing", False) and given.get("heirs") == "children":
            refuse(fixed_statuses, "Set heirs='siblings' and keep fertility constant")
        if given.get("villages", 1) > 1:
            refuse("where anyone can meet anyone", "Leave out the villages")
        if given.get("offices") and given.get("office_bonus"):
            refuse(fixed_statuses, "Set office_bonus=0")
        if given.get("traits", 1) > 1 and given.get("disagreement"):
            refuse("where all rank suitors alike", "Set disagreement=0")
        if given.get("accept"):
            refuse("as the whole rule of acceptance", "Leave out accept")

    @property
    def optimising(self) -> bool:
        """Whether agents use Burdett and Coles's thresholds."""
        return self.strategy == "rational" and self.discount > 0
