"""What the notebooks share: showing results so that nbval can compare them, and saving figures."""

from endogamy._internal.notebook_parameters import results_folder
from endogamy.notebook.check_sums import check_sum
from endogamy.notebook.numbers import Cell
from endogamy.notebook.page import Page
from endogamy.notebook.tables import estimate, last_window, markdown_table, means_over, with_interval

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
