"""Belding's (2004) agent-based models of class endogamy.

>>> import endogamy
>>> runs = endogamy.simulate(endogamy.paper_model("M1"), runs=2, seed=0)
>>> endogamy.find_classes(runs["marriages"].isel(run=0, t=-1)).count
10

The paper's part of the library, in the order in which data flow through it:

- `model`: the parameters, and the paper's nine models
- `proof`: the procedure of the paper's proof
- `engine`: the compiled loop of encounters
- `simulation`: many runs into one dataset, which `storage` saves
- `measures`: classes, barriers, gaps and hypergamy
- `plots`: the figures, which `notebook` shows

The optional part, of which the paper's notebooks load nothing:

- `extensions`: own rules, noise, ageing, lineages, chiefdoms and more
- `observed`: reading and measuring real marriages
- `sweeps`: many settings into one table
- `theory`: what a simulation will do, without running it
- `cli` and `explorer`: the `endogamy` command, and sliders in JupyterLab

Both parts use the helpers `checks`, `files`, `jit` and `workers`, and the plumbing in `_internal`.
"""

import sys
from typing import TYPE_CHECKING

from endogamy._internal.releases import VERSION, MovedModules

__version__ = VERSION
__all__ = [  # noqa: RUF022  (the order of the API page)
    "paper_model",
    "simulate",
    "Model",
    "partition",
    "burdett_coles",
    "summarise",
    "hypergamy",
    "spouse_gap",
    "find_classes",
    "Classes",
    "bootstrap_classes",
    "usual_figures",
    "find_barriers",
    "Barriers",
    "find_gaps",
    "Gaps",
    "loglinear",
    "save",
    "load",
    "sweep",
    "measure",
    "InputError",
    "StalledWarning",
]

if TYPE_CHECKING:  # what editors read
    from endogamy import explorer as explorer
    from endogamy import extensions as extensions
    from endogamy import measures as measures
    from endogamy import plots as plots
    from endogamy import theory as theory
    from endogamy.checks import InputError, StalledWarning
    from endogamy.measures import (
        Barriers,
        Classes,
        Gaps,
        bootstrap_classes,
        find_barriers,
        find_classes,
        find_gaps,
        hypergamy,
        spouse_gap,
        summarise,
        usual_figures,
    )
    from endogamy.measures.loglinear import loglinear  # the function, which shares its module's name
    from endogamy.model import Model, paper_model
    from endogamy.observed import measure
    from endogamy.proof import burdett_coles, partition
    from endogamy.simulation import simulate
    from endogamy.storage import load, save
    from endogamy.sweeps import sweep
else:  # what Python does: each name is imported on first use, so that commands start quickly
    from endogamy._internal.exports import list_names as __dir__  # noqa: F401
    from endogamy._internal.exports import look_up as __getattr__  # noqa: F401

sys.meta_path.insert(0, MovedModules())
