"""Experiments that the paper proposed but did not run. Each is a `Model` with more parameters."""

from endogamy.extensions.ageing import AgeingModel
from endogamy.extensions.chiefdoms import ChiefdomModel
from endogamy.extensions.discounting import DiscountingModel
from endogamy.extensions.generosity import generous_noble
from endogamy.extensions.lineages import LineageModel
from endogamy.extensions.noise import NoisyModel
from endogamy.extensions.traits import TraitsModel

__all__ = [
    "AgeingModel",
    "ChiefdomModel",
    "DiscountingModel",
    "LineageModel",
    "NoisyModel",
    "TraitsModel",
    "generous_noble",
]
