"""Age, death and impatience.

`model` holds the parameters, and `life_tables` turns them into chances by age. `part` sets up a run, and
`life` holds the steps that change in it.
"""

from endogamy.extensions.ageing.life_tables import death_table, fertility_table
from endogamy.extensions.ageing.model import AgeingModel
from endogamy.extensions.ageing.part import AgeingPart

__all__ = ["AgeingModel", "AgeingPart", "death_table", "fertility_table"]
