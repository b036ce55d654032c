"""The look that all figures share, and saving them repeatably."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib.style
import numpy as np
import seaborn as sns
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import LinearSegmentedColormap, to_rgba
from matplotlib.figure import Figure
from PIL import Image

from endogamy import checks
from endogamy.files import PathLike, atomic

# From Okabe and Ito's palette. Each colour has its own dashes and marker, for print in greyscale.
INK = "#1a1a1a"
BLUE = "#0072b2"
RED = "#d55e00"
GREEN = "#009e73"
GOLD = "#e69f00"
PINK = "#cc79a7"
GREY = "#8c8c8c"
PALE = "#8fbfdf"  # for bars that have a line drawn over them
COLOURS = [INK, RED, BLUE, GREEN, GOLD, PINK]
DASHES = ["-", "--", "-.", ":", (0, (6, 1, 1, 1, 1, 1)), (0, (8, 3))]
MARKERS = "os^Dvx"
SHADES = LinearSegmentedColormap.from_list(
    "shades", ["#dbe7f0", "#5b9bc4", "#124e7c", "#05101c"]
).with_extremes(bad="white")
DOWN_AND_UP = LinearSegmentedColormap.from_list(  # from dark to light, so that it reads in greyscale too
    "down and up", ["#124e7c", "#a9b4b8", "#f5c453"]
).with_extremes(bad="white")

STYLE: dict[Any, Any] = {
    **sns.axes_style("ticks"),
    **sns.plotting_context("paper", font_scale=1.05),
    "patch.force_edgecolor": False,  # white edges would hide narrow bars
    "font.sans-serif": ["DejaVu Sans"],  # comes with matplotlib, so it is the same everywhere
    "axes.prop_cycle": cycler(color=COLOURS, linestyle=DASHES),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlelocation": "left",
    "axes.titley": 1.0,  # searching for a height for each title would take a third of the time to draw
    "image.cmap": "Greys",
    "legend.frameon": False,
    "pdf.fonttype": 42,
    "savefig.dpi": 200,
    "svg.hashsalt": "endogamy",
}
UNDATED = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}


@contextmanager
def styled() -> Iterator[None]:
    """Use the project's style, whatever the user's own. A context manager, and a decorator."""
    with matplotlib.style.context(["default", STYLE]):
        yield


def use_style() -> None:
    """Use the project's style from now on."""
    matplotlib.style.use(["default", STYLE])


class _Figure(Figure):
    """A figure that shows itself in a notebook without pyplot's global state."""

    def _repr_png_(self) -> bytes:
        return render(self, "png", dpi=100)


def new_figure(width: float, height: float, fitted: bool = True) -> Figure:
    """An empty figure, with its size in inches. Unless it is `fitted` to its labels, use `place` on it."""
    figure = _Figure(figsize=(width, height))
    figure.set_layout_engine("constrained" if fitted else "none")
    return figure


def titled_figure(width: float, height: float, title: str) -> Figure:
    """A figure for `place`, with `height` inches free below a title of any number of lines."""
    total = height + 0.07 + 0.18 * len(title.splitlines())
    figure = new_figure(width, total, fitted=False)
    top = 1 - 0.05 / total
    figure.suptitle(title, x=0.01, y=top, ha="left", fontweight="bold", fontsize=10.5, parse_math=False)
    return figure


def place(figure: Figure, left: float, bottom: float, width: float, height: float) -> Axes:
    """Axes at a position given in inches. They draw in half the time that fitted ones take."""
    across, up = figure.get_size_inches()
    return figure.add_axes((left / across, bottom / up, width / across, height / up))


@styled()
def picture(figure: Figure, dpi: int = 200) -> Image.Image:
    """A figure as pixels. This draws it once, where `savefig` would draw it twice to fit the layout."""
    own_dpi, own_canvas = figure.dpi, figure.canvas
    try:
        figure.dpi = dpi
        canvas = FigureCanvasAgg(figure)
        canvas.draw()
        image = Image.fromarray(np.asarray(canvas.buffer_rgba()))
    finally:
        figure.dpi = own_dpi
        figure.set_canvas(own_canvas)
    *_, opacity = to_rgba(figure.get_facecolor())
    if figure.get_frameon() and opacity == 1:
        image = image.convert("RGB")
    image.info["dpi"] = (dpi, dpi)
    return image


def png(image: Image.Image) -> bytes:
    """Pixels as the bytes of a PNG file. Harder compression is slower, and makes these files no smaller."""
    buffer = io.BytesIO()
    image.save(buffer, "png", compress_level=3, dpi=image.info.get("dpi"))
    return buffer.getvalue()


def render(figure: Figure, format: str, dpi: int = 200) -> bytes:
    """A figure as the bytes of a file, which carry no date."""
    checks.choice("The ending of a figure's file name", format, ["png", *UNDATED])
    if format == "png":
        return png(picture(figure, dpi))
    buffer = io.BytesIO()
    with styled():
        figure.savefig(buffer, format=format, dpi=dpi, metadata=UNDATED[format])
    return buffer.getvalue()


def save(figure: Figure, path: PathLike, overwrite: bool = False) -> None:
    """Write a figure to a file, whole or not at all. The same figure always gives the same bytes.

    Parameters
    ----------
    figure : matplotlib.figure.Figure
        What to write.
    path : str or pathlib.Path
        The file. Its ending, .png, .pdf or .svg, sets the format.
    overwrite : bool
        Whether to replace a file that is already there.
    """
    format = Path(path).suffix.lower().removeprefix(".")
    with atomic(path, overwrite) as scratch:
        scratch.write_bytes(render(figure, format))
