"""Controls for the main parameters, with the paper's five panels redrawn as they move."""

import functools
import html
import time
import warnings
from types import ModuleType
from typing import Any

import xarray as xr

from endogamy import checks, plots
from endogamy.checks import InputError
from endogamy.measures import summarise
from endogamy.measures.small_societies import chance_warning
from endogamy.model import Model, paper_model, parameters
from endogamy.plots import style
from endogamy.simulation import StalledWarning, simulate

__all__ = ["explore"]

SLIDER = {"continuous_update": False, "layout": {"width": "330px"}}
WRAPPING = {"flex_flow": "row wrap"}


def explore(model: Model | None = None, runs: int = 2, seed: int = 0) -> Any:
    """Make controls for a Jupyter notebook that redraw the paper's five panels. Needs `endogamy[explore]`.

    They set the strategy, inheritance, epsilon, luck (`achieved_sd`) and time. Other parameters stay as
    the model has them.

    Parameters
    ----------
    model : Model, optional
        The model to start from. By default, M6.
    runs, seed : int
        As for `simulate`, which is called again whenever a parameter changes.

    Returns
    -------
    ipywidgets.VBox
        The controls, a caption and the picture. End a cell with it to show it.
    """
    widgets = checks.optional("ipywidgets", "explore")
    start = paper_model("M6") if model is None else model
    if not isinstance(start, Model):
        raise InputError(f"explore needs a Model, such as paper_model('M6'), not {start!r:.60}.")

    @functools.lru_cache(maxsize=4)
    def results(model: Model) -> xr.Dataset:
        with warnings.catch_warnings(action="ignore", category=StalledWarning):  # the title says so
            return simulate(model, runs, seed, progress=False)

    buttons = _buttons(widgets, start)
    sliders = _sliders(widgets, start)
    controls = buttons | sliders
    times = results(start)["t"].values[1:].tolist()
    labelled_times = [(f"{t:,}", t) for t in times]
    when = widgets.SelectionSlider(options=labelled_times, value=times[-1], description="Marriages", **SLIDER)
    picture = widgets.Image(format="png", layout={"max_width": "1050px"})
    caption = widgets.HTML()

    def redraw(_: object = None) -> None:
        began = time.perf_counter()
        chosen = {name: control.value for name, control in controls.items()}
        try:
            current = start.replace(**chosen)
            shown = results(current)
        except InputError as error:
            picture.layout.visibility = "hidden"
            caption.value = html.escape(str(error))
            return
        picture.value = style.render(plots.panels(shown, when.value), "png", dpi=100)
        picture.layout.visibility = "visible"
        seconds = time.perf_counter() - began
        caption.value = f"{_first_run(shown, when.value)} <small>Drawn in {seconds:.2f} s.</small>"
        if caution := chance_warning(current):
            caption.value += f"<br><b>{html.escape(caution)}</b>"

    for control in (*controls.values(), when):
        control.observe(redraw, "value")
    redraw()
    row_of_buttons = widgets.HBox(list(buttons.values()), layout=WRAPPING)
    row_of_sliders = widgets.HBox([*sliders.values(), when], layout=WRAPPING)
    return widgets.VBox([row_of_buttons, row_of_sliders, caption, picture])


def _buttons(widgets: ModuleType, start: Model) -> dict[str, Any]:
    """A row of buttons for each parameter whose values are words."""
    buttons = {}
    for name in ("strategy", "inheritance"):
        buttons[name] = widgets.ToggleButtons(
            options=parameters()[name].metadata["among"],
            value=getattr(start, name),
            description=name.title(),
            style={"button_width": "90px"},
            layout={"margin": "0 30px 8px 0"},
        )
    return buttons


def _sliders(widgets: ModuleType, start: Model) -> dict[str, Any]:
    """A slider for each parameter whose values are numbers."""
    most_epsilon = max(start.levels - 1, start.epsilon)
    most_luck = max(6, start.achieved_sd)
    epsilon = widgets.IntSlider(start.epsilon, min=0, max=most_epsilon, description="Epsilon", **SLIDER)
    luck = widgets.FloatSlider(
        start.achieved_sd, min=0, max=most_luck, step=0.25, description="Luck", **SLIDER
    )
    return {"epsilon": epsilon, "achieved_sd": luck}


def _first_run(runs: xr.Dataset, t: int) -> str:
    """A sentence, in HTML, with the first run's measures at time `t`."""
    measures = summarise(runs.sel(run=[0], t=[t])).squeeze()
    phrases = []
    for measure in measures.values():
        if measure.notnull():
            phrases.append(f"{measure.long_name} <b>{float(measure):.3g}</b>")
    found = "; ".join(phrases) or "no marriage was possible any more"
    return f"Run 0 at {t:,} marriages: {found}."
