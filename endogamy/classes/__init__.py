"""Measure class endogamy in any wife-by-husband table of marriages, simulated or real."""

from endogamy.classes.bootstrap import ClassIntervals, bootstrap_classes
from endogamy.classes.find import Classes, crossing_profile, find_classes
from endogamy.classes.usual import UsualFigures, usual_figures

__all__ = [
    "ClassIntervals",
    "Classes",
    "UsualFigures",
    "bootstrap_classes",
    "crossing_profile",
    "find_classes",
    "usual_figures",
]
