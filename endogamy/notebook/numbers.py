"""The numbers behind a table, unrounded and tidy, so that those of many runs can be gathered."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd


class Cell:
    """A cell of a table that shows one thing and saves another.

    Parameters
    ----------
    text : str
        What the reader sees, such as "3 of 20".
    **numbers : float
        What is saved: `value` under the column's heading, and any other under the heading and its name.
    """

    def __init__(self, text: str, **numbers: Any) -> None:
        self.text = text
        self.numbers = numbers

    def __str__(self) -> str:
        return self.text

    def __repr__(self) -> str:
        return self.text


def tidy(frame: pd.DataFrame, name: str, parameters: Mapping[str, Any]) -> list[dict[str, Any]]:
    """A table's rows as JSON can hold them, each with the table's name and every parameter.

    A parameter keeps its own name. A column that has the same one gets " (table)" after it.
    """
    if any(frame.index.names):
        frame = frame.reset_index()
    shared = {"table": name}
    for parameter, value in parameters.items():
        shared[parameter] = _plain(value)
    headings = [str(heading) for heading in frame.columns]

    rows = []
    for cells in frame.itertuples(index=False):
        row: dict[str, Any] = {}
        for heading, cell in zip(headings, cells, strict=True):
            while heading in shared or heading in row:
                heading += " (table)"
            row |= _columns(heading, cell)
        rows.append(row | shared)
    return rows


def _columns(heading: str, cell: object) -> dict[str, Any]:
    if not isinstance(cell, Cell):
        return {heading: _plain(cell)}
    columns = {}
    for key, number in cell.numbers.items():
        column = heading if key == "value" else f"{heading} {key}"
        columns[column] = _plain(number)
    return columns


def _plain(value: Any) -> Any:
    """A number, a truth value or text. What is missing becomes None."""
    if hasattr(value, "to_numpy"):  # from xarray or pandas
        value = value.to_numpy()
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if value is None or value is pd.NA:
        return None
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    if isinstance(value, int | float):
        return value
    return str(value)
