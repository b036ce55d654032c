"""Reading a saved sweep without running it, as `endogamy plot` does."""

import json
from collections import defaultdict
from pathlib import Path

import pandas as pd

from endogamy.checks import InputError
from endogamy.sweeps.labels import as_text
from endogamy.sweeps.recipes import FORMAT, Recipe, as_attributes


def read_recipe(table: Path) -> Recipe:
    """The recipe beside a table. It is empty unless a sweep wrote it."""
    try:
        recipe = json.loads(Path(f"{table}.json").read_bytes())
    except (OSError, ValueError, RecursionError):
        return {}
    if isinstance(recipe, dict) and recipe.get("format") == FORMAT:
        return recipe
    return {}


def read_table(path: Path, recipe: Recipe) -> pd.DataFrame:
    """A sweep's table, with labels that were text, such as "007" or "+5", as the user wrote them."""
    texts = _text_labels(recipe)
    try:
        table = pd.read_csv(
            path, dtype=dict.fromkeys(texts, str), low_memory=False, keep_default_na=False, na_values=[""]
        )
    except ValueError as error:
        raise InputError(f"{path} is not a table from `endogamy sweep --out`: {error}") from error
    table = table.replace(texts)
    table.attrs.update(as_attributes(recipe))
    return table


def _text_labels(recipe: Recipe) -> dict[str, dict[str, str]]:
    """For each parameter, its labels that are text, by how the CSV file has them."""
    texts: dict[str, dict[str, str]] = defaultdict(dict)
    try:
        for labels in recipe.get("labels", []):
            for name, label in labels.items():
                if isinstance(label, str):
                    texts[name][as_text(label)] = label
    except (TypeError, AttributeError):  # the recipe is damaged, and the table can do without it
        return {}
    return dict(texts)
