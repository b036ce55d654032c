"""What an extension adds to a run, and the society in which any of them work together."""

import warnings
import weakref
from collections.abc import Iterator
from typing import Any, ClassVar

import numpy as np

from endogamy.checks import StalledWarning
from endogamy.engine import loop
from endogamy.engine.rules import FEMALE
from endogamy.engine.society import Society, Variable, beliefs_of
from endogamy.engine.variants import Variant
from endogamy.extensions.slots import slots_of
from endogamy.extensions.stalls import Prospects

PATIENCE = 10**8  # encounters without a marriage, after which we give up if a stall cannot be proved


class Part:
    """One extension's share of a run. A model's class names it as `_part`.

    Its `state` is a NamedTuple for the compiled loop, whose steps the extension amends for that class.

    Parameters
    ----------
    model : Model
    society : ExtendedSociety
        The run, with its founders in place.
    heritage : numpy.ndarray
        [slot, column]: the part's own share of `Slots.heritage`.
    """

    state: Any
    order: ClassVar[int] = 100  # parts are set up, and amend a step, from the lowest up
    personal: ClassVar[bool] = False  # whether it tells apart agents of one sex and status, by their slots
    passive: ClassVar[bool] = False  # whether it only watches

    def __init__(self, model: Any, society: "ExtendedSociety", heritage: np.ndarray) -> None:
        """Set up among the founders."""

    @staticmethod
    def used(model: Any) -> bool:
        """Whether the model needs this part."""
        return True

    @staticmethod
    def columns(model: Any) -> int:
        """How many whole numbers it keeps for each agent that a twin would share."""
        return 0

    @staticmethod
    def variables(model: Any, usual: dict[str, Variable]) -> dict[str, Variable]:
        """What it records, beside the `usual`."""
        return {}

    @staticmethod
    def working_bytes(model: Any) -> int:
        """The memory that it needs while a run lasts."""
        return 0

    def scaled(self, statuses: np.ndarray, scale: np.ndarray) -> np.ndarray:
        """The founders' statuses, now that a later part has multiplied them by `scale` millionths."""
        return statuses

    def prepare(self, limit: int) -> None:
        """Get ready for up to `limit` encounters."""

    def widen(self, prospects: Prospects) -> None:
        """Tell the search for a stall how it changes who could marry."""

    def record(self, society: "ExtendedSociety", out: dict[str, np.ndarray], sample: int) -> None:
        """Write its variables at a sample time."""


def parts_of(model: Any) -> list[type[Part]]:
    """The `_part` of each of a model's classes, in the order in which they take their turns."""
    parts = []
    for kind in type(model).__mro__:
        part = vars(kind).get("_part")
        if part is not None and part not in parts and part.used(model):
            parts.append(part)
    return sorted(parts, key=lambda part: part.order)


class ExtendedSociety(Society):
    """A run of a model with any extensions."""

    def __init__(self, model: Any, seed: int) -> None:
        super().__init__(model, seed)
        kinds = parts_of(model)
        self.seed = seed
        self.personal = any(kind.personal for kind in kinds)
        self.slots = slots_of(self.agents, sum(kind.columns(model) for kind in kinds))

        # A part may keep the society. If that kept the society alive, the two would hold each other, and
        # their arrays would pile up from run to run until the garbage collector came by.
        society = weakref.proxy(self)
        self.parts: list[Part] = []
        first = 0
        for kind in kinds:
            last = first + kind.columns(model)
            self.parts.append(kind(model, society, self.slots.heritage[:, first:last]))
            first = last

        self.variant: Variant | None = None  # the compiled loop, which is looked up once in a run
        self.provable = True  # whether the search is sure to prove a stall
        self._start_waiting()

    def _start_waiting(self) -> None:
        self.refused = 0  # encounters since the last marriage
        self.next_look = 0  # what that must come to before a new search for a stall
        self.search: Iterator[bool] = iter(())

    def restate(self, statuses: np.ndarray) -> None:
        """Give the founders these statuses, by slot, and let their beliefs follow."""
        status, size, census = self.agents
        by_sex = np.split(statuses, [size[FEMALE]])
        for sex, own in enumerate(by_sex):
            status[sex, : size[sex]] = own
            census[sex] = np.bincount(own, minlength=self.model.levels)
        self.beliefs = beliefs_of(self.model, census, self.rules.reach)

    def living(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The sex, status and slot of everyone alive."""
        alive = np.arange(self.model.population) < self.agents.size[:, np.newaxis]
        sex, _place = np.nonzero(alive)
        return sex, self.agents.status[alive].astype(int), self.slots.slot[alive]

    @classmethod
    def variables(cls, model: Any) -> dict[str, Variable]:
        usual = super().variables(model)
        variables = dict(usual)
        for part in parts_of(model):
            variables.update(part.variables(model, usual))
        return variables

    @classmethod
    def working_bytes(cls, model: Any) -> int:
        size = super().working_bytes(model) + 14 * model.population  # the slots
        for part in parts_of(model):
            heritage = 4 * model.population * part.columns(model)
            size += heritage + part.working_bytes(model)
        return size

    def states(self) -> tuple[Any, ...]:
        """What the loop is given as `run.parts`. Their classes decide which amendments apply."""
        states = tuple(part.state for part in self.parts)
        if self.personal:
            return (self.slots, *states)
        return states

    def advance(self, table: np.ndarray, wanted: int, limit: int) -> tuple[int, int]:
        for part in self.parts:
            part.prepare(limit)
        states = self.states()
        if self.variant is None:
            self.variant = loop.loop_for(states)

        run = self.variant.run_class(self.rules, self.agents, self.beliefs, self.rng, states)
        married, met = self.variant.loop(run, table, wanted, limit)
        if married:
            self._start_waiting()
        else:
            self.refused += limit
        return married, met

    def stalled(self) -> bool:
        """Whether no marriage can ever happen again. A long search is done a piece at each call."""
        if not self.agents.size.all():
            return True
        stalled = next(self.search, None)
        if stalled is None and self.refused >= self.next_look:  # beliefs may have changed since the last
            self._start_searching()
            stalled = next(self.search, False)
        if stalled:
            return True
        if self.provable or self.refused < PATIENCE:
            return False
        warnings.warn(
            f"A run was given up after {PATIENCE:,} encounters without a marriage. It counts as "
            "stalled, though under its rules that could not be proved.",
            StalledWarning,
            stacklevel=1,
        )
        return True

    def _start_searching(self) -> None:
        prospects = Prospects(self.rules, self.beliefs, *self.living(), self.slots.heritage)
        for part in self.parts:
            part.widen(prospects)
        self.search = prospects.search()
        self.next_look = 2 * self.refused
        active_parts = sum(not part.passive for part in self.parts)
        self.provable = prospects.exact(active_parts)

    def record(self, out: dict[str, np.ndarray], sample: int) -> None:
        super().record(out, sample)
        for part in self.parts:
            part.record(self, out, sample)
