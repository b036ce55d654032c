"""Experiments that the paper proposed but did not run.

Most are a `Model` with more parameters, and any of those combine. `Pedigree` and the measures of
kinship read what a `LineageModel` records, and `break_claim` searches the parameters of any model.
"""

from endogamy._internal.releases import moved_modules_of
from endogamy.extensions.ageing import AgeingModel
from endogamy.extensions.breaking import break_claim
from endogamy.extensions.chiefdoms import ChiefdomModel
from endogamy.extensions.discounting import DiscountingModel
from endogamy.extensions.generosity import generous_noble
from endogamy.extensions.lineages import LineageModel, Pedigree, class_kinship, degrees, kinship
from endogamy.extensions.noise import NoisyModel
from endogamy.extensions.own_rules import OwnRulesModel
from endogamy.extensions.traits import TraitsModel

__all__ = [
    "AgeingModel",
    "ChiefdomModel",
    "DiscountingModel",
    "LineageModel",
    "NoisyModel",
    "OwnRulesModel",
    "Pedigree",
    "TraitsModel",
    "break_claim",
    "class_kinship",
    "degrees",
    "generous_noble",
    "kinship",
]

__getattr__ = moved_modules_of(__name__)
