"""`break_claim`, and the runs in which a claim is put to the test."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from endogamy import checks
from endogamy.checks import InputError, StalledWarning
from endogamy.engine.random import run_seed
from endogamy.extensions.breaking.evidence import TAIL, Break, Evidence
from endogamy.extensions.breaking.ranges import Ranges
from endogamy.extensions.breaking.search import Point, Search, distance_of
from endogamy.model import Model
from endogamy.simulation import MOST_SEED, simulate
from endogamy.workers import count_workers, progress_bar

MOST_RUNS, MOST_SETTINGS = 10_000, 100_000
FRESH = 2**48  # a bit that `run_seed` never changes, so no fresh run can have a searched run's seed


def break_claim(
    model: Model,
    holds: Callable[[xr.Dataset], bool],
    ranges: Mapping[str, Sequence[Any]],
    *,
    share: float = 0.5,
    runs: int = 10,
    fresh_runs: int = 50,
    budget: int = 100,
    stalls: str = "hold",
    seed: int = 0,
    workers: int | None = None,
    progress: bool | None = None,
) -> Break:
    """Search for the smallest change to a model that breaks a claim, and test it on fresh seeds.

    Parameters
    ----------
    model : Model
        The model of which the claim is made.
    holds : callable
        It is given one run, as ``simulate(...).isel(run=k)``, and says whether the claim is true of it.
    ranges : dict of list
        The values that each parameter may take, up to 1,000, in order and with the model's own among them.
        The *distance* of a setting is the number of steps along these lists, summed over parameters.
        A setting that cannot be run, such as more offices than a village has people, is passed over.
    share : float
        The claim is *broken* at a setting if the exact 95% interval for its chance of holding lies below
        this.
    runs : int
        The most runs of each setting in the search.
    fresh_runs : int
        Runs, on seeds that the search never sees, of the model as given and of the break.
    budget : int
        The most settings to run.
    stalls : {"hold", "break", "ask"}
        What a run that stalls does to the claim. With "hold", dying out is not taken for a break.
        "ask" leaves it to `holds`.
    seed : int
        The seed of the runs and of the optimiser.
    workers : int, optional
        Threads. The result does not depend on their number.
    progress : bool, optional
        As in `simulate`.

    Returns
    -------
    Break
        The verdict, the changes, the evidence before and after them, and the settings that were tried
        or passed over.

    Notes
    -----
    The search moves each parameter alone, then gives half of what is left of the budget to SciPy's
    differential evolution. The best break is walked back towards the model, and the rest of the budget
    goes to nearer settings, nearest first. Of equally near breaks the first is kept, and that one alone
    is tested in fresh runs.

    Examples
    --------
    >>> def five_classes(run):
    ...     return find_classes(run["marriages"].isel(t=-1)).count == 5
    >>> model = paper_model("M1", epsilon=21, marriages=10_000)
    >>> break_claim(model, five_classes, {"epsilon": range(20, 40)}).changes
    {'epsilon': 24}
    """
    if not isinstance(model, Model):
        raise InputError(f"break_claim needs a Model, such as paper_model('M6'), not {model!r:.60}.")
    if not callable(holds):
        raise InputError(f"holds must be a function from one run to True or False, not {holds!r:.60}.")
    share = checks.real("share", share, 0.01, 0.99)
    seed = checks.whole("seed", seed, 0, MOST_SEED)
    runs = checks.whole("runs", runs, 1, MOST_RUNS)
    fresh_runs = checks.whole("fresh_runs", fresh_runs, 1, MOST_RUNS)
    budget = checks.whole("budget", budget, 1, MOST_SETTINGS)
    threads = count_workers(workers)
    stalls = checks.choice("stalls", stalls, ("hold", "break", "ask"))
    _check_enough("runs", runs, share, chance=1 - share)
    _check_enough("fresh_runs", fresh_runs, share, chance=max(share, 1 - share))
    grid = Ranges(model, ranges, fresh_runs, threads)
    claim = _Claim(holds, share, stalls, threads, progress)

    def trial(point: Point) -> tuple[Evidence, bool]:
        outcome = claim.try_to_break(grid.model_at(point), runs, seed)
        bar.update()
        return outcome

    search = Search(grid.bounds, trial, grid.fault_at)
    fresh_seed = seed ^ FRESH
    before = claim.observe(model, fresh_runs, fresh_seed)
    if not claim.is_established(before):
        return Break("not established", {}, None, before, None, False, *_tables(search, grid))

    with progress_bar(budget, " settings", progress) as bar:
        exhaustive = search.run(budget, seed)
    if not search.tried:
        reason = next(iter(search.passed_over.values()))
        raise InputError(f"The search found no other setting in these ranges that can be run. {reason}")
    if search.best is None:
        return Break("no break found", {}, None, before, None, exhaustive, *_tables(search, grid))

    after = claim.observe(grid.model_at(search.best), fresh_runs, fresh_seed)
    verdict = "confirmed" if claim.is_broken(after) else "not confirmed"
    changes = grid.changes(search.best)
    return Break(verdict, changes, search.nearest, before, after, exhaustive, *_tables(search, grid))


@dataclass(frozen=True)
class _Claim:
    """A claim, and how it is to be tested. The fields are as for `break_claim`."""

    holds: Callable[[xr.Dataset], bool]
    share: float
    stalls: str
    threads: int
    progress: bool | None

    def is_established(self, evidence: Evidence) -> bool:
        low, _ = evidence.interval
        return low > self.share

    def is_broken(self, evidence: Evidence) -> bool:
        _, high = evidence.interval
        return high < self.share

    def observe(self, model: Model, runs: int, seed: int) -> Evidence:
        """Play some runs, and count those in which the claim holds."""
        progress = self.progress if runs > 1 else False
        with warnings.catch_warnings(action="ignore", category=StalledWarning):
            played = simulate(model, runs, seed, self.threads, progress=progress)
        stalled = (played["completed"].values < model.marriages).tolist()
        held = sum(self._holds_in(played.isel(run=run), stalled[run]) for run in range(runs))
        return Evidence(held, runs, sum(stalled))

    def try_to_break(self, model: Model, most_runs: int, seed: int) -> tuple[Evidence, bool]:
        """Play runs one by one, until the claim has held too often to be broken. Most settings take two."""
        held = stalled = 0
        for run in range(most_runs):
            one = self.observe(model, 1, run_seed(seed, run))
            held += one.held
            stalled += one.stalled
            if_all_others_fail = Evidence(held, most_runs)
            if not self.is_broken(if_all_others_fail):
                return Evidence(held, run + 1, stalled), False
        return Evidence(held, most_runs, stalled), True

    def _holds_in(self, run: xr.Dataset, stalled: bool) -> bool:
        if stalled and self.stalls != "ask":
            return self.stalls == "hold"
        answer = self.holds(run)
        if np.ndim(answer) != 0 or np.asarray(answer).dtype != bool:
            raise InputError(f"holds must return one True or False for a run, not {answer!r:.60}.")
        return bool(answer)


def _check_enough(name: str, runs: int, share: float, chance: float) -> None:
    """Refuse so few runs that all of them could agree by `chance`, which is that of one run."""
    least = 1
    while chance**least >= TAIL:
        least += 1
    if runs < least:
        raise InputError(
            f"With share = {share:g}, {runs} runs can decide nothing. Set {name} to {least} or more."
        )


def _tables(search: Search, grid: Ranges) -> tuple[pd.DataFrame, pd.DataFrame]:
    """`Break.tried` and `Break.passed_over`."""

    def describe(point: Point) -> list[Any]:
        return [*grid.values(point).values(), distance_of(point)]

    tried = [[*describe(point), *evidence, broken] for point, (evidence, broken) in search.tried.items()]
    passed_over = [[*describe(point), reason] for point, reason in search.passed_over.items()]
    return (
        pd.DataFrame(tried, columns=[*grid.names, "distance", *Evidence._fields, "broken"]),
        pd.DataFrame(passed_over, columns=[*grid.names, "distance", "reason"]),
    )
