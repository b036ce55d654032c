"""What the notebooks share: showing results so that nbval can compare them, and saving figures."""

from endogamy.notebook.check_sums import check_sum
from endogamy.notebook.numbers import Cell
from endogamy.notebook.page import Page
from endogamy.notebook.tables import estimate, last_window, markdown_table, means_over, with_interval
from endogamy.notebook_parameters import results_folder

__all__ = [
    "Cell",
    "Page",
    "check_sum",
    "estimate",
    "last_window",
    "markdown_table",
    "means_over",
    "results_folder",
    "with_interval",
]
