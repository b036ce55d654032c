"""The harder settings in which the notebooks try their conclusions, and what the marriages show there."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from endogamy.measures.barriers import Barriers, find_barriers
from endogamy.measures.classes import Classes, find_classes
from endogamy.model import Model, paper_model
from endogamy.simulation import simulate


def _pyramid(levels: int) -> dict[str, range]:
    return dict.fromkeys(("female_distribution", "male_distribution"), range(levels, 0, -1))


TRIALS: Mapping[str, Mapping[str, Any]] = {  # each is one change to a model of the paper's size
    "The paper's settings": {},
    "Epsilon 49": {"epsilon": 49},
    "A pyramid": _pyramid(Model.levels),
    "A million marriages": {"marriages": 1_000_000},
}


def pyramid(model: Model) -> Model:
    """The model with founders whose numbers fall evenly from the bottom of the scale to the top."""
    return model.replace(**_pyramid(model.levels))


def ending(model: Model) -> Model:
    """The model with only two windows. The second is the last 10,000 marriages, or half of a short run."""
    return model.replace(sample_every=model.marriages - min(Model.sample_every, model.marriages // 2))


def harder(model: Model) -> dict[str, Model]:
    """`TRIALS` for a model of any size. The long run is ten times the model's own."""
    models = {
        "as above": model,
        "ε = 49": model.replace(epsilon=49),
        "pyramid": pyramid(model),
        f"{10 * model.marriages:,} marriages": model.replace(marriages=10 * model.marriages),
    }
    return {name: ending(trial) for name, trial in models.items()}


def classes(tables: ArrayLike) -> np.ndarray:
    """The number of classes in each run's table of marriages, or NaN if the run had stalled."""
    return np.array([_classes_in(table) for table in np.asarray(tables)])


def barriers(tables: ArrayLike) -> str:
    """The barriers in each run's table of marriages, in words: "9 in 4 runs; cannot tell in 1 run"."""
    answers = Counter(map(_barriers_in, np.asarray(tables))).most_common()
    if len(answers) == 1:
        return answers[0][0]
    return "; ".join(f"{answer} in {runs} run{'s' * (runs > 1)}" for answer, runs in answers)


def trials(*names: str, runs: int, seed: int) -> pd.DataFrame:
    """The `outcome` of each of the paper's models that is named, with one setting changed in each row."""
    columns = {
        f"{name}, {paper_model(name).strategy}": [
            outcome(paper_model(name, **changes), runs, seed) for changes in TRIALS.values()
        ]
        for name in names
    }
    return pd.DataFrame(columns, pd.Index(TRIALS, name="Trial"))


def outcome(model: Model, runs: int, seed: int, barriers: bool = True) -> str:
    """In words, the last window of some runs: the range of their classes, mean index, and barriers."""
    tables = [table for table in simulate(model, runs, seed)["marriages"].values[:, -1] if table.any()]
    if not tables:
        return "stalled"
    parts = [_classes([find_classes(table) for table in tables])]
    if barriers:
        parts.append(_barriers([find_barriers(table) for table in tables]))
    if len(tables) < runs:
        parts.append(f"{runs - len(tables)} stalled")
    return "; ".join(parts)


def _classes(found: Sequence[Classes]) -> str:
    count = _span([classes.count for classes in found])
    return f"{count} class{'es' * (count != '1')} (index {np.mean([each.index for each in found]):.2f})"


def _barriers(found: Sequence[Barriers]) -> str:
    counts = [barriers.count for barriers in found if barriers.count]
    verdicts = sorted({barriers.verdict for barriers in found if not barriers.count}, reverse=True)
    return "barriers: " + " or ".join([_span(counts), *verdicts] if counts else verdicts)


def _span(counts: Sequence[int]) -> str:
    return str(counts[0]) if min(counts) == max(counts) else f"{min(counts)} to {max(counts)}"


def _classes_in(table: np.ndarray) -> float:
    # The equation's expected counts are fractions, which would otherwise be taken for weights.
    return find_classes(table, couples=table.sum()).count if table.any() else np.nan


def _barriers_in(table: np.ndarray) -> str:
    if not table.any():
        return "stalled"
    found = find_barriers(table, couples=table.sum())
    return str(found.count or found.verdict)
