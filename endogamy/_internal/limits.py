"""The memory and the cores that this process may use.

proclimits reads the limits of a container or a batch job. They only refine what the system itself says, so
if it fails in any way we carry on without them.
"""

import contextlib
import math
import os

import psutil


def free_memory() -> int:
    """The bytes that are free, within any limit."""
    free = psutil.virtual_memory().available
    with contextlib.suppress(Exception):
        import proclimits

        budget = proclimits.get_memory_budget()
        if budget is not None:
            free = min(free, budget.available)
    return free


def usable_cores() -> int:
    """The cores that this process may run on, within any CPU quota."""
    cores = os.cpu_count() or 1
    if hasattr(os, "sched_getaffinity"):
        cores = len(os.sched_getaffinity(0))
    with contextlib.suppress(Exception):
        import proclimits

        quota = proclimits.get_cpu_limit()
        if quota:
            cores = min(cores, math.ceil(quota))
    return cores
