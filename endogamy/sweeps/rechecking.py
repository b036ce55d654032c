"""Checking saved rows that depend on the user's code, by computing a few of them again.

A fingerprint cannot see all that code depends on. But a model and a seed always give the same run, so a
saved value that comes out otherwise means that the code was edited, or that it is random or timed.
To tell which, the runs that differ are played a second time, with their measures called over and over.
"""

import itertools
import math
import warnings
from collections.abc import Callable, Iterator
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from endogamy.measures.runs import COLUMNS, Rows
from endogamy.sweeps.plan import Plan, Task
from endogamy.sweeps.repeating import Unrepeatable, differ
from endogamy.sweeps.results import Results, Work
from endogamy.sweeps.sampling import spread_jobs

MOST_RUNS = 8

# A random measure with one rare value can repeat by luck. At worst, it is then taken for an edited one in
# MOST_RUNS / (e * MOST_CALLS) of checks, which is 0.6%.
MOST_CALLS = 500
MOST_SECONDS = 20.0  # for the calls of one measure

# Another processor may round otherwise. These are shares of a value.
ROUNDING, SINGLE_ROUNDING, CANCELLING = 1e-9, 1e-5, 1e-12

Play = Callable[[Work], None]


class Difference(NamedTuple):
    """A saved value that did not come out again."""

    job: int
    column: str
    t: int
    saved: float
    now: float


def find_edit(results: Results, play: Play) -> str | None:
    """Say how saved runs differ from what the code now gives, if they do, and warn of what cannot be told.

    It plays at most `MOST_RUNS` runs, as many again if any differs, and none without own code.
    """
    plan = results.plan
    jobs = spread_jobs(plan, results.done, MOST_RUNS)
    again = dict(zip(jobs, _rerun(plan, [plan.task(job) for job in jobs], play), strict=True))
    differences = list(_differences(results, again))
    if not differences:
        return None

    unrepeatable = _unrepeatable_columns(plan, differences, again, play)
    if not unrepeatable.isdisjoint(COLUMNS.names or ()):
        warn_unchecked("Your extension does not give the same run each time, so the saved runs")
        return None
    for column, of_column in itertools.groupby(differences, attrgetter("column")):
        if column in unrepeatable:
            continue
        usual_size = _usual_size(results.rows[column])
        for difference in of_column:
            if _is_beyond_rounding(difference.saved, difference.now, usual_size):
                return _describe(difference, plan)
    for name in plan.measures:
        if name in unrepeatable:
            warn_unchecked(f"The measure {name!r} is random or timed, so its saved values")
    return None


def warn_unchecked(what: str) -> None:
    """Warn that some saved results are taken on trust."""
    warnings.warn(
        f"{what} could not be checked. They are kept. "
        "If you have changed your code since, start afresh under another name.",
        stacklevel=1,
    )


class _Reruns:
    """`Work` whose rows are kept apart from the sweep's. Its jobs are places in a list of tasks."""

    def __init__(self, plan: Plan, tasks: list[Task]) -> None:
        self.plan = plan
        self.tasks = tasks
        self.rows: dict[int, Rows] = {}

    @property
    def left(self) -> int:
        return len(self.tasks) - len(self.rows)

    def missing(self) -> Iterator[int]:
        return iter(range(len(self.tasks)))

    def task(self, job: int) -> Task:
        return self.tasks[job]

    def add(self, job: int, rows: Rows) -> None:
        self.rows[job] = rows


def _rerun(plan: Plan, tasks: list[Task], play: Play) -> list[np.ndarray]:
    """For each task, [row, column]."""
    reruns = _Reruns(plan, tasks)
    play(reruns)
    return [np.array(reruns.rows[job], float) for job in range(len(tasks))]


def _differences(results: Results, again: dict[int, np.ndarray]) -> Iterator[Difference]:
    """Column by column, so that a changed run is named before the measures that it changes."""
    for place, column in enumerate(results.plan.columns.names or ()):
        for job, rows in again.items():
            saved = results.rows[results.plan.rows_of(job)]
            now = rows[:, place]
            for row in np.flatnonzero(differ(saved[column], now)):
                yield Difference(
                    job, column, int(saved["t"][row]), float(saved[column][row]), float(now[row])
                )


def _unrepeatable_columns(
    plan: Plan, differences: list[Difference], again: dict[int, np.ndarray], play: Play
) -> set[str]:
    """The columns that differ from themselves, in any of the runs that differ from the saved ones."""
    jobs = list(dict.fromkeys(difference.job for difference in differences))
    columns = {difference.column for difference in differences}
    if not columns <= plan.measures.keys():  # the run itself differs, and only playing it can repeat that
        jobs = list(itertools.islice(itertools.cycle(jobs), MOST_RUNS))
        columns = set()

    # Each suspect gets a further column, under a name that no measure can have.
    suspects = [name for name in plan.measures if name in columns]
    calls, seconds = math.ceil(MOST_CALLS / len(jobs)), MOST_SECONDS / len(jobs)
    probes = {f"{name}\t": Unrepeatable(plan.measures[name], calls, seconds) for name in suspects}
    tasks = [plan.task(job)._replace(measures={**plan.measures, **probes}) for job in jobs]

    names = plan.columns.names or ()
    unrepeatable: set[str] = set()
    for job, rows in zip(jobs, _rerun(plan, tasks, play), strict=True):
        usual, probed = np.hsplit(rows, [len(names)])
        unrepeatable.update(itertools.compress(names, np.any(differ(usual, again[job]), axis=0)))
        unrepeatable.update(itertools.compress(suspects, np.any(probed, axis=0)))
    return unrepeatable


def _usual_size(column: np.ndarray) -> float:
    sizes = np.abs(column.astype(float))
    sizes = sizes[np.isfinite(sizes) & (sizes > 0)]  # rows that are not done hold 0
    return float(np.median(sizes)) if len(sizes) else 0.0


def _is_beyond_rounding(saved: float, now: float, usual_size: float) -> bool:
    """Near zero, where a sum may have cancelled, rounding is judged by the column's usual size."""
    is_single = _is_single_precision(saved) and _is_single_precision(now)
    share = SINGLE_ROUNDING if is_single else ROUNDING
    return not math.isclose(saved, now, rel_tol=share, abs_tol=CANCELLING * usual_size)


def _is_single_precision(value: float) -> bool:
    """Whole numbers do not count, since they are exact."""
    return math.isfinite(value) and not value.is_integer() and float(np.float32(value)) == value


def _describe(difference: Difference, plan: Plan) -> str:
    run, setting = divmod(difference.job, len(plan.models))
    values = ", ".join(f"{name} = {plan.value_of(name, setting)!r:.40}" for name in plan.settings[setting])
    where = f"run {run} with {values}" if values else f"run {run}"
    what = "measure" if difference.column in plan.measures else "column"
    return (
        f"in {where}, at t = {difference.t:,}, the {what} {difference.column!r} was saved as "
        f"{difference.saved:.12g} and is now {difference.now:.12g}"
    )
