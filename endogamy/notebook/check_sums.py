"""A line of text that stands for the numbers in a figure, since nbval compares text and not pictures."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import Collection
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.lines import Line2D
from matplotlib.patches import Patch


def check_sum(figure: Figure) -> str:
    """A line such as "4 values, sum 2.703" for what a figure draws, with weights that depend on position.

    Lines, bars, images and scattered points count, and text does not. Unlike a hash, this ignores the last
    bits of a float, which may differ between processors.
    """
    arrays = [np.zeros(0)]
    for ax in figure.axes:
        for artist in ax.get_children():
            for numbers in _numbers_drawn(ax, artist):
                flat = np.ma.ravel(numbers).astype(float)
                arrays.append(np.ma.filled(flat, np.nan))
    values = np.concatenate(arrays)

    # Multiples of the golden ratio never repeat their fractional part, so a moved value changes the sum.
    positions = np.arange(1, len(values) + 1)
    weights = 1 + (positions * (5**0.5 - 1) / 2) % 1
    shown = np.isfinite(values)
    total = np.sum(np.arcsinh(values[shown]) * weights[shown])  # arcsinh stops large values hiding small ones
    return f"{shown.sum():,} values, sum {total:z,.3f}"


def _numbers_drawn(ax: Axes, artist: Artist) -> Iterator[Any]:
    """The arrays of data behind one thing on the axes."""
    if isinstance(artist, Line2D):
        yield artist.get_xydata()
    if isinstance(artist, Patch) and artist in ax.patches:  # the frame and the background are patches too
        yield artist.get_patch_transform().transform(artist.get_path().vertices)
    if isinstance(artist, AxesImage | Collection) and artist.get_array() is not None:
        yield artist.get_array()
    is_mesh = hasattr(artist, "get_coordinates")
    if isinstance(artist, Collection) and not is_mesh:
        yield artist.get_offsets()
        for path in artist.get_paths():
            yield path.vertices
