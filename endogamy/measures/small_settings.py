"""Whether chance alone gives classes in some settings of a sweep."""

import functools
import json

import pandas as pd

from endogamy.measures.small_societies import chance_warning
from endogamy.model import Model

SIZES = ("levels", "epsilon", "population", "marriages", "sample_every")  # all that `chance_warning` reads


def chance_warning_for_sweep(table: pd.DataFrame) -> str | None:
    """One caution for all the settings in a sweep's table. It is None too if `attrs` lack the recipe."""
    try:
        models = _sizes_of_settings(table)
    except (LookupError, TypeError, ValueError):
        return None
    small = [model for model in models if chance_warning(model)]
    if not small:
        return None
    neediest = max(small, key=lambda model: model.levels / (model.epsilon + 1))
    if len(small) == len(models):
        return chance_warning(neediest)
    return f"A caution for {len(small):,} of the {len(models):,} settings. {chance_warning(neediest)}"


def _sizes_of_settings(table: pd.DataFrame) -> list[Model]:
    """A plain model of each setting's size, since the user's rules and classes may not be at hand."""
    base = json.loads(table.attrs["model"])
    settings = json.loads(table.attrs["settings"])
    model_of = functools.cache(Model)
    models = []
    for number in table["setting"].unique():
        values = base | settings[number]
        models.append(model_of(**{name: values[name] for name in SIZES}))
    return models
