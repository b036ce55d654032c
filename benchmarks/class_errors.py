"""How often `find_classes` is wrong on tables whose truth is known.

Run `python -m benchmarks.class_errors`. Each setting is a table of probabilities, from which
samples of couples are drawn. The tests draw on the same settings.
"""

import itertools
import time
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from endogamy import find_classes, paper_model, simulate

LEVELS = (5, 6, 10, 20, 100)
COUPLES = (200, 1_000, 10_000, 100_000)
FEW_COUPLES = (500, 1_000, 2_000, 3_000, 5_000)
PLANTED = {  # the boundaries, on 100 levels
    "ten equal classes": (10, 20, 30, 40, 50, 60, 70, 80, 90),
    "unequal classes": (50, 80, 95),
    "a small middle class": (45, 50),
    "a nobility of 2%": (98,),
    "unequal, with that nobility": (40, 70, 90, 98),
}


def margins(levels: int) -> dict[str, np.ndarray]:
    """Distributions of status, of several shapes."""
    x, k = (np.arange(levels) + 0.5) / levels, np.arange(levels)
    shapes = {
        "flat": np.ones(levels),
        "normal": np.diff(ndtr(np.linspace(-4, 4, levels + 1))),
        "skewed": np.exp(-6 * x),
        "U-shaped": (x - 0.5) ** 4 + 0.001,
        "heaped": np.where(k % 4 == 0, 10.0, 1.0),
        "gapped": np.where((x > 0.3) & (x < 0.6), 0.0, 1.0),
    }
    return {name: shape / shape.sum() for name, shape in shapes.items()}


def smooth(correlation: float, wives: np.ndarray, husbands: np.ndarray) -> np.ndarray:
    """A bivariate normal distribution cut into levels with these margins, by the midpoint rule."""
    wife_edges, husband_edges = (np.r_[0, np.cumsum(margin)].clip(0, 1) for margin in (wives, husbands))
    steps = (np.arange(50) + 0.5) / 50
    wife = ndtri((wife_edges[:-1, None] + wives[:, None] * steps).clip(1e-12, 1 - 1e-12))
    under = ndtr((ndtri(husband_edges) - correlation * wife[..., None]) / np.sqrt(1 - correlation**2))
    return wives[:, None] * np.diff(under.mean(axis=1)).clip(0)


def planted(
    boundaries: Sequence[int],
    at_random: float = 0.0,
    husbands: Sequence[int] | None = None,
    levels: int = 100,
) -> np.ndarray:
    """Closed classes with wives spread evenly over the levels, and a share of marriages made at random."""
    wife, husband = (np.digitize(np.arange(levels), edges) for edges in (boundaries, husbands or boundaries))
    closed = (wife[:, None] == husband) / np.bincount(husband)[husband] / levels
    return (1 - at_random) * closed + at_random * np.outer(closed.sum(axis=1), closed.sum(axis=0))


def samples(
    shares: np.ndarray, couples: int, tables: int, random: np.random.Generator
) -> Iterator[np.ndarray]:
    """Tables of counts drawn from a table of probabilities."""
    for _ in range(tables):
        yield random.multinomial(couples, shares.ravel() / shares.sum()).reshape(shares.shape)


def close(found: Sequence[int], truth: Sequence[int]) -> bool:
    """Whether there are as many boundaries as there should be, each within one level."""
    return len(found) == len(truth) and all(abs(a - b) <= 1 for a, b in zip(found, truth, strict=True))


def false_classes(correlations: Sequence[float], tables: int, random: np.random.Generator) -> pd.DataFrame:
    """A row for each table without classes. The sexes have the same margin, or each the next one's."""
    rows = []
    for levels, correlation, shift in itertools.product(LEVELS, correlations, (0, 1)):
        shapes = margins(levels)
        for wives, husbands in zip(shapes, np.roll(list(shapes), shift), strict=True):
            shares = smooth(correlation, shapes[wives], shapes[husbands])
            for couples in COUPLES:
                for table in samples(shares, couples, tables, random):
                    found, apart = find_classes(table), find_classes(table, separate_scales=True)
                    setting = (correlation, levels, wives, husbands, couples)
                    rows.append((*setting, found.count > 1, apart.count > 1, found.index))
    names = ["correlation", "levels", "wives", "husbands", "couples", "wrong", "wrong_apart", "index"]
    return pd.DataFrame(rows, columns=names)


def recovery(tables: int, random: np.random.Generator) -> pd.DataFrame:
    """The percentage of tables in which every planted boundary, and no other, is found."""
    rows: dict[tuple[str, float], dict[int, float]] = {}
    for (name, truth), at_random in itertools.product(PLANTED.items(), (0.0, 0.05)):
        rows[name, at_random] = {}
        for couples in FEW_COUPLES:
            drawn = samples(planted(truth, at_random), couples, tables, random)
            right = sum(close(find_classes(table).boundaries, truth) for table in drawn)
            rows[name, at_random][couples] = 100 * right / tables
    return pd.DataFrame(rows).T


def recovery_by_sex(tables: int, random: np.random.Generator) -> dict[int, float]:
    """The same on separate scales, for boundaries that differ between the sexes and 5% at random."""
    wives, husbands = (30, 60, 90), (20, 70, 95)
    right = {}
    for couples in FEW_COUPLES:
        drawn = samples(planted(wives, 0.05, husbands), couples, tables, random)
        found = (find_classes(table, separate_scales=True) for table in drawn)
        hits = sum(close(one.boundaries, wives) and close(one.husband_boundaries, husbands) for one in found)
        right[couples] = 100 * hits / tables
    return right


def models(runs: int) -> pd.DataFrame:
    """The count and the index at the end of each run of the models whose classes are known."""
    settings = [("M1", 9), ("M1", 49), ("M3", 9), ("M4", 9), ("M7", 9)]
    return pd.DataFrame(
        {"model": name, "epsilon": epsilon, "count": found.count, "index": found.index}
        for name, epsilon in settings
        for found in map(find_classes, simulate(paper_model(name, epsilon=epsilon), runs)["marriages"][:, -1])
    )


def main() -> None:
    """Print the error rates and the cost of a call."""
    random = np.random.default_rng(2004)
    null = false_classes((0, 0.5, 0.8, 0.9, 0.95, 0.99), 50, random)
    for column, scales in (("wrong", "one scale"), ("wrong_apart", "separate scales")):
        print(f"Percentage with false classes, {scales}")
        print((100 * null.pivot_table(column, "correlation", "levels")).round(2), end="\n\n")
    settings = 100 * null.groupby(list(null.columns[:5]))["wrong"].mean()
    over_settings = settings.groupby("correlation").agg(["mean", "max"]).round(2)
    print("The same on one scale, with the worst setting", over_settings, sep="\n", end="\n\n")
    print("The index", null.groupby("correlation")["index"].agg(["size", "mean", "max"]).round(3), sep="\n")
    errors = null.query("correlation <= 0.9 and (wrong or wrong_apart)")
    print("\nErrors up to correlation 0.9", errors.value_counts(list(null.columns[:7])), sep="\n")
    print("\nPercentage recovered, by couples", recovery(500, random), sep="\n")
    print("With boundaries that differ between the sexes", recovery_by_sex(500, random))
    found = models(200).groupby(["model", "epsilon", "count"])["index"].agg(["size", "mean", "max"])
    print("\nThe index in the paper's models", found.round(3), sep="\n")
    table = next(samples(planted(PLANTED["ten equal classes"]), 10_000, 1, random))
    start = time.process_time()
    for _ in range(5_000):
        find_classes(table)
    print(
        f"\nA call on 100 levels takes {(time.process_time() - start) / 5_000 * 1e6:.0f} microseconds of CPU."
    )


if __name__ == "__main__":
    main()
