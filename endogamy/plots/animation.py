"""One run as an animated GIF, for a talk."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import xarray as xr
from matplotlib.colors import PowerNorm
from PIL import Image

from endogamy.checks import InputError
from endogamy.files import PathLike, atomic
from endogamy.plots.runs import COMB_NOTE, has_comb
from endogamy.plots.selection import full_name, in_steps, model_of, run_of, wrap
from endogamy.plots.single_panels import histogram, level_comb, marriage_table, round_ticks, square_root_scale
from endogamy.plots.style import BLUE, INK, PALE, picture, place, styled, titled_figure

FRAMES = 50  # after the first, which shows the founders
MILLISECONDS = {"first": 1000, "each": 160, "last": 3000}
DPI = 160  # 1,280 pixels wide


@styled()
def animate(runs: xr.Dataset, path: PathLike, run: int | None = None, overwrite: bool = False) -> None:
    """Write a GIF of one run: who marries whom, and how many hold each status.

    It has about 50 frames and lasts 12 seconds. A run with few samples is played again from its seed
    to get them, unless it is very large. The film ends where a run stalled.

    Parameters
    ----------
    runs : xarray.Dataset
        A result of `simulate`.
    path : str or pathlib.Path
        The file to write, ending in .gif.
    run : int, optional
        The run to show, by default the first.
    overwrite : bool
        Whether to replace a file that is already there.
    """
    if not str(path).lower().endswith(".gif"):
        raise InputError(f"An animation is saved as a GIF. Give a name that ends in .gif, not {Path(path)}.")
    with atomic(path, overwrite) as scratch:
        frames = _frames(runs, run)
        palette = _palette(next(frames))
        first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
        times = [MILLISECONDS["each"]] * (1 + len(rest))
        times[0], times[-1] = MILLISECONDS["first"], MILLISECONDS["last"]
        first.save(scratch, "gif", save_all=True, append_images=rest, duration=times, loop=0, optimize=False)


def _palette(sample: Image.Image) -> Image.Image:
    """One palette for all frames, so that colours do not flicker. Its near-whites are made white."""
    palette = sample.quantize(255)
    colours = np.reshape(palette.getpalette() or [], (-1, 3))
    colours[colours.min(1) >= 245] = 255
    palette.putpalette(colours.ravel().tolist())
    return palette


def _frames(runs: xr.Dataset, run: int | None) -> Iterator[Image.Image]:
    """A picture with every colour in it, and then the frames. The scales are the same in all of them."""
    model, run = model_of(runs), run_of(runs, run)
    if runs.sizes["t"] < 2:
        raise InputError("An animation needs at least two sample times. Give it the whole result.")
    one = in_steps(runs, run, FRAMES)
    t, reached, marriages = one["t"].values, int(one["completed"]), one["marriages"].values
    last = int(np.clip(np.searchsorted(t, reached), 1, len(t) - 1))
    samples = np.unique(np.linspace(0, last, FRAMES + 1).round().astype(int))
    by_sex = one["census"].values[samples]
    census = by_sex.sum(axis=1)
    comb = any(has_comb(model, each) for each in by_sex)

    def recent(sample: int) -> np.ndarray:
        """The marriages of about one window, up to this sample."""
        window_start = int(np.searchsorted(t, t[sample] - model.sample_every))
        first = min(window_start + 1, sample)
        return marriages[first : sample + 1].sum(axis=0)

    figure = titled_figure(8, 4.2, wrap(f"{full_name(model)}, run {run}", 84))
    left, right = place(figure, 0.6, 0.5, 3, 3), place(figure, 5.15, 0.5, 2.7, 3)
    darkest = max((recent(sample) for sample in samples), key=np.max)
    marriage_table(left, darkest)
    histogram(right, census[0], PALE if comb else BLUE)
    (line,) = right.plot(level_comb(census[0]), "-", color=INK, linewidth=1, visible=comb)
    right.text(0.03, 1, COMB_NOTE, transform=right.transAxes, va="top", fontsize=8, visible=comb)
    tallest = max(int(census.max()), 2)
    square_root_scale(right, round_ticks(PowerNorm(0.5, 0, tallest)), 1.15 * tallest)
    right.set(ylabel="Agents (square-root scale)", title="How many hold each status")
    clock = figure.text(0.5, 3.92 / figure.get_figheight(), "", fontsize=13, ha="center")
    yield picture(figure, DPI)

    image, bars = left.images[0], right.patches[0]
    for sample, counts in zip(samples, census, strict=True):
        table = recent(sample)
        image.set_data(np.ma.masked_equal(table, 0))
        bars.set(data=counts)
        line.set_ydata(level_comb(counts))
        left.set_title(f"Who married whom: the last {table.sum():,}" if table.any() else "Who married whom")
        if t[sample] == 0:
            clock.set_text("The founders")
        elif sample == last and reached < t[-1]:
            clock.set_text(f"Stalled after {reached:,} marriages")
        else:
            clock.set_text(f"After {t[sample]:,} marriages")
        yield picture(figure, DPI)
