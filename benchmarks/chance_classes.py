"""Where chance alone gives classes, and how well `chance_warning` marks the place.

Run `python -m benchmarks.chance_classes`. M3 makes no classes, so any that it shows are chance. The rule
was set on other settings than the random ones drawn here, all with even founders.
"""

import itertools
import warnings
from typing import Any

import numpy as np
import pandas as pd

from endogamy import Model, StalledWarning, paper_model, simulate, summarise
from endogamy.measures.blind import FOUNDERS
from endogamy.measures.small_societies import chance_warning, safe_sizes

SEED = 3
RUNS = 50
OFTEN = 10  # a setting needs the warning if this percentage of its runs show classes
LESSONS = {
    "the paper's ladder": {"population": 3_000, "marriages": 30_000, "sample_every": 3_000},
    "a short ladder": {
        "population": 1_000,
        "levels": 30,
        "epsilon": 4,
        "marriages": 10_000,
        "sample_every": 1_000,
    },
}


def last_classes(model: Model, runs: int = RUNS, seed: int = SEED) -> np.ndarray:
    """The classes in the last window of each run, or NaN if that is empty."""
    with warnings.catch_warnings(action="ignore", category=StalledWarning):
        result = simulate(model, runs, seed, workers=1, progress=False)
    return summarise(result.isel(t=[-1]))["classes"].values.ravel()


def with_classes(model: Model, runs: int = RUNS, seed: int = SEED) -> float:
    """The percentage of runs that end with more than one class."""
    return 100 * float(np.mean(last_classes(model, runs, seed) > 1))


def one_window(name: str, couples: int = 10_000, **changes: Any) -> Model:
    """A run of a single window. Clones keep their census, so every window of M1 or M3 is alike."""
    return paper_model(name, marriages=couples, sample_every=couples, **changes)


def by_population() -> pd.DataFrame:
    """That percentage for M3 on the paper's ladder, by epsilon and population."""
    rows = []
    for epsilon, population in itertools.product((2, 4, 9, 19), (200, 500, 1_000, 2_500, 5_000, 10_000)):
        model = one_window("M3", epsilon=epsilon, population=population)
        rows.append((epsilon, population, with_classes(model, 200)))
    return pd.DataFrame(rows, columns=["epsilon", "population", "classes"]).pivot_table(
        "classes", "epsilon", "population"
    )


def by_window() -> pd.DataFrame:
    """What shorter windows and longer runs do to the classes that are real, and to those that are not."""
    rows = {}
    for couples, windows in [(100, 1), (300, 1), (1_000, 1), (3_000, 1), (10_000, 1), (10_000, 10)]:
        length = {"marriages": couples * windows, "sample_every": couples}
        rows[couples, windows] = {
            "M1, mean count": last_classes(paper_model("M1", **length)).mean(),
            "M3, % with classes": with_classes(paper_model("M3", **length), 200),
            "the same among 500": with_classes(paper_model("M3", population=500, **length), 200),
        }
    return pd.DataFrame(rows).T.rename_axis(["couples", "windows"])


def at_the_limits() -> pd.DataFrame:
    """That percentage in the smallest societies of which the warning is silent, the worst first."""
    rows = []
    for levels, epsilon in [(10, 1), (20, 1), (40, 1), (30, 2), (100, 2), (50, 4), (100, 4), (100, 9)]:
        agents, fewest = safe_sizes(levels, epsilon)
        for couples in sorted({max(fewest, couples) for couples in (300, 1_000, 3_000, 10_000)}):
            model = one_window("M3", couples, levels=levels, epsilon=epsilon, population=agents)
            rows.append((levels, epsilon, agents, couples, with_classes(model, 200)))
    found = pd.DataFrame(rows, columns=["levels", "epsilon", "population", "couples", "classes"])
    return found.sort_values("classes", ascending=False)


def random_model(shape: str, random: np.random.Generator) -> Model:
    """M3 with its sizes drawn evenly on logarithmic scales."""

    def between(low: int, high: int) -> int:
        return int(np.exp(random.uniform(np.log(low), np.log(high + 1))))

    levels = between(8, 250)
    couples = between(100, 20_000)
    founders = np.interp(np.linspace(0, 99, levels), np.arange(100), FOUNDERS[shape])
    return paper_model(
        "M3",
        levels=levels,
        epsilon=between(1, levels // 2),
        population=between(50, 100_000),
        sample_every=couples,
        marriages=couples * between(1, 3),
        female_distribution=founders,
        male_distribution=founders,
    )


def random_settings(shape: str, settings: int, random: np.random.Generator) -> pd.DataFrame:
    """A row for each setting, with the percentage of runs that show classes and whether it is warned of."""
    rows = []
    for _ in range(settings):
        model = random_model(shape, random)
        sizes = {name: getattr(model, name) for name in ("levels", "epsilon", "population", "sample_every")}
        classes = with_classes(model, seed=int(random.integers(2**32)))
        rows.append(sizes | {"classes": classes, "warned": chance_warning(model) is not None})
    return pd.DataFrame(rows)


def show_errors(shape: str, found: pd.DataFrame) -> None:
    """Print the warning's misses and false alarms, and the worst setting on which it is silent."""
    often = found[found["classes"] >= OFTEN]
    never = found[found["classes"] == 0]
    silent = found[~found["warned"]]
    print(f"Founders: {shape}. {len(found)} settings.")
    print(f"Silent on {(~often['warned']).sum()} of the {len(often)} with classes in {OFTEN}% of runs.")
    print(f"Warns of {never['warned'].sum()} of the {len(never)} with classes in no run.")
    print(f"Where it is silent, {silent['classes'].mean():.1f}% of runs show classes. The worst settings:")
    print(silent.nlargest(3, "classes").to_string(index=False), end="\n\n", flush=True)


def lesson(settings: dict[str, int]) -> pd.DataFrame:
    """How many of 200 runs of M1, M3 and M6 end with each number of classes. A stalled run has 0."""
    counts = {}
    for name in ("M1", "M3", "M6"):
        classes = np.nan_to_num(last_classes(paper_model(name, **settings), 200))
        counts[name] = pd.Series(classes.astype(int)).value_counts()
    return pd.DataFrame(counts).fillna(0).astype(int).sort_index().T


def main() -> None:
    """Print where chance classes begin, the warning's errors, and what the lessons show."""
    print("Percentage of M3's runs with classes", by_population(), sep="\n", end="\n\n", flush=True)
    print(by_window().round(1).to_string(), end="\n\n", flush=True)
    print("At the warning's limits", at_the_limits().to_string(index=False), sep="\n", end="\n\n", flush=True)
    for name, settings in LESSONS.items():
        print(f"Runs by their classes, on {name}", lesson(settings), sep="\n", end="\n\n", flush=True)
    random = np.random.default_rng(SEED)
    for shape, settings_drawn in [("even", 600), ("pyramid", 200), ("bell", 200)]:
        show_errors(shape, random_settings(shape, settings_drawn, random))


if __name__ == "__main__":
    main()
