"""How often `find_barriers` is wrong on tables whose truth is known.

Run `python -m benchmarks.barrier_errors`. The tests draw on the same settings.
"""

import itertools
import time
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr

from benchmarks.class_errors import margins, samples, smooth
from endogamy import find_barriers, paper_model, simulate

SEED = 1
LEVELS = (6, 10, 20, 50, 100)
COUPLES = (1_000, 10_000, 100_000)
SHAPES = ("a tenth at random", "heavy tails", "shared flat status", "shared skewed status")


def founders(weights: np.ndarray) -> dict[str, Any]:
    """The parameters that give both sexes these weights."""
    return dict.fromkeys(("female_distribution", "male_distribution"), tuple(weights))


RIPPLED = founders(1 + 0.4 * np.cos(2 * np.pi * np.arange(100) / 25))
PYRAMID = founders(np.exp(-np.arange(100) / 20))
MODELS: dict[str, tuple[str, dict[str, Any]]] = {
    **{f"M{number}": (f"M{number}", {}) for number in range(1, 10)},
    "M1, love 0.1": ("M1", {"love": 0.1}),
    **{f"M3, epsilon {epsilon}": ("M3", {"epsilon": epsilon}) for epsilon in (0, 1, 2, 4, 24, 49, 99)},
    "M3, rippled": ("M3", RIPPLED),
    "M3, pyramid": ("M3", PYRAMID),
    "M3, heaped": ("M3", founders(margins(100)["heaped"])),
    "M3, gapped": ("M3", founders(margins(100)["gapped"])),
    "M3, women in a pyramid": ("M3", {"female_distribution": PYRAMID["female_distribution"]}),
    "M6 at 50,000": ("M6", {"marriages": 50_000}),
}


def bins(levels: int) -> dict[str, np.ndarray]:
    """Each level's share of a normal variable, cut in four ways. The end levels are open."""
    even = {
        f"even, to {reach} sd": np.diff([0, *ndtr(np.linspace(-reach, reach, levels + 1)[1:-1]), 1])
        for reach in (3, 4)
    }
    return {"quantiles": np.full(levels, 1 / levels), **even, "skewed": margins(levels)["skewed"]}


def barred(shares: np.ndarray, cut: int, factor: float) -> np.ndarray:
    """The same table with the marriages across a cut multiplied by a factor."""
    above = np.arange(len(shares)) >= cut
    return shares * np.where(above[:, None] != above, factor, 1)


def not_normal(shape: str, correlation: float, levels: int, random: np.random.Generator) -> np.ndarray:
    """A million couples in quantile bins, from a smooth distribution that is not bivariate normal."""
    size = 1_000_000
    shared = {
        "shared flat status": random.uniform(0, 12**0.5, size),
        "shared skewed status": random.exponential(size=size),
    }.get(shape, random.standard_normal(size))
    spouses = correlation**0.5 * shared + (1 - correlation) ** 0.5 * random.standard_normal((2, size))
    if shape == "heavy tails":  # Student's t with 5 degrees of freedom
        spouses /= np.sqrt(random.chisquare(5, size))
    if shape == "a tenth at random":
        random.shuffle(spouses[0, : size // 10])
    wife, husband = spouses.argsort().argsort() * levels // size
    return np.bincount(wife * levels + husband, minlength=levels**2).reshape(levels, levels)


def wrong(shares: np.ndarray, couples: int, tables: int, random: np.random.Generator) -> float:
    """The percentage of tables drawn from these shares that show a barrier."""
    return 100 * sum(find_barriers(t).count > 0 for t in samples(shares, couples, tables, random)) / tables


def false_barriers(settings: Iterable[tuple], tables: int, random: np.random.Generator) -> pd.DataFrame:
    """That percentage for bivariate normal tables, at each correlation, levels, bins and couples."""
    rows = []
    for correlation, levels, name, couples in settings:
        shares = smooth(correlation, bins(levels)[name], bins(levels)[name])
        rows.append((correlation, levels, name, couples, wrong(shares, couples, tables, random)))
    return pd.DataFrame(rows, columns=["correlation", "levels", "bins", "couples", "wrong"])


def other_shapes(tables: int, random: np.random.Generator) -> pd.DataFrame:
    """The same for other smooth distributions, on 20 levels."""
    rows = []
    for shape, correlation in itertools.product(SHAPES, (0.6, 0.9)):
        shares = not_normal(shape, correlation, 20, random)
        rows += [(shape, correlation, couples, wrong(shares, couples, tables, random)) for couples in COUPLES]
    return pd.DataFrame(rows, columns=["shape", "correlation", "couples", "wrong"])


def in_marriage(tables: int, random: np.random.Generator) -> pd.DataFrame:
    """A row for each smooth table in which some levels marry within 2 to 10 times as often."""
    rows = []
    for levels, couples in itertools.product((6, 10, 20, 50), COUPLES):
        for _ in range(tables):
            margin = random.dirichlet(np.full(levels, 2.0))
            shares = smooth(random.choice([0, 0.5, 0.8]), margin, margin)
            inward = np.flatnonzero(random.random(levels) < 0.4)
            shares[inward, inward] *= random.uniform(2, 10, len(inward))
            rows.append((levels, couples, wrong(shares, couples, 1, random)))
    return pd.DataFrame(rows, columns=["levels", "couples", "wrong"])


def power(tables: int, random: np.random.Generator) -> pd.DataFrame:
    """A row for each table on 20 levels with one line, which prevents half of the marriages across it."""
    places = {"quantiles": (10, 15, 18, 19), "even, to 3 sd": (10, 13, 15, 16, 17)}
    rows = []
    for correlation, name, couples in itertools.product((0.3, 0.6, 0.9), places, (500, 2_000, 5_000)):
        margin = bins(20)[name]
        for cut in places[name]:
            shares = barred(smooth(correlation, margin, margin), cut, 0.5)
            for table in samples(shares, couples, tables, random):
                found = find_barriers(table)
                right = found.boundaries == (cut,)
                covered = found.intervals[0][0] <= 0.5 <= found.intervals[0][1] if right else np.nan
                setting = (correlation, name, round(100 * margin[cut:].sum(), 1), couples)
                rows.append((*setting, 100 * right, 100 * (found.verdict == "none"), 100 * covered))
    return pd.DataFrame(
        rows, columns=["correlation", "bins", "% above", "couples", "found", "none", "covered"]
    )


def models(runs: int) -> pd.DataFrame:
    """What the last window of each run shows, and the CPU time that measuring it took."""
    rows = []
    for label, (name, changes) in MODELS.items():
        for table in simulate(paper_model(name, **changes), runs, SEED)["marriages"].values[:, -1]:
            start = time.process_time()
            found = find_barriers(table)
            milliseconds = 1000 * (time.process_time() - start)
            exact = found.boundaries == tuple(range(10, 100, 10))
            closest = min(np.diff(found.boundaries), default=np.nan)
            odds = np.mean(found.odds or np.nan)
            rows.append((label, str(found.count or found.verdict), exact, closest, odds, milliseconds))
    return pd.DataFrame(rows, columns=["model", "shown", "exact", "closest", "odds", "ms"])


def show(title: str, frame: pd.DataFrame) -> None:
    """Print a table under its title."""
    print(title, frame.round(2).to_string(), sep="\n", end="\n\n", flush=True)


def show_models() -> None:
    """Print what the paper's models show, and the cost of a call."""
    found = models(50)
    show("Runs by the barriers that they show", pd.crosstab(found["model"], found["shown"]))
    summary = {"exact": "sum", "closest": "min", "odds": "mean", "ms": "median"}
    show("Runs with lines at 10, 20, ..., 90; the closest two lines", found.groupby("model").agg(summary))


def show_power() -> None:
    """Print how often a planted line is found, ruled out, and held by its interval."""
    lines = power(100, np.random.default_rng(SEED))
    for column in ("found", "none", "covered"):
        rates = lines.pivot_table(column, ["bins", "% above"], "couples")
        show(f"One line of factor 0.5: percentage {column}", rates)
    settings = lines.groupby(["bins", "% above", "couples", "correlation"])[
        ["found", "none", "covered"]
    ].mean()
    by_row = settings.groupby(["bins", "% above", "couples"])
    worst = by_row.agg({"found": "min", "none": "max", "covered": "min"})
    show("The same at the worst of the three correlations", worst.unstack("couples"))


def show_other_tables() -> None:
    """Print the percentage of false barriers where levels marry within, or tables are not normal."""
    random = np.random.default_rng(SEED)
    inward = in_marriage(200, random)
    show("False barriers where some levels marry within", inward.pivot_table("wrong", "couples", "levels"))
    shapes = other_shapes(50, random)
    show("In other smooth shapes", shapes.pivot_table("wrong", "shape", ["correlation", "couples"]))


def show_normal_tables() -> None:
    """Print the percentage of bivariate normal tables that show a barrier."""
    random = np.random.default_rng(SEED)
    settings = itertools.product((0, 0.5, 0.8, 0.9, 0.95, 0.99), LEVELS, bins(6), COUPLES)
    null = false_barriers(settings, 10, random)
    show("False barriers in normal tables", null.pivot_table("wrong", "correlation", "levels"))
    for correlations in ("correlation <= 0.9", "correlation == 0.95", "correlation == 0.99"):
        group = null.query(correlations)
        worst = group.nlargest(4, "wrong").drop(columns="wrong")
        title = f"With {correlations}, {group['wrong'].mean():.1f}%. The worst settings, on fresh tables"
        show(title, false_barriers(worst.values, 200, random))


if __name__ == "__main__":
    show_models()
    show_power()
    show_other_tables()
    show_normal_tables()
