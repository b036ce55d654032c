"""Running a model under many settings, into one tidy table."""

import sys
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

import pandas as pd
from tqdm import tqdm

from endogamy import checks
from endogamy.checks import InputError
from endogamy.files import PathLike
from endogamy.measures.runs import Measures, summarise_run
from endogamy.model import Model
from endogamy.releases import moved_modules_of
from endogamy.simulation import StalledWarning
from endogamy.sweeps.cluster import connect, distribute
from endogamy.sweeps.plan import Plan, Settings
from endogamy.sweeps.results import Results
from endogamy.sweeps.saving import SavedResults
from endogamy.workers import count_workers, progress_bar, spread

__all__ = ["sweep"]

FIRST_LINE, LONGEST_SILENCE = 10, 300  # seconds, for progress in a log


def sweep(
    model: Model,
    settings: Settings,
    runs: int = 50,
    seed: int = 0,
    workers: int | None = None,
    *,
    every_sample: bool = False,
    measures: Measures | None = None,
    out: PathLike | None = None,
    overwrite: bool = False,
    scheduler: str | None = None,
    client: Any = None,
    progress: bool | None = None,
) -> pd.DataFrame:
    """Run a model `runs` times under each of many settings, and return a row for each run.

    `settings` is a grid, `{"epsilon": [4, 9], "memory": [50, 200]}`, of which every combination is
    run, or a list, `[{"epsilon": 4}, {"memory": 50}]`, or a DataFrame with a setting in each row.
    The name `model` takes the strategy, inheritance and achieved_sd of one of "M1" to "M9". All
    settings are checked before any is run.

    A row describes the last window of a run, or with `every_sample` one of its windows:

    - `setting`, counted from 0, and the parameters that were varied
    - `run`, and its `seed`: `simulate` with that seed and one run makes the run again
    - `t`, the end of the window, and the `couples` and `encounters` in it
    - `classes` and `index`, from `find_classes`; spouses' `correlation`, and their mean `gap` in levels
    - the number of agents `alive` at t, and their `status_mean` and `status_sd`
    - `stalled`, if no marriage was possible any more before the run's end, and the marriages `completed`
    - a column for each of your own `measures`, as in `{"top": function}`. The function gets one whole
      run, as `simulate(...).isel(run=k)`, and gives a number, or a DataArray along `t` for one a window

    A window without marriages has NaN for classes, index, correlation and gap. The table's `attrs`
    hold the model and the settings as JSON, the seed and the package's version.

    With `out`, the name of a CSV file, each run is saved as it ends: the same call resumes a sweep
    that was interrupted, and reads back one that finished. With more runs or more settings, it
    computes only the new ones. Any other file of that name is replaced only with `overwrite`.

    The runs share `workers` threads (None is every core), or a Dask cluster given by the address of
    its `scheduler` or by a `client`. The table is the same either way. `progress` is as in `simulate`,
    except that by default a log gets a line now and then.
    """
    on_cluster = scheduler is not None or client is not None
    if sum(where is not None for where in (workers, scheduler, client)) > 1:
        raise InputError("Give only one of workers (threads on this machine), scheduler and client.")
    threads, overwrite = 1 if on_cluster else count_workers(workers), checks.flag("overwrite", overwrite)
    plan = Plan(model, settings, runs, seed, every_sample, threads, measures)

    with ExitStack() as stack:
        results = Results(plan) if out is None else stack.enter_context(SavedResults(plan, out, overwrite))
        with _progress(results, progress) as tick:
            if not on_cluster:
                _run_here(results, min(threads, plan.jobs), tick)
            elif results.count < plan.jobs:
                distribute(stack.enter_context(connect(scheduler, client)), results, tick)
        table = results.table()
    _warn_of_stalls(table, plan)
    return table


@contextmanager
def _progress(results: Results, progress: bool | None) -> Iterator[Callable[[], None]]:
    """Gives a function that updates the bar or, at ever longer gaps, adds a line to a log."""
    total, initial, start, due = results.plan.jobs, results.count, time.monotonic(), float(FIRST_LINE)
    with progress_bar(total, " runs", progress, initial=initial) as bar:
        bar.unit_scale, bar.smoothing = False, 0  # whole runs, and time left from the mean pace
        # A notebook that is run unattended is no log: its output must be the same each time.
        is_log = not getattr(sys.stderr, "closed", True) and "ipykernel" not in type(sys.stderr).__module__
        to_log = is_log and bar.disable and progress is None

        def tick() -> None:
            nonlocal due
            bar.update(results.count - bar.n)
            if to_log and (elapsed := time.monotonic() - start) >= due:
                due = elapsed + min(elapsed, LONGEST_SILENCE)
                line = "{n:,} of {total:,} runs done after {elapsed}; time left: {remaining}"
                line = tqdm.format_meter(results.count, total, elapsed, bar_format=line, initial=initial)
                with suppress(OSError):  # a log that is full or gone is no reason to stop
                    print(line, file=sys.stderr, flush=True)

        yield tick


def _run_here(results: Results, threads: int, tick: Callable[[], object]) -> None:
    def play_job(job: int, stopped: Callable[[], bool]) -> None:
        if rows := summarise_run(*results.plan.task(job), stopped):
            results.add(job, rows)

    spread(play_job, results.missing(), threads, tick)


def _warn_of_stalls(table: pd.DataFrame, plan: Plan) -> None:
    stalled = table.loc[table["stalled"], ["setting", "run"]].drop_duplicates()
    if len(stalled):
        warnings.warn(
            f"{len(stalled):,} of {plan.jobs:,} runs, in {stalled['setting'].nunique():,} of "
            f"{len(plan.models):,} settings, ended early because no marriage was possible any more. "
            "See 'stalled' and 'completed'; a window without marriages has no classes or index.",
            StalledWarning,
            stacklevel=3,
        )


__getattr__ = moved_modules_of(__name__)
