"""Setting up a run in which status has several traits, and recording it.

Weights are the distances between cuts in the unit interval. Sorted uniform cuts make all weights that sum
to one equally likely.
"""

import math
from typing import TYPE_CHECKING

import numpy as np

from endogamy.engine.rules import PARTS
from endogamy.engine.society import Variable, founders_of
from endogamy.extensions.parts import ExtendedSociety, Part
from endogamy.extensions.stalls import Prospects
from endogamy.extensions.traits.tastes import WHOLE, Tastes, draw_founders
from endogamy.model import Model

if TYPE_CHECKING:
    from endogamy.extensions.traits.model import TraitsModel


class TraitsPart(Part):
    """A `TraitsModel`'s share of a run."""

    order = 0  # first, so that its columns come first
    personal = True

    def __init__(self, model: "TraitsModel", society: ExtendedSociety, heritage: np.ndarray) -> None:
        traits, own_cuts = _founders(model, society)
        running_total = np.cumsum(model.trait_weights or np.ones(model.traits))
        common_cuts = running_total / running_total[-1]
        mixed_cuts = (1 - model.disagreement) * common_cuts + model.disagreement * own_cuts

        heritage[:, : model.traits] = traits
        heritage[:, model.traits :] = _weights(mixed_cuts)
        self.traits = heritage[:, : model.traits]
        self.state = Tastes(
            rows=society.slots.heritage,
            common=_weights(common_cuts),
            inherited=np.zeros((2, model.traits), np.int64),
            table=np.zeros((model.levels, model.levels), np.int32),
        )
        society.restate(_scores(self.state.common, self.traits))

    def scaled(self, statuses: np.ndarray, scale: np.ndarray) -> np.ndarray:
        """Scale every trait, and give the statuses that follow."""
        self.traits[:] = self.traits * scale[:, None] // PARTS
        return _scores(self.state.common, self.traits)

    @staticmethod
    def columns(model: "TraitsModel") -> int:
        """An agent's traits, and then its weights."""
        return 2 * model.traits

    @staticmethod
    def variables(model: Model, usual: dict[str, Variable]) -> dict[str, Variable]:
        """`trait_marriages`, laid out as the marriages."""
        description = "the same marriages, by the first trait alone"
        return {"trait_marriages": usual["marriages"]._replace(description=description)}

    @staticmethod
    def working_bytes(model: "TraitsModel") -> int:
        """The founders' draws, and a table of marriages."""
        return 48 * model.traits * model.population + 4 * model.levels**2

    def widen(self, prospects: Prospects) -> None:
        """Each chooser weighs a suitor's traits in its own way."""
        count = len(self.state.common)

        def judge(choosers: np.ndarray, suitors: np.ndarray) -> np.ndarray:
            return _scores(weights=choosers[:, count:], traits=suitors[:, :count])

        prospects.tastes = slice(2 * count)
        prospects.judge = judge

    def record(self, society: ExtendedSociety, out: dict[str, np.ndarray], sample: int) -> None:
        """Write the window's table, and start the next window's."""
        out["trait_marriages"][sample] = self.state.table
        self.state.table.fill(0)


def _founders(model: "TraitsModel", society: ExtendedSociety) -> tuple[np.ndarray, np.ndarray]:
    """The founders' traits, and their ascending cuts. Both are [slot, trait]."""
    sex, status, _ = society.living()
    traits = np.repeat(status[:, None], model.traits, axis=1)
    cuts = np.ones(traits.shape)
    copied = math.sqrt(model.trait_correlation)
    draw_founders(society.rules, society.rng, founders_of(model), copied, sex, traits, cuts)
    return traits, np.sort(cuts)


def _weights(cuts: np.ndarray) -> np.ndarray:
    """The distances between ascending cuts, the last of them 1, as whole numbers that sum to WHOLE."""
    rounded = (cuts * WHOLE + 0.5).astype(np.int64)
    return np.diff(rounded, prepend=0)


def _scores(weights: np.ndarray, traits: np.ndarray) -> np.ndarray:
    """[row of weights, row of traits]: the level nearest to each weighted mean."""
    totals = weights @ traits.T
    return (totals + WHOLE // 2) // WHOLE
