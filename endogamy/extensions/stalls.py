"""Whether any two agents can still marry, under whatever extensions are in use."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import pandas as pd

from endogamy.engine.rules import FEMALE, MALE, NOBODY, Beliefs, Rules

PAIRS_AT_ONCE = 2**20  # some milliseconds' work
STATUS, AIM, TASTES = 0, 1, slice(2, None)  # the columns of a row that describes an agent

# The tables of an own rule have the axes [sex, aspiration + 1, suitor], so that aspiring to NOBODY is first.
ASPIRATION_AXIS, SUITOR_AXIS = 1, 2
TO_NOBODY, TO_SOMEONE = 0, slice(1, None)  # positions along aspiration + 1

Circle: TypeAlias = tuple[np.ndarray, np.ndarray]  # two groups of agents, as masks, who can meet each other
Market: TypeAlias = tuple[np.ndarray, np.ndarray]  # the rows of some women, and of the men whom they can meet


@dataclass
class Prospects:
    """The best that can be hoped for until the next marriage. Each part adds what it allows.

    Attributes
    ----------
    rules : Rules
    beliefs : Beliefs
        The run's own.
    sex, status, slot : numpy.ndarray
        An entry for each agent who is alive, or could come to fill a vacancy.
    heritage : numpy.ndarray
        [slot, column], as in `Slots`.
    ageing : bool
        Whether agents die or grow impatient.
    unforeseeable : bool
        Whether a marriage is due, or statuses can change without one. There is then no stall.
    error : int
        The most by which a suitor can be misjudged.
    concession : int
        The most by which an aspiration can fall.
    love : bool
        Whether anyone may be willing to have anyone.
    deviation : numpy.ndarray or int
        What each agent adds to its aspiration.
    rule : numpy.ndarray, optional
        [sex, aspiration + 1, suitor]: whether an own rule might accept.
    tastes : slice, optional
        The columns of `heritage` that `judge` needs.
    judge : callable, optional
        From the tastes of choosers and of suitors to [chooser, suitor], the status that each sees.
    circles : iterable of (mask, mask), optional
        The groups who can meet. By default everyone can meet everyone.
    """

    rules: Rules
    beliefs: Beliefs
    sex: np.ndarray
    status: np.ndarray
    slot: np.ndarray
    heritage: np.ndarray
    ageing: bool = False
    unforeseeable: bool = False
    error: int = 0
    concession: int = 0
    love: bool = False
    deviation: np.ndarray | int = 0
    rule: np.ndarray | None = None
    tastes: slice | None = None
    judge: Callable[[np.ndarray, np.ndarray], np.ndarray] | None = None
    circles: Iterable[Circle] | None = None

    def exact(self, parts: int) -> bool:
        """Whether the search is sure to prove any stall. Otherwise it may hope for what cannot happen.

        `parts` counts the parts in use that do more than watch.
        """
        standards_move = self.rules.learning or self.ageing
        rules_are_simple = parts <= 1 and self.rule is None
        return rules_are_simple or not standards_move

    def search(self) -> Iterator[bool]:
        """Look for a couple who could marry, and end as soon as one is found.

        It yields False after each piece of work, and True once no couple is left.
        """
        if self.unforeseeable:
            return
        aims = self._aims()
        markets = self._markets(aims)
        if self.rule is None:
            yield from self._by_epsilon(markets)
        else:
            yield from self._by_own_rule(self.rule, aims, markets)

    def _aims(self) -> np.ndarray:
        """[sex, status]: the aspirations to go by.

        Under the paper's rule, learners can marry as long as anyone is willing to have anyone, since the
        other then learns to aspire to that suitor. With nobody willing, they go by their own status.
        """
        if not self.rules.learning or self.rule is not None:
            return self.beliefs.aspiration
        someone_was_willing = (self.beliefs.best[self.sex, self.status] != NOBODY).any()
        if self.rules.desperate or someone_was_willing:
            return np.full((2, self.rules.levels), NOBODY)
        return np.tile(np.arange(self.rules.levels), (2, 1))

    def _markets(self, aims: np.ndarray) -> list[Market]:
        """The women and men who can meet, with one row for all who are alike."""
        aim = aims[self.sex, self.status] + self.deviation
        tastes = self.heritage[self.slot, self.tastes or slice(0)]
        rows = np.column_stack([self.status, aim, tastes])

        everyone = np.ones(len(rows), bool)
        is_woman, is_man = self.sex == FEMALE, self.sex == MALE
        markets = []
        for one, other in self.circles or [(everyone, everyone)]:
            markets.append((rows[one & is_woman], rows[other & is_man]))
            if one is not other:
                markets.append((rows[other & is_woman], rows[one & is_man]))
        return [(_distinct(women), _distinct(men)) for women, men in markets if len(women) and len(men)]

    def _seen(self, choosers: np.ndarray, suitors: np.ndarray) -> np.ndarray:
        """[chooser, suitor]: the suitor's status in the chooser's eyes."""
        if self.judge is None:
            return np.broadcast_to(suitors[:, STATUS], (len(choosers), len(suitors)))
        return self.judge(choosers[:, TASTES], suitors[:, TASTES])

    # Under the paper's rule

    def _by_epsilon(self, markets: list[Market]) -> Iterator[bool]:
        for women, men in markets:
            keen_women = self._keen(women, men)
            keen_men = self._keen(men, women)
            if self.rules.learning:  # one willing partner is enough: see `_aims`
                tries = [(keen_women, men), (keen_men, women)]
            else:
                tries = [(keen_women, keen_men)]
            for choosers, suitors in tries:
                for number, some_choosers in enumerate(_pieces(choosers, len(suitors))):
                    if number > 0:
                        yield False
                    if self._any_could_marry(some_choosers, suitors):
                        return
        yield True

    def _willing(self, choosers: np.ndarray, suitors: np.ndarray) -> np.ndarray:
        """[chooser, suitor]: whether the chooser could ever accept."""
        reach = self.rules.epsilon + self.error + self.concession
        lowest_accepted = choosers[:, [AIM]] - reach
        return self.love | (self._seen(choosers, suitors) >= lowest_accepted)

    def _keen(self, choosers: np.ndarray, suitors: np.ndarray) -> np.ndarray:
        """The choosers who would accept a suitor with the best of every trait. No others need a test."""
        ideal_suitor = suitors.max(axis=0, keepdims=True)
        accepts_the_ideal = self._willing(choosers, ideal_suitor)[:, 0]
        return choosers[accepts_the_ideal]

    def _any_could_marry(self, choosers: np.ndarray, suitors: np.ndarray) -> bool:
        could_marry = self._willing(choosers, suitors)
        if not self.rules.learning:
            could_marry &= self._willing(suitors, choosers).T
        return bool(could_marry.any())

    # Under an own rule

    def _by_own_rule(self, rule: np.ndarray, aims: np.ndarray, markets: list[Market]) -> Iterator[bool]:
        """Learners may come to aspire to whoever could be willing, so their aims grow until none is new."""
        rule = self._loosened(rule)
        may_aspire = self._aspirations_so_far(aims)
        while True:
            # [sex, status, suitor]: whether any of those aspirations accepts. Floats multiply fastest.
            may_accept = may_aspire.astype(np.float32) @ rule > 0
            offers = np.zeros_like(may_accept)  # the same axes: whether such a suitor may be willing
            for women, men in markets:
                for number, some_women in enumerate(_pieces(women, len(men))):
                    if number > 0:
                        yield False
                    if self._introduce(some_women, men, may_accept, offers):
                        return
            offers_as_seen = _blur(offers, SUITOR_AXIS, below=self.error, above=self.error)
            new_aspirations = offers_as_seen & ~may_aspire[:, :, TO_SOMEONE]
            if not self.rules.learning or not new_aspirations.any():
                yield True
                return
            may_aspire[:, :, TO_SOMEONE] |= new_aspirations

    def _loosened(self, rule: np.ndarray) -> np.ndarray:
        """What an own rule might accept, given errors, impatience and love."""
        loosened = _blur(rule, SUITOR_AXIS, below=self.error, above=self.error)
        on_the_scale = loosened[:, TO_SOMEONE]  # impatience never lowers an aspiration to NOBODY
        loosened[:, TO_SOMEONE] = _blur(on_the_scale, ASPIRATION_AXIS, below=self.concession, above=0)
        return loosened | self.love

    def _aspirations_so_far(self, aims: np.ndarray) -> np.ndarray:
        """[sex, status, aspiration + 1]: what agents aspire to now, or may as their memories fade."""
        may_aspire = aims[:, :, None] == np.arange(NOBODY, self.rules.levels)
        if not self.rules.learning:
            return may_aspire
        last_forgotten = (self.beliefs.met - self.rules.memory).clip(min=0)
        remembered_as_willing = self.beliefs.last_willing > last_forgotten[:, :, None]
        may_aspire[:, :, TO_SOMEONE] |= remembered_as_willing
        # When nobody on their list was willing, they accept anyone or go by their own status.
        if self.rules.desperate:
            may_aspire[:, :, TO_NOBODY] = True
        else:
            status = np.arange(self.rules.levels)
            may_aspire[:, status, status + 1] = True
        return may_aspire

    def _introduce(
        self, women: np.ndarray, men: np.ndarray, may_accept: np.ndarray, offers: np.ndarray
    ) -> bool:
        """Let each woman meet each man. Mark in `offers` who may be willing, and say if any two both are."""
        # All of these are [woman, man].
        her_status, his_status = np.broadcast_arrays(women[:, [STATUS]], men[:, STATUS])
        she_sees = self._seen(women, men)
        he_sees = self._seen(men, women).T
        she_will = may_accept[FEMALE, her_status, she_sees]
        he_will = may_accept[MALE, his_status, he_sees]
        if (she_will & he_will).any():
            return True
        offers[FEMALE, her_status[he_will], she_sees[he_will]] = True
        offers[MALE, his_status[she_will], he_sees[she_will]] = True
        return False


def _distinct(rows: np.ndarray) -> np.ndarray:
    return pd.DataFrame(rows).drop_duplicates().to_numpy()


def _pieces(rows: np.ndarray, partners: int) -> list[np.ndarray]:
    """Split rows so that each piece makes about PAIRS_AT_ONCE pairs with the partners."""
    pairs_a_row = max(partners, 1)
    size = max(PAIRS_AT_ONCE // pairs_a_row, 1)
    return [rows[start : start + size] for start in range(0, len(rows), size)]


def _blur(marks: np.ndarray, axis: int, below: int, above: int) -> np.ndarray:
    """Mark each cell that has a mark within so many steps below or above it along an axis."""
    position = np.arange(marks.shape[axis])
    marks_before = np.insert(marks.cumsum(axis), 0, values=0, axis=axis)
    before_window = marks_before.take(position - below, axis, mode="clip")
    to_end_of_window = marks_before.take(position + above + 1, axis, mode="clip")
    return to_end_of_window > before_window
