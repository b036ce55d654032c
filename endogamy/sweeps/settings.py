"""Reading a sweep's settings, and making a checked model of each."""

import itertools
import math
from collections.abc import Iterable, Mapping, Set
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from endogamy import checks
from endogamy.checks import InputError
from endogamy.model import Model, paper_model, parameters
from endogamy.simulation import check_memory, society_of
from endogamy.sweeps.labels import Labelled, labelled_rules, takes_a_rule

MOST_SETTINGS = 100_000
MOST_FAULTS_SHOWN = 20
NAMED_FIELDS = ("strategy", "inheritance", "achieved_sd")  # what the names M1 to M9 stand for

Setting: TypeAlias = Mapping[str, Any]
Settings: TypeAlias = Setting | Iterable[Setting] | pd.DataFrame


def list_settings(settings: Settings) -> list[Setting]:
    """Each setting of a grid, a list or a table. Their values are not checked yet."""
    if isinstance(settings, Mapping):
        return _combinations(settings)
    if isinstance(settings, pd.DataFrame):
        check_count(len(settings))
        settings = settings.to_dict("records")
    listed = _take(settings) if _is_sequence(settings) else []
    if not listed or not all(isinstance(setting, Mapping) for setting in listed):
        raise InputError(
            'The settings must be a grid such as {"epsilon": [4, 9]}, or a list such as '
            f'[{{"epsilon": 4}}, {{"memory": 50}}], not {settings!r:.60}.'
        )
    return listed


def check_count(count: float) -> None:
    """Refuse too many settings, before they are made."""
    if count > MOST_SETTINGS:
        raise InputError(f"A sweep can have at most {MOST_SETTINGS:,} settings. Use fewer, or split it up.")


def _combinations(grid: Mapping[str, Any]) -> list[Setting]:
    """Every combination of a grid's values, the last parameter changing fastest."""
    axes = {}
    for name, values in grid.items():
        axes[name] = _axis(name, values)
        check_count(math.prod(len(axis) for axis in axes.values()))
    return [dict(zip(axes, values, strict=True)) for values in itertools.product(*axes.values())]


def _axis(name: str, values: Any) -> list[Any]:
    """The values that a grid gives one parameter. A single value needs no list."""
    if isinstance(values, Mapping) and takes_a_rule(name):
        values = labelled_rules(name, values)
    if isinstance(values, Mapping):
        checks.known([str(name)], ["model", *parameters()])
        raise InputError(f"Give the values of {name} as a list, not as a dict. Only own rules take labels.")
    if isinstance(values, Set):
        raise InputError(f"Give the values of {name} as a list, not as a {type(values).__name__}.")
    if isinstance(values, np.ndarray) and values.ndim == 0:
        values = values.item()
    if not _is_sequence(values):
        return [values]
    listed = _take(values)
    if not listed:
        raise InputError(f"The grid has no values for {name}. Give at least one, or leave it out.")
    return listed


def _is_sequence(value: object) -> bool:
    """Sets do not count: their order, and so the table's, can differ each time Python starts."""
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping | Set)


def _take(values: Any) -> list[Any]:
    """The values as a list, without reading far past the limit."""
    taken = list(itertools.islice(values, MOST_SETTINGS + 1))
    check_count(len(taken))
    return taken


def models_of(model: Model, settings: list[Setting], workers: int) -> list[Model]:
    """A model for each setting, or one error that gives the fault of every bad setting.

    As many runs as there are `workers` must fit in memory at once.
    """
    models = []
    sizes_that_fit = set()  # asking for the free memory is slow, so we do it once for each size
    faults: dict[str, list[int]] = {}  # the numbers of the settings that gave each message
    for number, setting in enumerate(settings):
        try:
            made = _apply(model, setting)
            size = _size_of(made)
            if size not in sizes_that_fit:
                check_memory(made, workers, workers)
                sizes_that_fit.add(size)
            models.append(made)
        except InputError as error:
            faults.setdefault(str(error), []).append(number)
    if faults:
        raise InputError(_describe_faults(faults, settings))
    return models


def _apply(model: Model, setting: Setting) -> Model:
    """The model under a setting. The name `model` stands for the three fields that define M1 to M9."""
    changes = {}
    for name, value in setting.items():
        if name in ("runs", "seed"):
            raise InputError(
                f"{name} belongs to the whole sweep, not to a setting. Give it once, beside them."
            )
        if isinstance(value, Labelled):
            value = value.rule
        if isinstance(value, Mapping) and any(map(callable, value.values())):
            raise InputError(f'Labels go in a grid, as in {{"{name}": {{"lax": f, "strict": g}}}}.')
        changes[str(name)] = value.item() if isinstance(value, np.generic) else value
    if "model" in changes:
        named = paper_model(changes.pop("model"))
        changes = {name: getattr(named, name) for name in NAMED_FIELDS} | changes
    return model.replace(**changes)


def _size_of(model: Model) -> tuple[Any, ...]:
    """All that the memory of a run depends on."""
    society = society_of(model)
    return (*society.variables(model).values(), society.working_bytes(model))


def _describe_faults(faults: dict[str, list[int]], settings: list[Setting]) -> str:
    bad = sum(len(numbers) for numbers in faults.values())
    lines = [f"Nothing was run: {bad:,} of {len(settings):,} settings cannot be used."]
    for fault, (first, *others) in itertools.islice(faults.items(), MOST_FAULTS_SHOWN):
        shown = ", ".join(f"{name!r:.40}: {value!r:.40}" for name, value in settings[first].items())
        more = f" and {len(others):,} more" if others else ""
        lines.append(f"  setting {first} {{{shown}}}{more}: {fault}")
    if len(faults) > MOST_FAULTS_SHOWN:
        lines.append(f"  and {len(faults) - MOST_FAULTS_SHOWN:,} other faults.")
    return "\n".join(lines)
