"""Barriers among agents who keep none, in records that are exact and on levels of equal width.

Run `python -m benchmarks.barriers_without_choice`, which writes its results as JSON beside this file.
"""

import itertools
import json
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from endogamy import Model, StalledWarning, find_barriers, paper_model, simulate
from endogamy.measures.blind import FOUNDERS
from endogamy.measures.records import Record
from endogamy.measures.registers import favouring_the_elite, village

SEED = 1
RUNS = 100
RANDOM_SOCIETIES = 300
COUPLES = 10_000  # in a record, at most
LEVELS = 20
RESULT = Path(__file__).with_suffix(".json")
ABOUT = {
    "command": "python -m benchmarks.barriers_without_choice",
    "counts": "Each figure is the number of runs, or of random societies, whose record shows a barrier.",
    "m6_over_time": "The paper's M6, by levels in the record and then by marriages so far.",
    "m6_whole_run": "Couples drawn from the whole of each run, by levels in the record.",
    "two_villages": "M3 with founders at 0 to 99 and at 0 to 49, as in the paper's section 6.",
    "elite_favoured": "M3, if couples who are both at 80 or above are recorded so many times as often.",
    "random": "M3, M6 or M9 with epsilon from 6 to 24, after 2 to 20 generations.",
    "random_villages": "Two to six villages, whose founders each cover a random 30 to 100 statuses.",
    "random_elites": "Founders of four shapes. The top 10 to 50% are recorded 2 to 5 times as often.",
}


def windows(model: Model, runs: int, seed: int) -> np.ndarray:
    """The tables of marriages, with shape (run, window, wife, husband)."""
    with warnings.catch_warnings(action="ignore", category=StalledWarning):
        return simulate(model, runs, seed, workers=1, progress=False)["marriages"].values[:, 1:]


def with_a_barrier(tables: Any, random: np.random.Generator, levels: int = LEVELS) -> int:
    """How many of these tables show a barrier, when recorded exactly."""
    shown = 0
    for table in tables:
        couples = min(int(table.sum()), COUPLES)
        if couples:
            recorded = Record(levels).of_marriages(table, couples, random)
            shown += find_barriers(recorded, couples=couples).count > 0
    return shown


def inheritance(random: np.random.Generator) -> dict[str, Any]:
    """The paper's M6, window by window and as a whole."""
    tables = windows(paper_model("M6"), RUNS, SEED)
    over_time: dict[int, dict[int, int]] = {}
    whole_run = {}
    for levels in (20, 25, 50):
        over_time[levels] = {}
        for window in range(tables.shape[1]):
            over_time[levels][COUPLES * (window + 1)] = with_a_barrier(tables[:, window], random, levels)
        whole_run[levels] = with_a_barrier(tables.sum(axis=1), random, levels)
    return {"m6_over_time": over_time, "m6_whole_run": whole_run}


def registers(random: np.random.Generator) -> dict[str, Any]:
    """The paper's M3, pooled with a poorer village, and recorded selectively."""
    m3 = paper_model("M3", marriages=COUPLES)
    seat = windows(m3, RUNS, SEED)[:, 0]
    outlying = windows(village(m3, 0, 49), RUNS, SEED + 1)[:, 0]
    villages = {"seat": seat, "outlying": outlying, "pooled": seat + outlying}
    favoured = {}
    for times in (2, 3, 5):
        kept = [favouring_the_elite(table, 80, times, random) for table in seat]
        favoured[times] = with_a_barrier(kept, random)
    return {
        "two_villages": {name: with_a_barrier(tables, random) for name, tables in villages.items()},
        "elite_favoured": favoured,
    }


def last_window(model: Model, random: np.random.Generator) -> np.ndarray:
    """The last table of one run."""
    return windows(model, 1, int(random.integers(2**32)))[0, -1]


def random_villages(model: Model, random: np.random.Generator) -> list[np.ndarray]:
    """The last table of each of a few villages, richer and poorer."""
    tables = []
    for _ in range(random.integers(2, 7)):
        width = int(random.integers(30, 101))
        lowest = int(random.integers(0, 101 - width))
        tables.append(last_window(village(model, lowest, lowest + width - 1), random))
    return tables


def random_elite(model: Model, random: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """The last table of one society, as it is and as a selective register has it."""
    founders = FOUNDERS[str(random.choice(list(FOUNDERS)))]
    table = last_window(model.replace(female_distribution=founders, male_distribution=founders), random)
    wives_below = table.sum(axis=1).cumsum()
    line = int(np.searchsorted(wives_below, random.uniform(0.5, 0.9) * table.sum())) + 1
    return table, favouring_the_elite(table, line, random.uniform(2, 5), random)


def random_registers(random: np.random.Generator) -> dict[str, Any]:
    """The same two faults on random settings, each beside a record without the fault."""
    villages, elites = [], []
    for name in itertools.islice(itertools.cycle(["M3", "M6", "M9"]), RANDOM_SOCIETIES):
        marriages = COUPLES * int(random.integers(1, 11))
        model = paper_model(name, epsilon=int(random.integers(6, 25)), marriages=marriages)
        villages.append(random_villages(model, random))
        elites.append(random_elite(model, random))
    return {
        "random_villages": {
            "one_alone": with_a_barrier([tables[0] for tables in villages], random),
            "pooled": with_a_barrier([sum(tables) for tables in villages], random),
        },
        "random_elites": {
            "recorded_evenly": with_a_barrier([table for table, _ in elites], random),
            "favoured": with_a_barrier([kept for _, kept in elites], random),
        },
    }


def main() -> None:
    """Run every case, and write the result."""
    random = np.random.default_rng(SEED)
    sizes = {"runs": RUNS, "random_societies": RANDOM_SOCIETIES, "couples": COUPLES, "levels": LEVELS}
    result = {"about": ABOUT} | sizes | inheritance(random) | registers(random) | random_registers(random)
    RESULT.write_text(json.dumps(result, indent=2) + "\n", encoding="utf-8")
    print(f"Wrote {RESULT}.")


if __name__ == "__main__":
    main()
