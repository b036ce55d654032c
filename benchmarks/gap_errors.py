"""How often `find_gaps` is wrong on samples whose truth is known.

Run `python -m benchmarks.gap_errors`. Most samples are made-up floor areas of houses, in square metres,
counted on levels of equal width from the smallest house to the largest.
"""

import itertools
import warnings

import numpy as np
import pandas as pd

from endogamy import Gaps, find_gaps, paper_model, simulate

SEED = 1
LEVELS = (10, 20, 50, 100)
HOUSES = (30, 100, 300, 1_000, 10_000)
SHAPES = ("even", "bell", "log-normal", "Pareto", "a valley", "rounded to fives", "rounded to twenties")


def measured(counts: np.ndarray) -> tuple[Gaps, bool]:
    """The gaps, and whether `find_gaps` warned."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        return find_gaps(counts), bool(caught)


def without_a_gap(shape: str, houses: int, random: np.random.Generator) -> np.ndarray:
    """Floor areas whose true distribution has no gap."""
    if shape == "even":
        return random.uniform(20, 200, houses)
    if shape == "bell":
        return random.normal(100, 20, houses)
    if shape == "Pareto":
        return 20 * (1 + random.pareto(2, houses))
    if shape == "a valley":  # between two equal peaks, and 27% as full as they are
        return random.choice([60, 100], houses) + random.normal(0, 10, houses)
    areas = random.lognormal(np.log(60), 0.5, houses)
    if shape == "rounded to fives":
        return 5 * np.rint(areas / 5)
    if shape == "rounded to twenties":
        return 20 * np.rint(areas / 20)
    return areas


def false_gaps(samples: int, random: np.random.Generator) -> pd.DataFrame:
    """A row for each sample without a gap. `wrong` is 100 if it shows one, and `silent` if unwarned too."""
    rows = []
    for shape, levels, houses in itertools.product(SHAPES, LEVELS, HOUSES):
        for _ in range(samples):
            counts, _ = np.histogram(without_a_gap(shape, houses, random), levels)
            gaps, warned = measured(counts)
            wrong = 100 * (gaps.count > 0)
            rows.append((shape, levels, houses, wrong, 0 if warned else wrong))
    return pd.DataFrame(rows, columns=["shape", "levels", "houses", "wrong", "silent"])


def whole_numbers(samples: int, random: np.random.Generator) -> pd.DataFrame:
    """The same for the finds in each grave, counted in a histogram, and with a level for each number."""
    rows = []
    for mean, graves, bins in itertools.product((1, 2, 5, 20), HOUSES, LEVELS):
        for _ in range(samples):
            finds = random.negative_binomial(2, 2 / (2 + mean), graves)
            gaps, warned = measured(np.histogram(finds, bins)[0])
            wrong = 100 * (gaps.count > 0)
            by_number = 100 * (measured(np.bincount(finds))[0].count > 0)
            rows.append((mean, graves, bins, wrong, 0 if warned else wrong, by_number))
    return pd.DataFrame(rows, columns=["mean", "graves", "bins", "wrong", "silent", "wrong by number"])


def false_warnings(samples: int, random: np.random.Generator) -> pd.DataFrame:
    """A row for each set of true counts that shows a true gap. `warned` is 100 if it is doubted."""
    counted = []
    for apart, houses, levels in itertools.product((6, 8, 10, 20), HOUSES, LEVELS):
        for _ in range(samples):
            means = np.where(random.random(houses) < 0.3, apart, 0)
            counts, _ = np.histogram(random.normal(means), levels)
            counted.append((f"{houses} houses, {apart} sd apart, {levels} levels", counts))
    for name in ("M4", "M5", "M6"):
        living = simulate(paper_model(name), samples // 2, SEED)["census"].sum("sex").values
        for census, levels in itertools.product(living.reshape(-1, 100), LEVELS):
            counted.append((f"{name}, {levels} levels", census.reshape(levels, -1).sum(axis=1)))
    rows = []
    for setting, counts in counted:
        gaps, warned = measured(counts)
        if gaps.count > 0:
            rows.append((setting, 100 * warned))
    return pd.DataFrame(rows, columns=["setting", "warned"])


def power(samples: int, random: np.random.Generator) -> pd.DataFrame:
    """A row for each sample of two bell-shaped clumps on 20 levels, some standard deviations apart.

    `found` is 100 if there is one gap, and it lies between the clumps' means.
    """
    small, spread = 60, 10
    rows = []
    for apart, share, houses in itertools.product((6, 10), (0.5, 0.2, 0.05), HOUSES):
        large = small + apart * spread
        for _ in range(samples):
            means = np.where(random.random(houses) < share, large, small)
            counts, edges = np.histogram(random.normal(means, spread), 20)
            gaps, _ = measured(counts)
            right = gaps.count == 1 and small < edges[gaps.boundaries[0]] < large
            rows.append((apart, 100 * share, houses, 100 * right))
    return pd.DataFrame(rows, columns=["apart", "% large", "houses", "found"])


def models(runs: int) -> pd.DataFrame:
    """The number of gaps among the living, at the end of each run of the paper's models."""
    rows = []
    for name in (f"M{number}" for number in range(1, 10)):
        censuses = simulate(paper_model(name), runs, SEED)["census"].isel(t=-1).sum("sex")
        rows += [(name, find_gaps(census).count) for census in censuses.values]
    return pd.DataFrame(rows, columns=["model", "gaps"])


def main() -> None:
    """Print the error rates."""

    def show(title: str, frame: pd.DataFrame) -> None:
        print(title, frame.round(1).to_string(), sep="\n", end="\n\n", flush=True)

    random = np.random.default_rng(SEED)
    null = false_gaps(300, random)
    show("Percentage with a false gap", null.pivot_table("wrong", "shape", "houses"))
    show("The same, by levels", null.pivot_table("wrong", "shape", "levels"))
    settings = null.groupby(["shape", "levels", "houses"])[["wrong", "silent"]].mean()
    show("The worst setting of each shape", settings.groupby("shape").max())
    clumps = power(500, random)
    show("Percentage with the gap found", clumps.pivot_table("found", ["apart", "% large"], "houses"))
    found = models(100)
    show("Runs by their gaps among the living", pd.crosstab(found["model"], found["gaps"]))
    finds = whole_numbers(100, random).groupby(["mean", "graves", "bins"]).mean()
    show("Percentage with a false gap in whole numbers, over the settings", finds.agg(["mean", "max"]))
    doubted = false_warnings(100, random)
    by_setting = doubted.groupby("setting")["warned"].agg(["size", "mean"])
    title = f"Warnings on {len(doubted):,} true gaps: {doubted['warned'].mean():.2f}%. The worst settings"
    show(title, by_setting.nlargest(5, "mean"))


if __name__ == "__main__":
    main()
