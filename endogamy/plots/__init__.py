"""Every picture: single panels that draw on given axes, and whole figures."""

from endogamy._internal.releases import moved_modules_of
from endogamy.plots.animation import animate
from endogamy.plots.histories import history
from endogamy.plots.ladders import ladder
from endogamy.plots.runs import distributions, histograms, panels
from endogamy.plots.single_panels import band, grid, histogram, marriage_table
from endogamy.plots.style import save
from endogamy.plots.sweeps import sweep

__all__ = [
    "animate",
    "band",
    "distributions",
    "grid",
    "histogram",
    "histograms",
    "history",
    "ladder",
    "marriage_table",
    "panels",
    "save",
    "sweep",
]

__getattr__ = moved_modules_of(__name__)
