"""The library against C and Mesa, and how its cost grows. Each function returns a table."""

import itertools
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

import pandas as pd

from benchmarks import mesa_model
from benchmarks.memory import peak_memory
from endogamy import Model, simulate, spouse_gap
from endogamy.explorer import explore
from endogamy.model import PAPER_MODELS

RUNS = 20
FEW_RUNS = 4
REPEATS = 3
IN_MESA = ("M1", "M5", "M9")  # each strategy and each kind of child once, since a run takes seconds
EXTENSIONS: dict[str, dict[str, Any]] = {
    "noise": {"misperception": 2, "love": 0.01},
    "ageing": {"mortality": 0.01, "senescence": 0.08, "fertility_decline": 0.03, "impatience": 0.5},
    "discounting": {"discount": 0.01},
    "3 statuses": {"traits": 3, "disagreement": 0.5},
    "chiefdoms": {"villages": 20},
    "lineages": {"pedigree": True},
}

# For a new process, which prints the processor time that each model takes to its first result.
FIRST_RESULTS = """
import json, sys, time
import endogamy.extensions
for changes in json.loads(sys.argv[1]):
    start = time.process_time()
    if changes == "own rules":
        changes = {"accept": lambda sex, aspiration, suitor: suitor >= aspiration}
    endogamy.simulate(endogamy.paper_model("M8", marriages=10, **changes), runs=1)
    print(time.process_time() - start)
"""


class Timing(NamedTuple):
    """The cost of a run, and two figures which show that it did the right work."""

    seconds: float
    search: float  # encounters a marriage
    gap: float  # between spouses, in the last window


def library(model: Model, runs: int = RUNS, workers: int = 1) -> Timing:
    """Time `simulate`: by the processor's time on one worker, and by the clock on more."""
    clock = time.process_time if workers == 1 else time.perf_counter
    start = clock()
    result = simulate(model, runs, workers=workers, progress=False)
    taken = clock() - start
    search = result["encounters"].sum() / result["completed"].sum()
    gap = spouse_gap(result["marriages"][:, -1]).mean()
    return Timing(taken / runs, float(search), float(gap))


def best(*trials: Callable[[], Timing]) -> list[Timing]:
    """The quickest result of each trial. They take turns, so that a busy spell falls on all alike."""
    rounds = [[trial() for trial in trials] for _ in range(REPEATS)]
    return [min(results) for results in zip(*rounds, strict=True)]


def compile_c(folder: Path) -> Path:
    """Build plain.c."""
    compiler = shutil.which(os.environ.get("CC", "cc"))
    if not compiler:
        raise SystemExit("The benchmark needs a C compiler. Install one, or name it in CC.")
    source = Path(__file__).with_name("plain.c")
    subprocess.run([compiler, "-O3", source, "-o", folder / "plain", "-lm"], check=True)
    return folder / "plain"


def in_c(program: Path, name: str, runs: int = RUNS) -> Timing:
    """Time the C program on one of the paper's models."""
    printed = subprocess.check_output([program, name.removeprefix("M"), str(runs)])
    return Timing(*map(float, printed.split()))


def in_mesa(model: Model) -> Timing:
    """Time one run of the Mesa model."""
    start = time.process_time()
    search, gap = mesa_model.run(model)
    return Timing(time.process_time() - start, search, gap)


def peers() -> pd.DataFrame:
    """Milliseconds for a run of each of the paper's models."""
    rows = {}
    with tempfile.TemporaryDirectory() as folder:
        program = compile_c(Path(folder))
        for name, model in PAPER_MODELS.items():
            trials = {
                "1 worker": partial(library, model),
                "2 workers": partial(library, model, workers=2),
                "C": partial(in_c, program, name),
            }
            timings = dict(zip(trials, best(*trials.values()), strict=True))
            if name in IN_MESA:
                timings["Mesa"] = in_mesa(model)
            rows[name] = {label: 1000 * timing.seconds for label, timing in timings.items()}
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("ms a run")
    table["Mesa"] = table["Mesa"].map("{:,.0f}".format, na_action="ignore")
    return table


def extremes(costs: dict[str, list[float]], title: str) -> pd.DataFrame:
    """The least and the most of each cost over the models."""
    rows = {label: {"Least": min(ratios), "Most": max(ratios)} for label, ratios in costs.items()}
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis(title)


def scaling() -> pd.DataFrame:
    """The cost of a run with ten times the marriages or the agents, against the paper's."""
    larger = {"10 × marriages": {"marriages": 1_000_000}, "10 × population": {"population": 100_000}}
    costs: dict[str, list[float]] = {label: [] for label in larger}
    for model in PAPER_MODELS.values():
        variants = [model.replace(**change) for change in larger.values()]
        usual, *others = best(*(partial(library, one, FEW_RUNS) for one in (model, *variants)))
        for label, other in zip(larger, others, strict=True):
            costs[label].append(other.seconds / usual.seconds)
    return extremes(costs, "Relative cost")


def restated(model: Model) -> Model:
    """The same model, with the paper's rules given as own rules."""

    def inherit(sex: str, mother: int, father: int) -> float:
        if model.inheritance == "clone":
            return mother if sex == "female" else father
        return (mother + father) / 2

    return model.replace(accept=lambda sex, aim, suitor: suitor >= aim - model.epsilon, inherit=inherit)


def extensions() -> pd.DataFrame:
    """Each extension's cost for an encounter, against the paper's model that it starts from."""
    costs: dict[str, list[float]] = {label: [] for label in ("own rules", *EXTENSIONS)}
    for name, model in PAPER_MODELS.items():
        variants = {"own rules": restated(model)}
        for label, changes in EXTENSIONS.items():
            if label != "discounting" or name not in ("M4", "M7"):  # its rational agents must be clones
                variants[label] = model.replace(**changes)
        timings = best(*(partial(library, one, FEW_RUNS) for one in (model, *variants.values())))
        usual, *others = (timing.seconds / timing.search for timing in timings)
        for label, other in zip(variants, others, strict=True):
            costs[label].append(other / usual)
    return extremes(costs, "Cost of an encounter")


def compiling() -> pd.DataFrame:
    """The time to each model's first result in a new process, with an empty cache and then a full one."""
    together: dict[str, Any] = {}
    for label in ("noise", "ageing", "3 statuses", "chiefdoms", "lineages"):
        together |= EXTENSIONS[label]
    cases = {"the paper's models": {}, "own rules": "own rules", **EXTENSIONS, "five together": together}

    command = [sys.executable, "-c", FIRST_RESULTS, json.dumps(list(cases.values()))]
    columns = {}
    with tempfile.TemporaryDirectory() as cache:
        for label in ("Compiling", "Cached"):
            printed = subprocess.check_output(command, env=os.environ | {"NUMBA_CACHE_DIR": cache})
            columns[label] = [float(seconds) for seconds in printed.split()]
    return pd.DataFrame(columns, index=list(cases)).rename_axis("Seconds")


def explorer() -> pd.DataFrame:
    """The time from moving a control to a new picture, over settings that include the extremes."""
    buttons, sliders = explore().children[:2]
    strategy, inheritance = buttons.children
    epsilon, luck = sliders.children[:2]
    times = []
    for setting in itertools.product(strategy.options, inheritance.options, (0, 2, 9, 99), (0, 6)):
        for control, value in zip((strategy, inheritance, epsilon, luck), setting, strict=True):
            if control.value != value:
                start = time.perf_counter()
                control.value = value
                times.append(1000 * (time.perf_counter() - start))
    row = {"Redraws": len(times), "Median, ms": round(median(times)), "Slowest, ms": round(max(times))}
    return pd.DataFrame([row])


def whole_experiment() -> pd.DataFrame:
    """A new process that runs all nine models 50 times and keeps the results, before and after compiling."""
    code = "import endogamy as e; kept = [e.simulate(e.paper_model(f'M{k}')) for k in range(1, 10)]"
    rows = {}
    with tempfile.TemporaryDirectory() as cache:
        for label in ("first time, compiling", "afterwards"):
            start = time.perf_counter()
            peak = peak_memory("-c", code, NUMBA_CACHE_DIR=cache)
            rows[label] = {"Seconds": time.perf_counter() - start, "Peak memory": f"{peak / 1e6:.0f} MB"}
    return pd.DataFrame(rows).T.rename_axis("The paper's experiment")
