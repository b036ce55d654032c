"""A sweep's progress: a bar for someone who is watching, or else lines in a log."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from tqdm import tqdm

from endogamy.sweeps.results import Results
from endogamy.workers import progress_bar

FIRST_LINE, LONGEST_SILENCE = 10.0, 300.0  # seconds
LINE = "{n:,} of {total:,} runs done after {elapsed}; time left: {remaining}"


@contextmanager
def show_progress(results: Results, progress: bool | None) -> Iterator[Callable[[], None]]:
    """Give a function that updates the bar or, at ever longer gaps, adds a line to a log.

    A log's first line comes after 10 seconds, and the gaps then double up to 5 minutes.
    """
    total = results.plan.jobs
    done_before = results.count
    start = time.monotonic()
    next_line_due = FIRST_LINE

    with progress_bar(total, " runs", progress, initial=done_before) as bar:
        bar.unit_scale = False  # count whole runs
        bar.smoothing = 0  # estimate the time left from the mean pace
        logging = progress is None and bar.disable and _stderr_is_a_log()

        def tick() -> None:
            nonlocal next_line_due
            bar.update(results.count - bar.n)
            elapsed = time.monotonic() - start
            if logging and elapsed >= next_line_due:
                next_line_due = elapsed + min(elapsed, LONGEST_SILENCE)
                line = tqdm.format_meter(results.count, total, elapsed, bar_format=LINE, initial=done_before)
                with suppress(OSError):  # a log that is full or gone is no reason to stop
                    print(line, file=sys.stderr, flush=True)

        yield tick


def _stderr_is_a_log() -> bool:
    """A notebook that is run unattended is no log: its output must be the same each time."""
    if getattr(sys.stderr, "closed", True):
        return False
    return "ipykernel" not in type(sys.stderr).__module__
