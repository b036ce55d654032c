"""The settings among which a break is sought, and the checks on the ranges that define them."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from endogamy import checks
from endogamy._internal.fields import checked
from endogamy.checks import InputError
from endogamy.extensions.breaking.search import Point
from endogamy.model import Model, parameters
from endogamy.simulation import check_memory

MOST_VALUES = 1_000


class Ranges:
    """The values that each parameter may take, numbered by their steps from the model's own, which is step 0.

    `ranges` is as for `break_claim`. For each setting, `runs` runs on `threads` threads must fit in memory.
    """

    def __init__(self, model: Model, ranges: Any, runs: int, threads: int) -> None:
        _check_names(ranges, model)
        self.model = model
        self.runs = runs
        self.threads = min(threads, runs)
        self.values_by_step = {name: self._number(name, given) for name, given in ranges.items()}
        self.names = list(ranges)
        self.bounds = [(min(steps), max(steps)) for steps in self.values_by_step.values()]

    def values(self, point: Point) -> dict[str, Any]:
        """The value of each parameter at a point."""
        return {name: self.values_by_step[name][step] for name, step in zip(self.names, point, strict=True)}

    def changes(self, point: Point) -> dict[str, Any]:
        """Those of the values that are not the model's own."""
        values = self.values(point)
        return {name: values[name] for name, step in zip(self.names, point, strict=True) if step != 0}

    def model_at(self, point: Point) -> Model:
        """The model with the changes of a point."""
        return self.model.replace(**self.changes(point))

    def fault_at(self, point: Point) -> str | None:
        """Why the setting at a point cannot be run, or None if it can."""
        try:
            check_memory(self.model_at(point), self.runs, self.threads)
        except InputError as error:
            return str(error)
        return None

    def _number(self, name: str, given: Any) -> dict[int, Any]:
        """One parameter's checked values, by their steps from the model's own."""
        if isinstance(given, np.ndarray):
            given = given.tolist()
        count = 0
        if isinstance(given, list | tuple | range):
            count = len(given[: MOST_VALUES + 1])  # since len() fails on a vast range
        if not 2 <= count <= MOST_VALUES:
            raise InputError(f"The range of {name} must list 2 to {MOST_VALUES:,} values, not {given!r:.60}.")

        values = [_tidied(self._checked(name, value)) for value in given]
        own = _tidied(getattr(self.model, name))
        if own not in values:
            raise InputError(
                f"The range of {name} must list every value to try, with the model's own, {own!r:.60}."
            )
        out_of_order = isinstance(own, int | float) and sorted(values) not in (values, values[::-1])
        has_repeats = len(set(values)) < len(values)
        if out_of_order or has_repeats:
            raise InputError(f"The range of {name} must list each value once, in order, not {given!r:.60}.")
        return dict(enumerate(values, start=-values.index(own)))

    def _checked(self, name: str, value: Any) -> Any:
        """A value as a model holds it. It may clash with this model, since another change can mend that."""
        try:
            variant = self.model.replace(**{name: value})
        except InputError:
            field = self.model.__dataclass_fields__[name]
            if field.metadata.get("kind") == "rule":  # which only a whole model can check
                raise
            return checked(field, value)
        check_memory(variant, self.runs, self.threads)
        return getattr(variant, name)


def _check_names(ranges: Any, model: Model) -> None:
    if not isinstance(ranges, Mapping) or not ranges:
        raise InputError(f'ranges must be like {{"epsilon": range(1, 20)}}, not {ranges!r:.60}.')
    checks.known(ranges, parameters())
    for name in ranges:
        if name not in vars(model):
            raise InputError(
                f"{name} belongs to an extension that this model does not use. "
                f"Give it a starting value, with model.replace({name}=...)."
            )


def _tidied(value: Any) -> Any:
    """A float to twelve digits, so that 0.1 * 3 is 0.3 on any machine."""
    return float(f"{value:.12g}") if isinstance(value, float) else value
