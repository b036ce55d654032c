"""The site's API reference: every public name, with a table of each model's parameters."""

import dataclasses
import importlib
import inspect
from types import ModuleType

import pandas as pd

from endogamy.model import Model
from endogamy.notebook import markdown_table

MODULES = ["endogamy", "endogamy.plots", "endogamy.explorer", "endogamy.theory", "endogamy.extensions"]


def page() -> str:
    """The reference, in Sphinx's Markdown."""
    parts = ["# API reference"]
    for module in map(importlib.import_module, MODULES):
        parts.append(f"## {module.__name__}")
        parts += [_entry(module, name) for name in module.__all__]
    return "\n\n".join(parts) + "\n"


def _entry(module: ModuleType, name: str) -> str:
    thing = getattr(module, name)
    path = f"{module.__name__}.{name}"
    if not inspect.isclass(thing):
        return _directive(f".. autofunction:: {path}")
    if not issubclass(thing, Model):
        return _directive(f".. autoclass:: {path}\n   :members:")
    return _directive(f".. autoclass:: {path}(**parameters)\n   :members:") + "\n\n" + _parameters(thing)


def _directive(text: str) -> str:
    return f"```{{eval-rst}}\n{text}\n```"


def _parameters(model: type[Model]) -> str:
    """A table of the parameters that a model adds to the paper's, or of the paper's own."""
    rows = []
    for field in dataclasses.fields(model):
        if model is Model or not hasattr(Model, field.name):
            rows.append((f"`{field.name}`", f"`{field.default!r}`", field.metadata["help"], _allowed(field)))
    return markdown_table(pd.DataFrame(rows, columns=["Name", "Default", "Meaning", "Values"]))


def _allowed(field: dataclasses.Field[object]) -> str:
    if field.metadata["between"]:
        low, high = field.metadata["between"]
        return f"{_number(low)} to {_number(high)}"
    return ", ".join(f'`"{word}"`' for word in field.metadata["among"])


def _number(value: float) -> str:
    return f"{value:,.0f}" if value == int(value) else f"{value:g}"
