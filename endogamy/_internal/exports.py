"""Importing the package's public names on first use. Importing them all would take seconds."""

import importlib
import importlib.util
import sys
from typing import Any

HOMES = {
    "paper_model": "model",
    "simulate": "simulation",
    "Model": "model",
    "partition": "proof",
    "burdett_coles": "proof",
    "summarise": "measures",
    "hypergamy": "measures",
    "spouse_gap": "measures",
    "find_classes": "measures",
    "Classes": "measures",
    "bootstrap_classes": "measures",
    "usual_figures": "measures",
    "find_barriers": "measures",
    "Barriers": "measures",
    "find_gaps": "measures",
    "Gaps": "measures",
    "loglinear": "measures",
    "save": "storage",
    "load": "storage",
    "sweep": "sweeps",
    "measure": "observed",
    "InputError": "checks",
    "StalledWarning": "checks",
}


def look_up(name: str) -> Any:
    """The value of `endogamy.<name>`: a public function or class, or a module."""
    if name in HOMES:
        home = importlib.import_module(f"endogamy.{HOMES[name]}")
        return getattr(home, name)
    could_be_module = name.isidentifier() and not name.startswith("_")
    if could_be_module and importlib.util.find_spec(f"endogamy.{name}"):
        return importlib.import_module(f"endogamy.{name}")
    raise AttributeError(f"module 'endogamy' has no attribute {name!r}")


def list_names() -> list[str]:
    """The value of `dir(endogamy)`, from which IPython completes a name."""
    return sorted({*vars(sys.modules["endogamy"]), *HOMES})
