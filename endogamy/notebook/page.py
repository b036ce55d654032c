"""A notebook's output: its text, tables and figures, and the parameters that they are for."""

import inspect
import io
import os
import sys
from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr
from matplotlib.figure import Figure
from PIL.Image import Image

from endogamy.files import as_path, atomic
from endogamy.notebook.check_sums import check_sum
from endogamy.notebook.history import History, Setting, parameters_set_by
from endogamy.notebook.tables import markdown_table, summary_table
from endogamy.notebook_parameters import (
    differing,
    injected,
    literals,
    project_folder,
    published,
    results_folder,
)
from endogamy.plots import style

EXPERIMENT = (
    "**This is an experiment, and the published figures are left alone.** Figures, tables and "
    "numbers below are for these values. What the text says of the paper's settings or the default "
    "parameters need not hold for them."
)


class Page:
    """A notebook's output. Make one in the cell that follows the parameters.

    A run with other parameters than the published ones says so, and saves its figures under `results/`.
    So does a notebook that is run as a script. Only `make` writes to `figures/`, and never for such a
    run. The environment variable `ENDOGAMY_FIGURES` names another folder for any run.

    A cell that shows what was computed before a parameter was changed says so, and saves no figure.

    Parameters
    ----------
    name : str
        The notebook's name, under which `notebooks/parameters.ini` lists its published parameters.

    Attributes
    ----------
    given : dict
        The parameters that this run sets for itself.
    folder : pathlib.Path or None
        Where figures are saved, if anywhere.

    Raises
    ------
    InputError
        If papermill was given a parameter that the notebook does not have, or one of the wrong type.
        papermill itself only warns.
    """

    def __init__(self, name: str) -> None:
        style.use_style()
        shell = _running_shell()
        self._name = name
        self._published = published().get(name, {})
        self._variables = _main_variables()
        # IPython in a terminal keeps a history of cells, but can show no picture.
        self._is_script = shell is None or hasattr(shell, "pt_app")
        self._shell: Any = None
        self._injected: dict[str, Any] = {}
        if shell:
            self._injected = injected(shell)
            if shell.user_ns is self._variables:  # under `%run`, the shell's cells are not this notebook's
                self._shell = shell
        self._first_values = self._values_now()
        self._cells_before = len(self._cells())
        self._warned_in_cell = 0
        self._announce(self._parameters())

    def say(self, text: str) -> None:
        """Show text with computed numbers in it.

        Parameters
        ----------
        text : str
            Markdown.
        """
        self._check_parameters()
        self._markdown(text)

    def table(self, frame: pd.DataFrame, digits: int = 2) -> None:
        """Show a table with no row hidden.

        Parameters
        ----------
        frame : pandas.DataFrame
            The table. Its index is shown too, if it has a name.
        digits : int
            Decimal places.
        """
        self.say(markdown_table(frame, digits))

    def summary(self, runs: xr.Dataset) -> None:
        """Show the main measures at the first three samples and the last.

        Parameters
        ----------
        runs : xarray.Dataset
            A result of `simulate`.
        """
        self.say(summary_table(runs))

    def show(self, figure: Figure, name: str, caption: str) -> None:
        """Show a figure above its caption, and save it.

        nbval ignores pictures, so a check sum of everything drawn is stored as the picture's plain
        text. nbval compares that, and a reader who sees the picture does not see it.

        Parameters
        ----------
        figure : matplotlib.figure.Figure
            What to show.
        name : str
            The name of its file, without `.png`.
        caption : str
            Markdown, which also describes the picture to those who cannot see it.
        """
        picture = style.picture(figure)
        is_current = self._check_parameters()
        # make collects the figures in a folder of its own, and puts them in place when all has gone well.
        folder = os.environ.get("ENDOGAMY_STAGE") or self.folder
        if folder and is_current:
            path = Path(folder, f"{name}.png")
            _save(picture, path)
            if self._is_script:
                print(f"Saved {path}")
        if not self._is_script:
            formats = {"image/png": _half_size(picture), "text/plain": f"{name}: {check_sum(figure)}"}
            about = {"image/png": {"alt": caption}, "figure": name}
            _display(formats, about)
        self._markdown(caption)

    def _markdown(self, text: str, metadata: dict[str, Any] | None = None) -> None:
        if self._is_script:
            print(text, end="\n\n")
        else:
            _display({"text/markdown": text, "text/plain": text}, metadata)

    def _cells(self) -> list[str]:
        """The text of every cell that has run, ending with the one that is running."""
        return self._shell.history_manager.input_hist_raw if self._shell else [""]

    def _values_now(self) -> dict[str, Any]:
        return {name: self._variables[name] for name in self._published if name in self._variables}

    def _parameters(self) -> dict[str, Any]:
        """What this run sets for itself, counting an `epsilon = 4` in any cell that has run since."""
        values = dict(self._first_values)
        for cell in self._cells()[self._cells_before :]:
            written = self._values_now() | literals([cell])
            for name in parameters_set_by(cell, self._published) & set(written):
                values[name] = written[name]
        return self._injected | differing(values, self._published)

    def _check_parameters(self) -> bool:
        """Announce parameters that have changed. The answer is whether this cell's results are for them."""
        given = self._parameters()
        outdated = self._outdated()
        if outdated:
            if self._warned_in_cell != len(self._cells()):
                self._warned_in_cell = len(self._cells())
                self._markdown(_warning(outdated), self._note_for_make(given))
            return False
        if repr(given) != repr(self.given):  # == is no test of arrays
            self._announce(given)
        return True

    def _outdated(self) -> dict[str, set[Setting]]:
        """The variables in the running cell that were computed with parameters that have since changed."""
        if not self._shell:
            return {}
        *earlier, running = self._cells()
        failed = getattr(self._shell.history_manager, "exceptions", {})
        pages = [name for name, value in self._variables.items() if isinstance(value, Page)]
        history = History(self._published, ignored=pages)
        for number, cell in enumerate(earlier):
            history.add(cell, failed=number in failed)
        return history.outdated(running)

    def _announce(self, given: dict[str, Any]) -> None:
        """Choose the folder for the figures, and say which it is."""
        chosen = os.environ.get("ENDOGAMY_FIGURES")
        own = results_folder(self._name, given)
        self.given = given
        self.folder: Path | None = None
        if chosen:
            self.folder = as_path(chosen)
        elif given or self._is_script:
            self.folder = (project_folder() or Path()) / own

        where = chosen or own.as_posix()
        if given:
            print(f"This run uses {self._changes(given)}.\nIts figures are saved in {where}.")
            self._markdown(EXPERIMENT, self._note_for_make(given))
        elif self.folder:
            print(f"The figures are saved in {where}.")
        else:
            self._markdown("*This run shows its figures below. `make` also saves them in `figures/`.*")

    def _changes(self, given: dict[str, Any]) -> str:
        """These parameters in words, as in "epsilon = 4 (published: 9)"."""
        changed = differing(given, self._published)
        phrases = []
        for name, value in given.items():
            phrase = f"{name} = {value!r}"
            if name in changed:
                phrase += f" (published: {self._published[name]})"
            phrases.append(phrase)
        return ", ".join(phrases)

    def _note_for_make(self, given: dict[str, Any]) -> dict[str, Any] | None:
        """The metadata by which `make` knows an experiment."""
        if not given:
            return None
        folder = results_folder(self._name, given)
        return {"experiment": {"changes": self._changes(given), "folder": folder.as_posix()}}


def _running_shell() -> Any:
    """IPython's shell, or None in a plain script, which need not have IPython at all."""
    if ipython := sys.modules.get("IPython"):
        return ipython.get_ipython()
    return None


def _display(formats: dict[str, Any], metadata: dict[str, Any] | None) -> None:
    from IPython.display import display

    display(formats, metadata=metadata, raw=True)


def _main_variables() -> dict[str, Any]:
    """The global variables of the notebook or script that is making a `Page`."""
    frame = inspect.currentframe()
    while frame and frame.f_globals.get("__name__") != "__main__":
        frame = frame.f_back
    return frame.f_globals if frame else {}


def _warning(outdated: dict[str, set[Setting]]) -> str:
    names = ", ".join(f"`{name}`" for name in sorted(outdated))
    old = sorted(set().union(*outdated.values()))
    settings = ", ".join(f"`{setting.name} = {setting.value}`" for setting in old)
    return (
        f"**This is out of date, and no figure is saved.** It uses {names}, made with {settings} before "
        "you changed the parameters. Run the cells above again, and then this one."
    )


def _save(picture: Image, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with atomic(path) as scratch:
        scratch.write_bytes(style.png(picture))


def _half_size(picture: Image) -> bytes:
    """The picture as a smaller PNG, to be kept inside the notebook."""
    buffer = io.BytesIO()
    picture.reduce(2).save(buffer, "png", compress_level=3)
    return buffer.getvalue()
