"""Belding's (2004) agent-based models of class endogamy.

runs = endogamy.simulate(endogamy.paper_model("M6"), runs=50, seed=0)
endogamy.find_classes(runs["marriages"].isel(run=0, t=-1))
"""

from endogamy.checks import InputError
from endogamy.classes import Classes, bootstrap_classes, find_classes, usual_figures
from endogamy.measures import hypergamy, spouse_gap
from endogamy.model import Model, paper_model
from endogamy.observed import measure
from endogamy.proof import burdett_coles, partition
from endogamy.simulation import VERSION, StalledWarning, simulate
from endogamy.storage import load, save
from endogamy.summary import summarise
from endogamy.sweeps import sweep

__version__ = VERSION
__all__ = [
    "Classes",
    "InputError",
    "Model",
    "StalledWarning",
    "bootstrap_classes",
    "burdett_coles",
    "find_classes",
    "hypergamy",
    "load",
    "measure",
    "paper_model",
    "partition",
    "save",
    "simulate",
    "spouse_gap",
    "summarise",
    "sweep",
    "usual_figures",
]
