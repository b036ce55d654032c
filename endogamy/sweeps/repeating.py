"""Finding out whether a user's measure is random or timed."""

import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from types import FrameType
from typing import Any

import numpy as np
import xarray as xr

from endogamy.sweeps.libraries import is_users_module

LAST_BITS = 1e-13  # of a value: a sum that threads share may differ by this from call to call

CLOCKS = {"time", "perf_counter", "monotonic", "process_time", "thread_time", "localtime", "gmtime"}
CLOCKS |= {"date.today", "datetime.today", "datetime.now", "datetime.utcnow"}


def differ(one: Any, other: Any) -> np.ndarray:
    """Where two arrays differ in more than their last bits. NaN equals NaN."""
    return ~np.isclose(one, other, rtol=LAST_BITS, atol=0, equal_nan=True)


@dataclass(frozen=True)
class Unrepeatable:
    """A measure of a measure: whether it is random or timed. As a measure, it goes wherever runs do.

    It calls the other at most `calls` times, and stops once `seconds` have passed.
    """

    measure: Callable[[xr.Dataset], Any]
    calls: int
    seconds: float

    def __call__(self, run: xr.Dataset) -> bool:
        deadline = time.monotonic() + self.seconds
        if self._reads_a_clock(run):  # which may be too coarse to move while we watch
            return True
        first = self._values(run)
        for _ in range(self.calls):
            values = self._values(run)
            if values.shape != first.shape or differ(values, first).any():
                return True
            if time.monotonic() > deadline:
                break
        return False

    def _values(self, run: xr.Dataset) -> np.ndarray:
        result = self.measure(run.copy(deep=True))
        return np.ma.filled(np.ma.array(result, dtype=float, copy=True), np.nan)

    def _reads_a_clock(self, run: xr.Dataset) -> bool:
        """Only a call in the user's own code counts, since libraries read clocks for their logs."""
        callers = []

        def watch(frame: FrameType, event: str, function: Any) -> None:
            if event == "c_call" and function.__qualname__.removesuffix("_ns") in CLOCKS:
                callers.append(frame.f_globals)

        if sys.getprofile() is not None:  # a profiler is at work, and could not be started again
            return False
        sys.setprofile(watch)
        try:
            self._values(run)
        finally:
            sys.setprofile(None)
        return any(is_users_module(names.get("__name__", ""), names.get("__file__")) for names in callers)
