"""Measure endogamy in real marriages, from files as people save them."""

from endogamy._internal.releases import moved_modules_of
from endogamy.observed.measuring import measure
from endogamy.observed.reporting.report import Measurement

__all__ = ["Measurement", "measure"]

__getattr__ = moved_modules_of(__name__)
