"""A running notebook's parameters as they stand, and the results that they have left behind."""

import copy
import inspect
import sys
from collections.abc import Collection
from typing import Any

import numpy as np

from endogamy._internal.notebook_parameters import as_python, statements
from endogamy.notebook.history import History, Setting, Values, split_at_change


class Watch:
    """Reads the parameters with these `names` from a notebook's variables, and again after each cell.

    `shell` is None where there are no cells, as in a script. Variables of the type `ignored` hold no result.
    """

    def __init__(self, names: Collection[str], variables: dict[str, Any], shell: Any, ignored: type) -> None:
        self.names = list(names)
        self._variables = variables
        self._shell = shell
        self._ignored = ignored
        self._values: dict[str, Any] = {}
        self._history = History()
        self._before_cell = self._printed()
        if shell:
            for cell in self._cells()[:-1]:
                self._history.add(statements(cell), self._before_cell)
            shell.events.register("post_run_cell", self._after_cell)

    def values(self) -> dict[str, Any]:
        """Each parameter's value. One whose name was borrowed, as in `runs = simulate(m)`, keeps its last."""
        self._values |= copy.deepcopy(self._standing())
        return dict(self._values)

    def cell_number(self) -> int:
        return len(self._cells())

    def outdated(self) -> dict[str, set[Setting]]:
        """The variables in the running cell that were computed with parameters that have since changed."""
        now = self._printed()
        earlier, later = split_at_change(statements(self._cells()[-1]), self._before_cell, now)
        history = self._history.copy()
        history.add(earlier, self._before_cell)
        history.forget(self._without_results())
        return history.outdated(later, now)

    def _after_cell(self, result: Any) -> None:
        if result is None or result.error_before_exec:
            return
        now = self._printed()
        earlier, later = split_at_change(statements(result.info.raw_cell), self._before_cell, now)
        self._history.add(earlier, self._before_cell, failed=not result.success)
        self._history.add(later, now, failed=not result.success)
        self._history.forget(self._without_results())
        self._before_cell = now
        self.values()

    def _cells(self) -> list[str]:
        """The text of every cell that has run, ending with the one that is running."""
        return self._shell.history_manager.input_hist_raw if self._shell else [""]

    def _standing(self) -> dict[str, Any]:
        present = [name for name in self.names if name in self._variables]
        return {name: self._variables[name] for name in present if _could_be_parameter(self._variables[name])}

    def _printed(self) -> Values:
        return {name: repr(as_python(value)) for name, value in self._standing().items()}

    def _without_results(self) -> list[str]:
        return [name for name, value in self._variables.items() if isinstance(value, self._ignored)]


def watch(names: Collection[str], ignored: type) -> Watch:
    """The notebook's watch, which outlasts each `Page`, since a reader may make the page again."""
    variables = _main_variables()
    shell = running_shell()
    if not shell or shell.user_ns is not variables:  # under `%run`, the shell's cells are not the notebook's
        return Watch(names, variables, None, ignored)
    kept = shell.meta.get("endogamy")
    if kept is None or kept.names != list(names):
        kept = shell.meta["endogamy"] = Watch(names, variables, shell, ignored)
    return kept


def running_shell() -> Any:
    """IPython's shell, or None in a plain script, which need not have IPython at all."""
    if ipython := sys.modules.get("IPython"):
        return ipython.get_ipython()
    return None


def _could_be_parameter(value: Any) -> bool:
    """Whether this is a number, text, or a list or dictionary of such, and so no result of a simulation."""
    if isinstance(value, dict):
        value = list(value.values())
    if isinstance(value, list | tuple):
        return len(value) > 0 and all(map(_could_be_parameter, value))
    if isinstance(value, np.ndarray):
        return value.ndim <= 1
    return value is None or isinstance(value, int | float | str | range | np.generic)


def _main_variables() -> dict[str, Any]:
    """The global variables of the notebook or script that is making a `Page`."""
    frame = inspect.currentframe()
    while frame and frame.f_globals.get("__name__") != "__main__":
        frame = frame.f_back
    return frame.f_globals if frame else {}
