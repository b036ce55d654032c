"""`sweep`, which runs a model under many settings."""

import functools
import warnings
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any

import pandas as pd

from endogamy import checks
from endogamy.checks import InputError, StalledWarning
from endogamy.files import PathLike
from endogamy.measures.runs import Measures, summarise_run
from endogamy.model import Model
from endogamy.sweeps.cluster import connect, distribute
from endogamy.sweeps.labels import warn_if_all_alike
from endogamy.sweeps.plan import Plan, Settings
from endogamy.sweeps.progress import show_progress
from endogamy.sweeps.results import Results, Work
from endogamy.sweeps.saving import SavedResults
from endogamy.workers import count_workers, spread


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
    """Run a model many times under each of many settings, and return a row for each run.

    Parameters
    ----------
    model : Model
        The model that each setting changes.
    settings : dict, list of dict or DataFrame
        A grid, ``{"epsilon": [4, 9], "memory": [50, 200]}``, of which every combination is run; a list,
        ``[{"epsilon": 4}, {"memory": 50}]``; or a table with a setting in each row. The name ``model``
        takes the strategy, inheritance and achieved_sd of one of "M1" to "M9". In a grid, own rules can
        have labels, which are text or numbers: ``{"accept": {"lax": f, "strict": g, "paper": None}}``.
        All settings are checked before any is run.
    runs : int
        Runs of each setting.
    seed : int
        The seed of the sweep. Run k has the same seed of its own in every setting.
    workers : int, optional
        Threads on this machine. By default there is one for each core.
    every_sample : bool
        Give a row for each window of a run, and not only for the last.
    measures : dict of callable, optional
        Your own columns, as in ``{"top": function}``. A function gets one whole run, as
        ``simulate(...).isel(run=k)``, and gives a number, or a DataArray along `t` for one a window.
    out : path, optional
        A CSV file. Each run is saved as it ends, so the same call resumes a sweep that was interrupted,
        and reads back one that finished. With more runs or more settings, it computes only the new ones.
        If saved runs depend on your measures or extensions, it first checks up to 8 by computing them again.
    overwrite : bool
        Replace a file of that name.
    scheduler : str, optional
        The address of a Dask cluster, to use in place of `workers`. The table is the same either way.
    client : distributed.Client, optional
        Your own client for such a cluster.
    progress : bool, optional
        As in `simulate`, except that by default a log gets a line now and then.

    Returns
    -------
    pandas.DataFrame
        Its `attrs` hold the model and the settings as JSON, the seed and the package's version.
        Its columns are:

        - `setting`, counted from 0, and the parameters that were varied
        - `run`, and its `seed`: `simulate` with that seed and one run makes the run again
        - `t`, the end of the window, and the `couples` and `encounters` in it
        - `classes` and `index`, from `find_classes`; spouses' `correlation`, and their mean `gap` in
          levels. All four are NaN for a window without marriages
        - the number of agents `alive` at t, and their `status_mean` and `status_sd`
        - `stalled`, if no marriage was possible any more before the run's end, and the marriages
          `completed`
        - one for each of your `measures`

    Examples
    --------
    >>> table = sweep(paper_model("M1", marriages=10_000), {"epsilon": [9, 19]}, runs=2)
    >>> table["classes"].tolist()
    [10.0, 10.0, 5.0, 5.0]
    """
    places = [place for place in (workers, scheduler, client) if place is not None]
    if len(places) > 1:
        raise InputError("Give only one of workers (threads on this machine), scheduler and client.")
    on_cluster = scheduler is not None or client is not None
    threads = 1 if on_cluster else count_workers(workers)
    overwrite = checks.flag("overwrite", overwrite)
    plan = Plan(model, settings, runs, seed, every_sample, threads, measures)
    warn_if_all_alike(plan.models, plan.rule_labels)

    with ExitStack() as stack:
        results = Results(plan) if out is None else stack.enter_context(SavedResults(plan, out, overwrite))

        @functools.cache
        def cluster() -> Any:
            """Connect once, and only if there is something to do."""
            return stack.enter_context(connect(scheduler, client))

        with show_progress(results, progress) as tick:

            def play(work: Work) -> None:
                if not on_cluster:
                    _run_here(work, threads, tick)
                elif work.left:
                    distribute(cluster(), work, tick)

            if isinstance(results, SavedResults):
                results.recheck(play)
            play(results)
        table = results.table()
    _warn_of_stalls(table, plan)
    return table


def _run_here(work: Work, threads: int, tick: Callable[[], object]) -> None:
    """Do the missing jobs on this machine."""

    def play_job(job: int, stopped: Callable[[], bool]) -> None:
        rows = summarise_run(*work.task(job), stopped)
        if rows is not None:
            work.add(job, rows)

    spread(play_job, work.missing(), min(threads, work.left), tick)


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
