"""One way to run the paper's experiment, where the paper leaves a choice."""

import functools
from dataclasses import dataclass
from typing import Any

from endogamy import Model, paper_model, simulate
from endogamy.measures.robustness import ending
from replication.ring import ring_census
from replication.runs import Census, Endings, RingCensus, Runs


@functools.cache
def _runs(model: Model, runs: int, seed: int) -> Runs:
    return Runs(simulate(model, runs, seed, progress=False))


@functools.cache
def _census(model: Model, runs: int, seed: int) -> Census:
    return Census(simulate(model, runs, seed, progress=False)["census"].values.sum(2))


@functools.cache
def _endings(model: Model, runs: int, seed: int) -> Endings:
    return Endings(simulate(ending(model), runs, seed, progress=False))


@functools.cache
def _ring(rounding: str, runs: int, seed: int) -> Census:
    return RingCensus(ring_census(paper_model("M6", rounding=rounding), runs, seed))


@dataclass(frozen=True)
class Evidence:
    """The runs that the claims are judged on. The defaults give the verdicts."""

    runs: int = 50
    many_runs: int = 4000  # for a share near a half: its interval is then 1.5 points either way
    seed: int = 0

    # Rules that the paper leaves open
    rounding: str = Model.rounding
    boundaries: str = Model.boundaries
    edges: str = Model.edges
    unwanted: str = Model.unwanted

    # Settings that it describes but does not give
    weight: float = 0.75
    small_sd: float = 0.5
    large_sd: float = 4

    def _model(self, name: str, **changes: Any) -> Model:
        """One of the paper's models. Readings that cannot affect it are left out, so its runs are shared."""
        model = paper_model(name, **changes)
        matters = {
            "rounding": model.inheritance == "average",
            "boundaries": model.strategy == "rational" and model.inheritance == "average",
            "edges": model.achieved_sd > 0,
            "unwanted": model.strategy == "learning",
        }
        return model.replace(**{option: getattr(self, option) for option in matters if matters[option]})

    def __call__(self, name: str, **changes: Any) -> Runs:
        """Runs of a model."""
        return _runs(self._model(name, **changes), self.runs, self.seed)

    def endings(self, name: str, runs: int) -> Endings:
        """The last window of so many runs."""
        return _endings(self._model(name), runs, self.seed)

    def census(self, name: str, **changes: Any) -> Census:
        """The same without measuring the marriages, which saves time."""
        return _census(self._model(name, **changes), self.runs, self.seed)

    @property
    def ring(self) -> Census:
        """M6 on a scale without ends."""
        return _ring(self.rounding, self.runs, self.seed)
