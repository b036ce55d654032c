"""Wright's network of chiefdoms: villages, offices, and marriage between villages.

`model` holds the parameters. `founding` lays out the villages and `part` records them. In a run, `network`
says who meets whom, and `offices` who succeeds.
"""

from endogamy.extensions.chiefdoms.model import ChiefdomModel
from endogamy.extensions.chiefdoms.part import ChiefdomPart

__all__ = ["ChiefdomModel", "ChiefdomPart"]
