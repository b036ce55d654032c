"""Cells of a table that count runs, and save the numbers behind their words."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from endogamy.measures.robustness import tally
from endogamy.notebook.numbers import Cell


def how_many(flags: ArrayLike) -> Cell:
    """Show "3 of 20" for a truth value from each run. It saves the count, and the runs as `of`."""
    count, runs = int(np.count_nonzero(flags)), np.size(flags)
    return Cell(f"{count} of {runs}", value=count, of=runs)


def tallied(counts: ArrayLike) -> Cell:
    """Show what `tally` writes. It saves the mean, `least` and `most`, and the `runs` that did not stall."""
    lasting = pd.Series(np.asarray(counts, dtype=float)).dropna()
    numbers = {"value": lasting.mean(), "least": lasting.min(), "most": lasting.max(), "runs": len(lasting)}
    return Cell(tally(counts), **numbers)
