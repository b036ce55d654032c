"""A blind test, in which barriers fail to reveal what made a society's classes.

Societies are drawn at random from the paper's nine models, and recorded as a historian might record
them. The measures see only the record. We then compare what they show with what the agents really do.
"""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from endogamy import checks
from endogamy.checks import StalledWarning
from endogamy.measures.barriers import find_barriers
from endogamy.measures.gaps import gaps_in
from endogamy.measures.intervals import share_interval
from endogamy.measures.records import Record
from endogamy.model import Model, paper_model
from endogamy.simulation import simulate

# What is at work in each model. "Choice" is holding out for nearly the best spouse that one can get.
MECHANISMS = {
    "M1": "choice",
    "M2": "choice",
    "M3": "neither",
    "M4": "both",
    "M5": "both",
    "M6": "inheritance",
    "M7": "both",
    "M8": "both",
    "M9": "inheritance",
}
DISTURBANCES = ("love", "mistakes", "impatience", "death", "tastes")
EPSILONS = (6, 49)  # the least and the greatest
WINDOW = 10_000  # the last marriages of a run, from which a record's couples are drawn
_STATUSES = np.arange(Model.levels)
FOUNDERS = {  # none has a gap or a valley
    "even": np.ones(Model.levels),
    "pyramid": Model.levels - _STATUSES,
    "steep pyramid": np.exp(-_STATUSES / 25),
    "bell": np.exp(-(((_STATUSES - 49.5) / 20) ** 2) / 2),
}


@dataclass(frozen=True)
class Society:
    """One run of a model with random settings: its last 10,000 marriages, and its last census by status.

    `truth` holds its `model`, `mechanism`, `epsilon`, `founders` and `disturbance`.
    """

    truth: dict[str, Any]
    marriages: np.ndarray
    living: np.ndarray


def random_society(
    name: str, random: np.random.Generator, disturbances: Sequence[str] = DISTURBANCES
) -> Society:
    """Run one of the paper's models with random settings.

    `epsilon` is from 6 to 49, evenly on a logarithmic scale. The founders have one of four shapes, and
    the run lasts 6 to 24 generations. Half of the societies get a disturbance. One that stalls is
    drawn again.
    """
    checks.choice("name", name, tuple(MECHANISMS))
    for each in disturbances:
        checks.choice("disturbances", each, DISTURBANCES)
    while True:
        epsilon = round(np.exp(random.uniform(*np.log(EPSILONS))))
        founders = str(random.choice(list(FOUNDERS)))
        disturbance = "none"
        if disturbances and random.random() < 0.5:
            disturbance = str(random.choice(disturbances))
        model = paper_model(
            name,
            epsilon=epsilon,
            marriages=WINDOW * int(random.integers(3, 13)),  # a window is two generations
            sample_every=WINDOW,
            female_distribution=FOUNDERS[founders],
            male_distribution=FOUNDERS[founders],
            **_disturbed(disturbance, random),
        )
        with warnings.catch_warnings(action="ignore", category=StalledWarning):
            run = simulate(model, 1, int(random.integers(2**32)), progress=False)
        if run["completed"].item() == model.marriages:
            break
    truth = {
        "model": name,
        "mechanism": MECHANISMS[name],
        "epsilon": epsilon,
        "founders": founders,
        "disturbance": disturbance,
    }
    return Society(truth, run["marriages"].values[0, -1], run["census"].values[0, -1].sum(axis=0))


def _disturbed(disturbance: str, random: np.random.Generator) -> dict[str, Any]:
    """The parameters that add a disturbance, of a random size."""
    if disturbance == "love":
        return {"love": 10 ** random.uniform(-2, -1)}
    if disturbance == "mistakes":
        return {"misperception": random.uniform(1, 5)}
    if disturbance == "impatience":
        return {"impatience": random.uniform(0.1, 1)}
    if disturbance == "death":
        return {"mortality": random.uniform(0.002, 0.01), "senescence": 0.08}
    if disturbance == "tastes":
        return {"traits": 3, "disagreement": random.uniform(0.1, 1)}
    return {}


def observe(society: Society, record: Record, size: int, random: np.random.Generator) -> dict[str, Any]:
    """Record `size` couples and, apart from them, `size` of the living, and measure both records.

    The row has the truth, the record's settings, the `verdict` of `find_barriers`, whether that is a
    `barrier`, and whether there is a `gap` among the living.
    """
    verdict = find_barriers(record.of_marriages(society.marriages, size, random), couples=size).verdict
    gaps = gaps_in(record.of_people(society.living, size, random))
    settings = {"levels": record.levels, "bins": record.bins, "error": record.error, "size": size}
    shown = {"verdict": verdict, "barrier": verdict == "barriers", "gap": gaps.count > 0}
    return society.truth | settings | shown


def share_of_societies(rows: pd.DataFrame, outcome: str) -> tuple[float, float, float]:
    """The share of societies whose record shows an outcome, with its 95% interval.

    Records of one society are alike, so each society counts once, as the share of its records that show
    the outcome. The interval is Clopper and Pearson's, which is then somewhat too wide. `rows` come from
    `observe`, with a column `society` that numbers the societies.
    """
    by_society = rows.groupby("society")[outcome].mean()
    shown = float(by_society.sum())
    low, high = share_interval(shown, len(by_society))
    return shown / len(by_society), low, high
