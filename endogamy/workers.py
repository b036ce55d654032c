"""Sharing work among threads, with a progress bar and a prompt Ctrl-C."""

import sys
import threading
from collections.abc import Callable, Iterable
from typing import TypeVar

from tqdm.std import TqdmDefaultWriteLock, tqdm

from endogamy import checks
from endogamy._internal import limits

Job = TypeVar("Job")
MOST_WORKERS = 1024


def spread(
    do: Callable[[Job, Callable[[], bool]], None],
    jobs: Iterable[Job],
    workers: int,
    tick: Callable[[], object],
) -> None:
    """Do some jobs on a few threads, and wait for them.

    The threads call `do(job, stopped)`, and the caller's thread calls `tick()` ten times a second.
    After Ctrl-C or an error in any job, `stopped()` turns true and the exception is raised here.
    The threads are daemons, so one that is busy compiling cannot hold up the caller.
    """
    queue = iter(jobs)
    lock = threading.Lock()
    stop = threading.Event()
    errors: list[BaseException] = []

    def work() -> None:
        try:
            while not stop.is_set():
                with lock:
                    job = next(queue)
                do(job, stop.is_set)
        except StopIteration:
            pass
        except BaseException as error:
            errors.append(error)
            stop.set()

    threads = [threading.Thread(target=work, daemon=True) for _ in range(workers)]
    try:
        for thread in threads:
            thread.start()
        for thread in threads:
            while thread.is_alive():
                thread.join(0.1)
                tick()
    finally:
        stop.set()
    if errors:
        raise errors[0]


def count_workers(workers: int | None) -> int:
    """The number asked for, checked. None stands for the cores that we may use, within any CPU quota."""
    if workers is None:
        return limits.usable_cores()
    return checks.whole("workers", workers, 1, MOST_WORKERS)


class _Bar(tqdm):
    """A bar with tqdm's lock for threads, but not its lock for processes.

    From Python 3.14 that one starts a helper process, which prints a warning if ours is killed.
    """


_Bar.set_lock(TqdmDefaultWriteLock.th_lock)


def progress_bar(total: int, unit: str, progress: bool | None, initial: int = 0) -> tqdm:
    """Make a bar with the time left, which appears after a second.

    If `progress` is None, it is shown only if someone is watching. `initial` is the amount already done.
    """
    if progress is None:
        progress = _someone_is_watching()
    shown = checks.flag("progress", progress) and _has_standard_error()
    # The bar is erased at the end. On standard error, that would leave an empty pink line in JupyterLab.
    stream = sys.stdout if _kernel() else sys.stderr
    return _Bar(
        total=total,
        initial=initial,
        unit=unit,
        unit_scale=True,
        delay=1,
        leave=False,
        disable=not shown,
        file=stream,
    )


def _kernel() -> object | None:
    """The Jupyter kernel that is running this code, if any."""
    ipython = sys.modules.get("IPython")
    if ipython is None:
        return None
    return getattr(ipython.get_ipython(), "kernel", None)


def _has_standard_error() -> bool:
    """A service has none, nor has a program under pythonw."""
    return sys.stderr is not None and not getattr(sys.stderr, "closed", False)


def _someone_is_watching() -> bool:
    if kernel := _kernel():  # notebook front ends let it ask for input; papermill and nbval do not
        return bool(getattr(kernel, "_allow_stdin", False))
    return _has_standard_error() and hasattr(sys.stderr, "isatty") and bool(sys.stderr.isatty())
