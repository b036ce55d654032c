"""A record of who descends from whom.

`model`, `part` and `register` keep the record during a run. `pedigree` holds it afterwards, with the help
of `reading`, `joining` and `validation`. `relatedness` measures it, by way of a `kinship_matrix`.
"""

from endogamy.extensions.lineages.model import LineageModel
from endogamy.extensions.lineages.part import LineagePart
from endogamy.extensions.lineages.pedigree import Pedigree
from endogamy.extensions.lineages.relatedness import class_kinship, degrees, kinship

__all__ = ["LineageModel", "LineagePart", "Pedigree", "class_kinship", "degrees", "kinship"]
