"""A sweep's throughput against `simulate`, and its peak memory. Run with `python -m benchmarks.sweeps`."""

import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from benchmarks.memory import peak_memory
from endogamy.model import PAPER_MODELS
from endogamy.simulation import simulate
from endogamy.sweeps import sweep
from endogamy.workers import count_workers

RUNS, REPEATS = 50, 3

# These runs are short, to save time, but each records as much as one of the paper's: eleven samples.
SHORT_RUNS = ["M6", "--marriages", "10000", "--sample-every", "1000", "--vary", "epsilon=4,9"]


def throughputs(folder: Path) -> dict[str, float]:
    """Runs a second over the paper's experiment: the best of a few tries, taken in turn."""
    models = PAPER_MODELS.values()
    grid = {"model": list(PAPER_MODELS)}
    base = PAPER_MODELS["M1"]
    saved = folder / "speed.csv"

    def simulate_each(runs: int) -> None:
        for model in models:
            simulate(model, runs, progress=False)

    ways: dict[str, Callable[[int], object]] = {
        "`simulate`, which measures nothing": simulate_each,
        "`sweep`": lambda runs: sweep(base, grid, runs, progress=False),
        "`sweep`, saving each run": lambda runs: sweep(
            base, grid, runs, out=saved, overwrite=True, progress=False
        ),
        "`sweep`, measuring all ten windows": lambda runs: sweep(
            base, grid, runs, every_sample=True, progress=False
        ),
    }
    best = dict.fromkeys(ways, 0.0)
    for _ in range(REPEATS):
        for name, way in ways.items():
            way(1)  # compiles and imports
            start = time.perf_counter()
            way(RUNS)
            seconds = time.perf_counter() - start
            best[name] = max(best[name], len(models) * RUNS / seconds)
    return best


def sweep_memory(runs: int, folder: Path) -> int:
    """The peak memory of `endogamy sweep`, in bytes."""
    command = ["sweep", *SHORT_RUNS, "--runs", str(runs // 2), "--out", str(folder / f"{runs}.csv")]
    return peak_memory("-m", "endogamy", *command)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        speeds = throughputs(Path(folder))
        peaks = {runs: sweep_memory(runs, Path(folder)) for runs in (1_000, 10_000)}
    reference = next(iter(speeds.values()))
    print(
        f"| M1 to M9, {RUNS} runs each, {count_workers(None)} workers | Runs a second | Against `simulate` |"
    )
    print("|---|--:|--:|")
    for name, speed in speeds.items():
        print(f"| {name} | {speed:.0f} | {speed / reference:.0%} |")
    print("\n| Runs in `endogamy sweep` | Peak memory |\n|--:|--:|")
    for runs, peak in peaks.items():
        print(f"| {runs:,} | {peak / 1e6:.0f} MB |")


if __name__ == "__main__":
    main()
