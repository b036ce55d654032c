"""Sharing a sweep's runs among the workers of a Dask cluster."""

import itertools
import logging
import pickle
import queue
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from typing import Any

from endogamy import checks
from endogamy._internal.releases import VERSION
from endogamy.checks import InputError
from endogamy.measures.runs import Rows, summarise_run
from endogamy.sweeps.plan import Task
from endogamy.sweeps.results import Work
from endogamy.sweeps.same_code import Expected, check_worker, expected_by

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
        is_client = isinstance(client, distributed.Client)
        if not is_client or client.asynchronous or client.status != "running":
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


def distribute(client: Any, work: Work, tick: Callable[[], object]) -> None:
    """Do the missing jobs on a cluster, and call `tick()` at least ten times a second.

    Only a few tasks for each thread exist at a time, so neither this process nor the scheduler grows
    with the sweep. Dask gives the tasks of a worker that dies to another.
    """
    missing = work.missing()
    task = _portable_task()
    expected = expected_by(work.plan)
    pending: dict[Any, list[int]] = {}  # the jobs of each future
    finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
    try:
        for threads in _threads(client):
            most_pending = TASKS_A_THREAD * max(threads, 1)
            while len(pending) < most_pending:
                fair_share = work.left // most_pending
                jobs = _batch(work, missing, fair_share)
                if not jobs:
                    break
                packed = _pack([work.task(job) for job in jobs], expected)
                future = client.submit(task, VERSION, packed, pure=False)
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
                    work.add(job, rows)
                del pending[future]
            tick()
            if not work.left:
                return
    finally:
        for future in pending:
            future.release()


def _batch(work: Work, missing: Iterator[int], fair_share: int) -> list[int]:
    """The next jobs, to be done as one task."""
    most_jobs = min(max(fair_share, 1), BATCH_RUNS)
    jobs = []
    marriages = 0
    for job in itertools.islice(missing, most_jobs):
        jobs.append(job)
        marriages += work.task(job).model.marriages
        if marriages >= BATCH_MARRIAGES:
            break
    return jobs


def _pack(runs: list[Task], expected: Expected) -> bytes:
    """Bytes, so that a worker can check its version first. cloudpickle sends lambdas too."""
    import cloudpickle

    try:
        return cloudpickle.dumps((expected, runs))
    except (TypeError, pickle.PicklingError) as error:
        raise InputError(
            f"A measure or an extension cannot be sent to the Dask workers: {error}. "
            "Let it use only its arguments, plain values and other functions."
        ) from error


def _threads(client: Any) -> Iterator[int]:
    """The number of threads in the cluster, for ever, asked anew each second."""
    last_staffed = time.monotonic()
    compared = None  # the workers that were there when versions of Python were last compared
    while True:
        try:
            if client.status != "running":
                raise ConnectionError(client.status)
            by_worker = client.nthreads()
            if by_worker.keys() != compared:
                _check_pythons(client.get_versions())
                compared = by_worker.keys()
        except (OSError, RuntimeError, AttributeError) as error:
            raise ConnectionError("The Dask scheduler has stopped answering. Start it again.") from error
        asked = time.monotonic()
        threads = sum(by_worker.values())
        if threads:
            last_staffed = asked
        elif asked - last_staffed > WAIT_FOR_WORKERS:
            raise ConnectionError(
                f"The Dask scheduler has had no workers for {WAIT_FOR_WORKERS} seconds. "
                "Start some with `dask worker ADDRESS`."
            )
        while time.monotonic() - asked < 1:
            yield threads


def _check_pythons(versions: dict[str, Any]) -> None:
    """Functions travel as bytecode, and that of another Python can crash the process that loads it."""
    ours = _python_in(versions["client"])
    others = {f"worker at {address}": found for address, found in versions["workers"].items()}
    others["scheduler"] = versions["scheduler"]
    for who, found in others.items():
        if _python_in(found) != ours:
            raise ImportError(
                f"The Dask {who} has Python {_python_in(found)}, and this sweep has Python {ours}. "
                "Use one version of Python for the sweep, the scheduler and every worker."
            )


def _python_in(versions: dict[str, Any]) -> str:
    """Such as "3.11". Bytecode stays the same within that."""
    major, minor, *_ = versions["host"]["python"].split(".")
    return f"{major}.{minor}"


def _result(future: Any) -> list[Rows]:
    from distributed import KilledWorker

    try:
        return future.result(timeout=WAIT_FOR_WORKERS)
    except KilledWorker as error:
        raise ConnectionError(
            "The same runs were under way each time that several Dask workers died. "
            "See the workers' logs: they may need more memory."
        ) from error
    except CancelledError as error:
        raise ConnectionError(
            "The Dask scheduler has stopped, or has cancelled the sweep's tasks."
        ) from error


def _portable_task() -> Callable[..., Any]:
    """Dask sends a nested function as code, so it can run where the package is missing, and say so."""

    def endogamy_sweep(version: str, runs: bytes) -> list:
        import importlib.metadata

        from distributed import get_worker

        try:
            found = importlib.metadata.version("endogamy")
        except ImportError:
            found = None
        if found != version:
            has = f"endogamy {found}" if found else "no endogamy installed"
            raise ImportError(
                f"The Dask worker at {get_worker().address} has {has}, and this sweep needs "
                f"{version}. Install that version on every worker, and restart them."
            )
        from endogamy.sweeps.cluster import play_batch

        return play_batch(runs)

    return endogamy_sweep


def play_batch(packed: bytes) -> list[Rows]:
    """On a worker, summarise some runs, and give up as soon as nobody wants them. See `_pack`."""
    from distributed import Reschedule, get_worker

    worker = get_worker()
    try:
        expected, runs = pickle.loads(packed)
    except (ImportError, AttributeError) as error:
        raise ImportError(
            f"The Dask worker at {worker.address} lacks something that this sweep uses: {error}. "
            "Install it on every worker, or define it in the script or notebook that starts the sweep."
        ) from error
    check_worker(expected, worker.address)

    is_cancelled = _watch_for_cancelling(worker)
    summaries = []
    for model, seed, run, every_sample, measures in runs:
        rows = summarise_run(model, seed, run, every_sample, measures, is_cancelled)
        if rows is None:
            raise Reschedule
        summaries.append(rows)
    return summaries


def _watch_for_cancelling(worker: Any) -> Callable[[], bool]:
    """A function that says whether the worker's present task has been cancelled."""
    try:
        task = worker.state.tasks[worker.get_current_task()]
    except (AttributeError, KeyError, TypeError):  # Dask does not promise these. Then runs go on to their end
        task = None
    return lambda: getattr(task, "state", None) == "cancelled"
