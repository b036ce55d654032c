"""Measures of a wife-by-husband table of marriages, or of the numbers at each level, simulated or real."""

from endogamy._internal.releases import moved_modules_of
from endogamy.measures.barriers import Barriers, find_barriers
from endogamy.measures.bootstrap import ClassIntervals, bootstrap_classes
from endogamy.measures.classes import Classes, crossing_profile, find_classes
from endogamy.measures.gaps import Gaps, find_gaps
from endogamy.measures.groups import group_endogamy
from endogamy.measures.homogamy import UsualFigures, usual_figures
from endogamy.measures.intervals import mean_interval
from endogamy.measures.loglinear import loglinear
from endogamy.measures.spouses import hypergamy, spouse_gap
from endogamy.measures.summary import summarise

__all__ = [
    "Barriers",
    "ClassIntervals",
    "Classes",
    "Gaps",
    "UsualFigures",
    "bootstrap_classes",
    "crossing_profile",
    "find_barriers",
    "find_classes",
    "find_gaps",
    "group_endogamy",
    "hypergamy",
    "loglinear",
    "mean_interval",
    "spouse_gap",
    "summarise",
    "usual_figures",
]

__getattr__ = moved_modules_of(__name__)
