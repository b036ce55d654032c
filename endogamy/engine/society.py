"""One run of a model: its state, and the steps that `simulate` takes with it."""

import math
from typing import NamedTuple

import numpy as np

from endogamy.engine import loop
from endogamy.engine.agents import Agents, found
from endogamy.engine.random import stream
from endogamy.engine.rules import EVEN, FLOOR, NOBODY, PARTS, RANDOM, Beliefs, Rules, deduce
from endogamy.model import Model


class Variable(NamedTuple):
    """The layout of something that each run records."""

    dims: tuple[str, ...]
    shape: tuple[int, ...]
    dtype: str
    description: str


def normal_within(sd: float, levels: int) -> np.ndarray:
    """[k]: the chance that a rounded normal deviate is at most k levels either way. Empty if sd is 0."""
    if sd == 0:
        return np.zeros(0)
    return np.array([math.erf((k + 0.5) / sd / math.sqrt(2)) for k in range(levels)])


def rules_of(model: Model) -> Rules:
    """Translate a model for compiled code."""
    return Rules(
        levels=model.levels,
        epsilon=model.epsilon,
        memory=model.memory,
        learning=model.strategy == "learning",
        living=model.strategy == "rational" and model.boundaries == "living",
        desperate=model.unwanted == "anyone",
        clone=model.inheritance == "clone",
        mother_parts=round(model.mother_weight * PARTS),
        rounding={"even": EVEN, "floor": FLOOR, "random": RANDOM}[model.rounding],
        achieving=model.achieved_sd > 0,
        redraw=model.edges == "redraw",
        within=normal_within(model.achieved_sd, model.levels),
        reach=np.full((2, model.levels), model.epsilon),
    )


def founders_of(model: Model) -> np.ndarray:
    """[sex, status]: the chance that a founder inherits at most that status."""
    uniform = np.ones(model.levels)
    weights = np.array([model.female_distribution or uniform, model.male_distribution or uniform])
    cumulative = np.cumsum(weights, axis=1)
    return cumulative / cumulative[:, -1:]


def beliefs_of(model: Model, census: np.ndarray, reach: np.ndarray | None = None) -> Beliefs:
    """What agents go by before anyone has met.

    `census` [sex, status] holds the founders. `reach` is as in `Rules`, and by default epsilon for everyone.
    """
    shape = (2, model.levels)
    suitors = model.levels if model.strategy == "learning" else 0  # only learners keep lists
    beliefs = Beliefs(
        aspiration=np.tile(np.arange(model.levels), (2, 1)),
        met=np.zeros(shape, np.int64),
        best=np.full(shape, NOBODY),
        last_willing=np.zeros((*shape, suitors), np.int64),
    )
    if model.strategy == "rational":
        if model.boundaries == "fixed":
            census = np.ones_like(census)  # as if every level were occupied
        if reach is None:
            reach = np.full(shape, model.epsilon)
        deduce(beliefs.aspiration, census, reach)
    return beliefs


class Society:
    """A run of one of the paper's models. `seed` is the run's own, as from `run_seed`."""

    drifts = False  # whether the population can change between marriages

    def __init__(self, model: Model, seed: int) -> None:
        self.model = model
        self.rules = rules_of(model)
        self.rng = stream(seed)
        self.agents = Agents(
            status=np.zeros((2, model.population), np.uint16),
            size=np.zeros(2, np.int64),
            census=np.zeros((2, model.levels), np.int64),
        )
        found(self.rules, self.agents, self.rng, founders_of(model), model.population)
        self.beliefs = beliefs_of(model, self.agents.census)

    @classmethod
    def variables(cls, model: Model) -> dict[str, Variable]:
        """What a run records."""
        samples = math.ceil(model.marriages / model.sample_every) + 1
        levels = model.levels
        return {
            "marriages": Variable(
                ("t", "wife", "husband"),
                (samples, levels, levels),
                "i4",
                "marriages in the window ending at t",
            ),
            "census": Variable(("t", "sex", "status"), (samples, 2, levels), "i8", "agents alive at t"),
            "encounters": Variable(
                ("t",), (samples,), "i8", "encounters in the window, up to its last marriage"
            ),
            "completed": Variable((), (), "i8", "marriages reached; fewer than asked if the run stalled"),
        }

    @classmethod
    def working_bytes(cls, model: Model) -> int:
        """The memory that a run needs while it lasts, apart from what it records."""
        size = 4 * model.population  # `Agents.status`
        if model.strategy == "learning":
            size += 16 * model.levels**2  # `Beliefs.last_willing`
        return size

    def advance(self, table: np.ndarray, wanted: int, limit: int) -> tuple[int, int]:
        """Run until `wanted` marriages or exactly `limit` encounters, as `loop.encounters` does."""
        return loop.encounters(self.rules, self.agents, self.beliefs, self.rng, table, wanted, limit)

    def stalled(self) -> bool:
        """Whether no marriage can ever happen again. It must not change the run."""
        return not loop.any_match(self.rules, self.agents.census, self.beliefs.aspiration)

    def record(self, out: dict[str, np.ndarray], sample: int) -> None:
        """Write the state at a sample time into this run's variables. It must not change the run."""
        out["census"][sample] = self.agents.census
