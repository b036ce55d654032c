"""Belding's (2004) agent-based models of class endogamy."""

from endogamy.checks import InputError
from endogamy.measures import hypergamy, spouse_gap
from endogamy.model import Model, paper_model
from endogamy.simulation import VERSION, StalledWarning, simulate

__version__ = VERSION
__all__ = ["InputError", "Model", "StalledWarning", "hypergamy", "paper_model", "simulate", "spouse_gap"]
