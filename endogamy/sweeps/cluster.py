"""Sharing a sweep's runs among the workers of a Dask cluster."""

import itertools
import logging
import queue
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from endogamy import checks
from endogamy.checks import InputError
from endogamy.model import Model
from endogamy.simulation import VERSION
from endogamy.sweeps.results import Results
from endogamy.sweeps.summary import Rows, summarise_run

WAIT_FOR_SCHEDULER, WAIT_FOR_WORKERS = 10, 60  # seconds

# A task holds up to this many runs and marriages, about a fifth of a second's work: enough to hide
# the scheduler's cost, and little to lose with a worker.
BATCH_RUNS, BATCH_MARRIAGES = 64, 2_000_000
TASKS_A_THREAD = 3


@contextmanager
def connect(scheduler: str | None, client: Any) -> Iterator[Any]:
    """A client for an address, which is closed afterwards, or the caller's own, which is not."""
    distributed = checks.optional("distributed", "dask")
    if scheduler is None:
        if not isinstance(client, distributed.Client) or client.asynchronous or client.status != "running":
            raise InputError(
                f"client must be an open, synchronous distributed.Client, not {client!r:.60}. "
                "To connect by address, use scheduler='tcp://HOST:8786'."
            )
        yield client
        return
    try:
        host, port = distributed.comm.get_address_host_port(scheduler)
        if not (host and 0 < port < 2**16):
            raise ValueError(scheduler)
    except (ValueError, TypeError) as error:
        raise InputError(
            f"The scheduler must be an address such as tcp://HOST:8786, not {scheduler!r:.60}."
        ) from error
    try:
        client = distributed.Client(scheduler, timeout=WAIT_FOR_SCHEDULER, set_as_default=False)
    except OSError as error:
        raise ConnectionError(
            f"No Dask scheduler answered at {scheduler} within {WAIT_FOR_SCHEDULER} seconds. "
            "Check the address and that `dask scheduler` is running, or leave it out to use this machine."
        ) from error
    try:
        yield client
    finally:
        # A client that has lost its scheduler logs a traceback as it closes.
        with distributed.utils.silence_logging_cmgr(logging.CRITICAL):
            client.close()


def distribute(client: Any, results: Results, tick: Callable[[], object]) -> None:
    """Do the missing jobs on a cluster, and call `tick()` at least ten times a second.

    Only a few tasks for each thread exist at a time, so neither this process nor the scheduler grows
    with the sweep. Dask gives the tasks of a worker that dies to another.
    """
    plan, missing, task = results.plan, results.missing(), _portable_task()
    pending: dict[Any, list[int]] = {}
    finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
    try:
        for threads in _threads(client):
            while len(pending) < TASKS_A_THREAD * max(threads, 1):
                share = (plan.jobs - results.count) // (TASKS_A_THREAD * max(threads, 1))
                if not (jobs := _batch(results, missing, share)):
                    break
                runs = [(model.to_json(), seed) for model, seed in map(plan.task, jobs)]
                future = client.submit(task, VERSION, runs, plan.every_sample, pure=False)
                pending[future] = jobs
                future.add_done_callback(finished.put)
            try:
                future = finished.get(timeout=0.1)
                summaries = _result(future)
            except queue.Empty:
                pass
            except TimeoutError:  # its worker died before we fetched it, and it is being run again
                future.add_done_callback(finished.put)
            else:
                for job, rows in zip(pending[future], summaries, strict=True):
                    results.add(job, rows)
                del pending[future]
            tick()
            if results.count == plan.jobs:
                return
    finally:
        for future in pending:
            future.release()


def _batch(results: Results, missing: Iterator[int], share: int) -> list[int]:
    jobs, marriages = [], 0
    for job in itertools.islice(missing, min(max(share, 1), BATCH_RUNS)):
        jobs.append(job)
        marriages += results.plan.task(job)[0].marriages
        if marriages >= BATCH_MARRIAGES:
            break
    return jobs


def _threads(client: Any) -> Iterator[int]:
    """The number of threads in the cluster, for ever, asked anew each second."""
    staffed = time.monotonic()
    while True:
        try:
            if client.status != "running":
                raise ConnectionError(client.status)
            threads = sum(client.nthreads().values())
        except (OSError, RuntimeError, AttributeError) as error:
            raise ConnectionError("The Dask scheduler has stopped answering. Start it again.") from error
        asked = time.monotonic()
        if threads:
            staffed = asked
        elif asked - staffed > WAIT_FOR_WORKERS:
            raise ConnectionError(
                f"The Dask scheduler has had no workers for {WAIT_FOR_WORKERS} seconds. "
                "Start some with `dask worker ADDRESS`."
            )
        while time.monotonic() - asked < 1:
            yield threads


def _result(future: Any) -> list[Rows]:
    from distributed import KilledWorker
    from distributed.client import FutureCancelledError

    try:
        return future.result(timeout=WAIT_FOR_WORKERS)
    except KilledWorker as error:
        raise ConnectionError(
            "The same runs were under way each time that several Dask workers died. "
            "See the workers' logs: they may need more memory."
        ) from error
    except FutureCancelledError as error:
        raise ConnectionError(
            "The Dask scheduler has stopped, or has cancelled the sweep's tasks."
        ) from error


def _portable_task() -> Callable[..., Any]:
    """Dask sends a nested function as code, so it can run where the package is missing, and say so."""

    def endogamy_sweep(version: str, runs: list, every_sample: bool) -> list:
        import importlib.metadata

        from distributed import get_worker

        try:
            found = importlib.metadata.version("endogamy")
        except ImportError:
            found = None
        if found != version:
            raise ImportError(
                f"The Dask worker at {get_worker().address} has "
                f"{f'endogamy {found}' if found else 'no endogamy installed'}, and this sweep needs "
                f"{version}. Install that version on every worker, and restart them."
            )
        from endogamy.sweeps.cluster import play_batch

        return play_batch(runs, every_sample)

    return endogamy_sweep


def play_batch(runs: list[tuple[str, int]], every_sample: bool) -> list[Rows]:
    """On a worker, summarise some runs, and give up as soon as nobody wants them."""
    from distributed import Reschedule, get_worker

    worker = get_worker()
    state, summaries = worker.state.tasks[worker.get_current_task()], []
    for model, seed in runs:
        rows = summarise_run(Model.from_json(model), seed, every_sample, lambda: state.state == "cancelled")
        if rows is None:
            raise Reschedule
        summaries.append(rows)
    return summaries
