"""Tables of the classes that models end with, by which the paper's notebooks try their conclusions."""

from collections.abc import Mapping

import pandas as pd

from endogamy.measures.robustness import ending, pyramid
from endogamy.model import Model
from endogamy.notebook.counts import tallied
from endogamy.notebook.tables import estimate, last_window

TOLERANT = 49  # the epsilon that the paper proposes for two classes


def two_trials(models: Mapping[str, Model]) -> dict[tuple[str, str], Model]:
    """Each named model with an epsilon of 49, and then each with founders who form a pyramid."""
    trials = {}
    for name, model in models.items():
        trials[f"epsilon {TOLERANT}", name] = ending(model.replace(epsilon=TOLERANT))
    for name, model in models.items():
        trials["a pyramid", name] = ending(pyramid(model))
    return trials


def endings(
    models: Mapping[tuple[object, ...], Model], labels: list[str], runs: int, seed: int
) -> pd.DataFrame:
    """A row for each model, with the classes and the endogamy index in the last window of its runs.

    `labels` heads the parts of the models' keys. The window is that of `robustness.ending`.
    """
    rows = []
    for key, model in models.items():
        last = last_window(ending(model), runs, seed)
        row: dict[str, object] = dict(zip(labels, key, strict=True))
        row["marriages measured"] = model.marriages - ending(model).sample_every
        row["classes"] = tallied(last["classes"])
        row["endogamy index"] = estimate(last["index"], within=(0, 1))
        rows.append(row)
    return pd.DataFrame(rows)
