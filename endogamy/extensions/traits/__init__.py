"""Several kinds of status, with weights that differ from agent to agent.

`model` holds the parameters. `part` sets up a run, and `tastes` holds the steps that change in it.
"""

from endogamy.extensions.traits.model import TraitsModel
from endogamy.extensions.traits.part import TraitsPart

__all__ = ["TraitsModel", "TraitsPart"]
