"""Noisy decisions: mistaken perception of status, and love."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from endogamy.checks import InputError
from endogamy.engine import steps
from endogamy.engine.random import bits, uniform
from endogamy.engine.society import Variable, normal_within
from endogamy.engine.steps import Person, Run
from endogamy.extensions.parts import ExtendedSociety, Part
from endogamy.extensions.stalls import Prospects
from endogamy.model import Model, parameter

# An error is one of this many equally likely quantiles of the normal distribution. The outermost
# lie four standard deviations out, so no run waits for an error that takes years to turn up.
ERROR_BITS = 14
LEAST_LOVE = 1e-6


class Noise(NamedTuple):
    """A `NoisyModel`'s own parameters, in the form that compiled code can read."""

    errors: np.ndarray  # equally likely mistakes, in levels; empty if there are none
    love: float


@steps.perceive.then(Noise)
def _misjudge(noise: Noise, run: Run, status: int, chooser: Person, suitor: Person) -> int:
    error = 0
    if len(noise.errors):
        quantile = bits(run.rng) >> np.uint64(64 - ERROR_BITS)  # the top bits of the 64
        error = int(np.int64(noise.errors[quantile]))
    top = run.rules.levels - 1
    return min(max(status + error, 0), top)


@steps.decide.then(Noise)
def _fall_in_love(
    noise: Noise, run: Run, willing: bool, chooser: Person, aspiration: int, suitor: int
) -> bool:
    in_love = noise.love > 0 and uniform(run.rng) < noise.love  # without love, no number is drawn
    return willing | in_love


def errors_of(model: "NoisyModel") -> np.ndarray:
    """Equally likely errors, in levels: the quantiles of a rounded normal deviate, in ascending order.

    There are none without `misperception`.
    """
    if not model.misperception:
        return np.zeros(0, np.int16)
    half = 2 ** (ERROR_BITS - 1)
    within = normal_within(model.misperception, model.levels)
    chances = (np.arange(half) + 0.5) / half  # evenly spaced between 0 and 1
    sizes = np.searchsorted(within, chances).astype(np.int16)
    return np.concatenate([-sizes[::-1], sizes])


class NoisePart(Part):
    """A `NoisyModel`'s share of a run."""

    order = 70

    def __init__(self, model: "NoisyModel", society: ExtendedSociety, heritage: np.ndarray) -> None:
        self.state = Noise(errors_of(model), model.love)

    @staticmethod
    def variables(model: Model, usual: dict[str, Variable]) -> dict[str, Variable]:
        """`aspiration`, laid out as the census."""
        description = "the status aspired to at t; -1 accepts anyone"
        return {"aspiration": usual["census"]._replace(description=description)}

    def widen(self, prospects: Prospects) -> None:
        """The largest error, and any love, will come up in the end."""
        prospects.error = int(self.state.errors.max(initial=0))
        prospects.love = self.state.love > 0

    def record(self, society: ExtendedSociety, out: dict[str, np.ndarray], sample: int) -> None:
        """Write the aspirations."""
        out["aspiration"][sample] = society.beliefs.aspiration


@dataclass(frozen=True, kw_only=True, repr=False)
class NoisyModel(Model):
    """A model whose agents misjudge their suitors, or fall in love.

    Parameters
    ----------
    misperception : float
        At each encounter, each agent sees the suitor's status plus a fresh normal error with this standard
        deviation, rounded and kept on the scale. Learners remember what they saw. Errors end at four
        standard deviations.
    love : float
        The chance that an agent is willing whatever it sees. A marriage still takes two.

    Notes
    -----
    The other parameters are those of `Model`. Runs also record `aspiration` (run, t, sex, status).
    """

    misperception: float = parameter(
        0.0, "standard deviation of the error in seeing a suitor's status", between=(0, 1e9)
    )
    love: float = parameter(
        0.0, "the chance that an agent accepts a suitor regardless of status", between=(0, 1)
    )

    _society = ExtendedSociety
    _part = NoisePart

    def __post_init__(self) -> None:
        super().__post_init__()
        if 0 < self.love < LEAST_LOVE:
            raise InputError(
                f"love must be 0 or at least {LEAST_LOVE:g}, not {self.love:g}: "
                "a run that had to wait for it would never end."
            )
