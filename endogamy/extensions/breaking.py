"""Active Nonlinear Tests: search for the smallest change of parameters that breaks a claim.

The idea is Miller's (1996), as the paper cites it. The distance, the optimiser and the test are ours.
"""

import contextlib
import itertools
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from endogamy import checks
from endogamy.checks import InputError
from endogamy.engine.random import run_seed
from endogamy.model import Model, parameters
from endogamy.simulation import MOST_SEED, StalledWarning, check_memory, simulate
from endogamy.workers import count_workers, progress_bar

MOST_VALUES, MOST_RUNS, MOST_SETTINGS = 1_000, 10_000, 100_000
FRESH = 2**48  # a bit that `run_seed` never changes, so no fresh run can have a searched run's seed
SWARM, PATIENCE = 12, 30  # the optimiser's candidates, and its generations

Point = tuple[int, ...]  # steps from the model's own value, for each parameter


class Evidence(NamedTuple):
    """In how many runs a claim `held`, and how many `stalled`."""

    held: int
    runs: int
    stalled: int = 0

    @property
    def interval(self) -> tuple[float, float]:
        """Clopper and Pearson's exact 95% interval for the chance that the claim holds in a run."""
        from scipy.special import betaincinv

        failed = self.runs - self.held
        low = float(betaincinv(self.held, failed + 1, 0.025)) if self.held else 0.0
        return low, float(betaincinv(self.held + 1, failed, 0.975)) if failed else 1.0

    def __str__(self) -> str:
        low, high = self.interval
        stalls = f", {self.stalled} stalled" if self.stalled else ""
        return f"{self.held} of {self.runs} ({low:.0%} to {high:.0%}){stalls}"


@dataclass(frozen=True)
class Break:
    """What `break_claim` found. The `verdict` is one of:

    - "confirmed": the search found a break, and fresh runs bear it out
    - "not confirmed": the search found one, but fresh runs do not
    - "no break found": which does not prove that there is none
    - "not established": the claim does not clearly hold for the model as given, so there was no search

    `before` and `after` are from fresh runs, without and with the `changes`. `exhaustive` says that
    every setting nearer than `distance` was tried, or with no break every setting in the ranges.
    `tried` lists the settings searched, in order.
    """

    verdict: str
    changes: dict[str, Any]
    distance: int | None
    before: Evidence
    after: Evidence | None
    exhaustive: bool
    tried: pd.DataFrame = field(repr=False, compare=False)

    def __str__(self) -> str:
        text = f"{self.verdict.capitalize()}. As given, the claim held in {self.before} fresh runs."
        if self.after:
            changes = ", ".join(f"{name} = {value}" for name, value in self.changes.items())
            text += f"\nWith {changes} (distance {self.distance}) it held in {self.after}."
        if len(self.tried):
            scope = "nearer one" if self.after else "one in the ranges"
            reach = "including" if self.exhaustive else "not including"
            text += f"\nSettings tried: {len(self.tried):,}, {reach} every {scope}."
        return text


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
    """Search for the smallest change to `model` that breaks a claim, and test it on fresh seeds.

    `holds` is given one run, as `simulate(...).isel(run=k)`, and says whether the claim is true of it.
    The claim is *broken* at a setting if the 95% interval for its chance of holding lies below `share`.

    `ranges` lists the values that each parameter may take, in order and with the model's own among
    them. The *distance* of a setting is the number of steps along these lists, summed over parameters.

    The search tries at most `budget` settings, with up to `runs` runs each. It moves each parameter
    alone, then gives half of what is left to SciPy's differential evolution. The best break is walked
    back towards the model, and the rest of the budget goes to nearer settings, nearest first. Of equally
    near breaks the first is kept. That one alone is tested in `fresh_runs` runs, on unseen seeds.

    `stalls` says what a run that stalls does to the claim: "hold", so that dying out is not taken for
    a break; "break"; or "ask", which leaves it to `holds`. The result does not depend on `workers`.
    """
    if not isinstance(model, Model):
        raise InputError(f"break_claim needs a Model, such as paper_model('M6'), not {model!r:.60}.")
    if not callable(holds):
        raise InputError(f"holds must be a function from one run to True or False, not {holds!r:.60}.")
    share, seed = checks.real("share", share, 0.01, 0.99), checks.whole("seed", seed, 0, MOST_SEED)
    runs, fresh_runs = (
        checks.whole("runs", runs, 1, MOST_RUNS),
        checks.whole("fresh_runs", fresh_runs, 1, MOST_RUNS),
    )
    budget, threads = checks.whole("budget", budget, 1, MOST_SETTINGS), count_workers(workers)
    stalls = checks.choice("stalls", stalls, ("hold", "break", "ask"))
    for name, count, chance in (("runs", runs, 1 - share), ("fresh_runs", fresh_runs, max(share, 1 - share))):
        if count < (least := next(n for n in itertools.count(1) if chance**n < 0.025)):
            raise InputError(
                f"With share = {share:g}, {count} runs can decide nothing. Set {name} to {least} or more."
            )
    ladders = _ladders(model, ranges, fresh_runs, threads)

    def changes(point: Point) -> dict[str, Any]:
        return {name: ladders[name][step] for name, step in zip(ladders, point, strict=True) if step}

    def observe(point: Point, count: int, seed: int) -> Evidence:
        setting = model.replace(**changes(point))
        with warnings.catch_warnings(action="ignore", category=StalledWarning):
            played = simulate(setting, count, seed, threads, progress=progress if count > 1 else False)
        stalled = (played["completed"].values < setting.marriages).tolist()
        held = sum(
            stalls == "hold" if stalled[k] and stalls != "ask" else _answer(holds(played.isel(run=k)))
            for k in range(count)
        )
        return Evidence(held, count, sum(stalled))

    def trial(point: Point) -> tuple[Evidence, bool]:
        """Stop as soon as the claim has held too often to be broken: most settings take two runs."""
        seen = Evidence(0, 0)
        while seen.runs < runs and Evidence(seen.held, runs).interval[1] < share:
            one = observe(point, 1, run_seed(seed, seen.runs))
            seen = Evidence(seen.held + one.held, seen.runs + 1, seen.stalled + one.stalled)
        bar.update()
        return seen, Evidence(seen.held, runs).interval[1] < share

    search = _Search([(min(ladder), max(ladder)) for ladder in ladders.values()], trial)
    before = observe((0,) * len(ladders), fresh_runs, seed ^ FRESH)
    established = before.interval[0] > share
    with progress_bar(budget, " settings", progress) as bar:
        exhaustive = established and search.run(budget, seed)
    tried = pd.DataFrame(
        [
            (
                *(ladder[step] for ladder, step in zip(ladders.values(), point, strict=True)),
                _distance(point),
                *seen,
                broken,
            )
            for point, (seen, broken) in search.tried.items()
        ],
        columns=[*ladders, "distance", *Evidence._fields, "broken"],
    )
    if search.best is None:
        return Break(
            "no break found" if established else "not established", {}, None, before, None, exhaustive, tried
        )
    after = observe(search.best, fresh_runs, seed ^ FRESH)
    verdict = "confirmed" if after.interval[1] < share else "not confirmed"
    return Break(verdict, changes(search.best), _distance(search.best), before, after, exhaustive, tried)


def _answer(value: Any) -> bool:
    if np.ndim(value) or np.asarray(value).dtype != bool:
        raise InputError(f"holds must return one True or False for a run, not {value!r:.60}.")
    return bool(value)


def _ladders(model: Model, ranges: Any, runs: int, threads: int) -> dict[str, dict[int, Any]]:
    """For each parameter, its checked values by their steps from the model's own."""
    if not (isinstance(ranges, Mapping) and ranges):
        raise InputError(f'ranges must be like {{"epsilon": range(1, 20)}}, not {ranges!r:.60}.')
    checks.known(ranges, parameters())
    own = dict(vars(model))
    if missing := [name for name in ranges if name not in own]:
        raise InputError(
            f"{missing[0]} belongs to an extension that this model does not use. "
            f"Give it a starting value, with model.replace({missing[0]}=...)."
        )
    ladders = {}
    for name, given in ranges.items():
        given = given.tolist() if isinstance(given, np.ndarray) else given
        if not (
            isinstance(given, list | tuple | range) and 2 <= len(given[: MOST_VALUES + 1]) <= MOST_VALUES
        ):
            raise InputError(f"The range of {name} must list 2 to {MOST_VALUES:,} values, not {given!r:.60}.")
        variants = [model.replace(**{name: value}) for value in given]
        for variant in variants:
            check_memory(variant, runs, min(threads, runs))
        values = [getattr(variant, name) for variant in variants]
        if isinstance(own[name], float):  # so that 0.1 * 3 is 0.3, on any machine
            values, own[name] = [float(f"{value:.12g}") for value in values], float(f"{own[name]:.12g}")
        if own[name] not in values:
            raise InputError(
                f"The range of {name} must list every value to try, with the model's own, {own[name]!r:.60}."
            )
        disordered = isinstance(own[name], int | float) and sorted(values) not in (values, values[::-1])
        if disordered or len(set(values)) < len(values):
            raise InputError(f"The range of {name} must list each value once, in order, not {given!r:.60}.")
        ladders[name] = dict(enumerate(values, -values.index(own[name])))
    return ladders


def _distance(point: Point) -> int:
    return sum(map(abs, point))


def _shell(bounds: Sequence[tuple[int, int]], distance: int) -> Iterator[Point]:
    """Every point within the bounds at exactly this distance."""
    if not bounds:
        yield ()
        return
    (low, high), rest = bounds[0], bounds[1:]
    reach = sum(max(-a, b) for a, b in rest)
    for step in range(max(low, -distance), min(high, distance) + 1):
        if distance - abs(step) <= reach:
            yield from ((step, *point) for point in _shell(rest, distance - abs(step)))


class _Spent(Exception):
    """The budget has run out."""


class _Search:
    """The search for the nearest point that a `trial` finds broken. No point is tried twice."""

    def __init__(
        self, bounds: list[tuple[int, int]], trial: Callable[[Point], tuple[Evidence, bool]]
    ) -> None:
        self.bounds, self.trial, self.limit = bounds, trial, 0
        self.tried: dict[Point, tuple[Evidence, bool]] = {}
        self.best: Point | None = None
        self.beyond = sum(max(-low, high) for low, high in bounds) + 1

    @property
    def nearest(self) -> int:
        """The distance of the best break so far, or one past the furthest point."""
        return self.beyond if self.best is None else _distance(self.best)

    def cost(self, steps: Any) -> float:
        """A break costs its distance. Other points cost more, the more often the claim held."""
        point = tuple(round(step) for step in steps)
        if point not in self.tried:
            if not 0 < _distance(point) < self.nearest:  # it cannot be the answer, so it is not worth a run
                return self.beyond + 1 + _distance(point)
            if len(self.tried) >= self.limit:
                raise _Spent
            self.tried[point] = self.trial(point)
            if self.tried[point][1]:
                self.best = point
        seen, broken = self.tried[point]
        return _distance(point) if broken else self.beyond + seen.held / seen.runs

    def run(self, budget: int, seed: int) -> bool:
        """Search, and say whether every point nearer than the best was tried."""
        from scipy.optimize import differential_evolution

        rng, (low, high) = np.random.default_rng(seed), np.transpose(self.bounds)
        self.limit = budget
        with contextlib.suppress(_Spent):
            self._one_at_a_time()
        self.limit = (budget + len(self.tried)) // 2
        try:
            differential_evolution(
                self.cost,
                self.bounds,
                init=rng.integers(low, high, (SWARM, len(low)), endpoint=True),
                integrality=[True] * len(low),
                strategy="rand1bin",  # with long jumps: until a break is found, there is little slope
                mutation=(0.7, 1.3),
                recombination=1,
                maxiter=PATIENCE,
                atol=-1,  # equal costs are a plateau, not convergence
                tol=0,
                polish=False,
                seed=rng,
            )
        except _Spent:
            pass
        except RuntimeError as error:  # SciPy disguises a ValueError or TypeError as its own
            raise (
                error.__cause__ if isinstance(error.__cause__, TypeError | ValueError) else error
            ) from None
        self.limit = budget
        with contextlib.suppress(_Spent):
            self._walk_back()
            for distance in range(1, self.beyond):
                for point in _shell(self.bounds, distance):
                    if distance >= self.nearest:
                        return True
                    self.cost(point)
            return True
        return False

    def _one_at_a_time(self) -> None:
        """Try each parameter alone at its furthest useful value, and bisect if that breaks the claim."""
        for i, (low, high) in enumerate(self.bounds):
            for sign, end in ((-1, -low), (1, high)):
                safe, step = 0, min(end, self.nearest - 1)
                while step > safe:
                    if self.cost([sign * step * (j == i) for j in range(len(self.bounds))]) < self.beyond:
                        end = step - 1
                    else:
                        safe = step
                    step = (safe + min(end, self.nearest - 1) + 1) // 2

    def _walk_back(self) -> None:
        """Undo each change, wholly or by one step, for as long as the claim stays broken."""
        start = None
        while self.best is not None and self.best != start:
            start = self.best
            for whole, i in itertools.product((True, False), range(len(start))):
                step = self.best[i]
                self.cost((*self.best[:i], 0 if whole else step - int(np.sign(step)), *self.best[i + 1 :]))
