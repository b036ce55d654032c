"""A notebook's output: its text, tables and figures, and the parameters that they are for."""

import io
import os
import sys
from collections import Counter
from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr
from matplotlib.figure import Figure
from PIL.Image import Image

from endogamy._internal.notebook_parameters import (
    Injected,
    as_python,
    differing,
    injected,
    project_folder,
    published,
    results_folder,
)
from endogamy.files import as_path, atomic
from endogamy.measures.small_societies import chance_warning
from endogamy.model import Model, saved_model
from endogamy.notebook.check_sums import check_sum
from endogamy.notebook.history import Setting
from endogamy.notebook.numbers import tidy
from endogamy.notebook.tables import markdown_table, summary_notes, summary_table
from endogamy.notebook.watching import running_shell, watch
from endogamy.plots import style

EXPERIMENT = (
    "**This is an experiment, and the published figures are left alone.** Figures, tables and computed "
    "sentences are for these values, unless they say otherwise. The text between the cells was written "
    "for the published values, and need not hold."
)
SCRAP = "application/scrapbook.scrap.json+json"


class Page:
    """A notebook's output. Make one in the cell that follows the parameters.

    A run with other parameters than the published ones says so, and saves its figures and tables under
    `results/`. So does a notebook that is run as a script. Only `make` writes to `figures/`, and never for
    such a run. The environment variable `ENDOGAMY_FIGURES` names another folder for any run.

    A cell that shows what was computed before a parameter was changed says so, and saves nothing.

    Parameters
    ----------
    name : str
        The notebook's name, under which `notebooks/parameters.ini` lists its published parameters.

    Attributes
    ----------
    given : dict
        The parameters that this run sets for itself.
    folder : pathlib.Path or None
        Where figures and tables are saved, if anywhere.

    Raises
    ------
    InputError
        If papermill was given a parameter that the notebook does not have, or one of the wrong type.
        papermill itself only warns.
    """

    def __init__(self, name: str) -> None:
        style.use_style()
        shell = running_shell()
        self._name = name
        self._published = published().get(name, {})
        # IPython in a terminal keeps a history of cells, but can show no picture.
        self._is_script = shell is None or hasattr(shell, "pt_app")
        self._injected = injected(shell) if shell else Injected([], [])
        names = dict.fromkeys([*self._published, *self._injected.every])
        self._watch = watch(names, ignored=Page)
        self._warned_in_cell = 0
        self._unnamed: Counter[str] = Counter()
        self._announce(self._given_now())

    def say(self, text: str) -> None:
        """Show text with computed numbers in it.

        Parameters
        ----------
        text : str
            Markdown.
        """
        self._check_parameters()
        self._markdown(text)

    def table(self, frame: pd.DataFrame, digits: int = 2, name: str | None = None) -> None:
        """Show a table with no row hidden.

        A run that has a folder also saves the table there, unrounded and with a column for each parameter,
        and keeps the same rows in the notebook as a scrap for the package scrapbook.

        Parameters
        ----------
        frame : pandas.DataFrame
            The table. Its index is shown too, if it has a name.
        digits : int
            Decimal places.
        name : str, optional
            The name of its scrap and of its file, without `.csv`. Tables without one are numbered.
        """
        self.say(markdown_table(frame, digits))
        self._keep(frame, name or self._numbered("table"))

    def summary(self, runs: xr.Dataset, name: str | None = None) -> None:
        """Show the main measures at the first three samples and the last, and save them as `table` does.

        Parameters
        ----------
        runs : xarray.Dataset
            A result of `simulate`.
        name : str, optional
            As for `table`.
        """
        frame = summary_table(runs)
        notes = " ".join(summary_notes(runs))
        self.say(f"{markdown_table(frame)}\n\n{notes}")
        self._keep(frame, name or self._numbered("summary"))
        if "model" in runs.attrs:
            self.caution(saved_model(runs.attrs["model"]))

    def ignoring(self, *names: str) -> None:
        """Say that this part of the notebook takes no notice of some parameters, if the run has set any.

        Parameters
        ----------
        *names : str
            The parameters that a reader might expect it to follow.
        """
        ignored = [f"`{name}`" for name in names if name in self._given_now()]
        if ignored:
            self.say(f"**This part ignores your value of {' and '.join(ignored)}.**")

    def caution(self, *models: Model) -> None:
        """Say so if any of these societies is so small that chance alone gives it classes.

        Parameters
        ----------
        *models : Model
            Those whose classes were counted.
        """
        warnings = list(filter(None, map(chance_warning, models)))
        if warnings:
            self.say(f"**Caution.** {warnings[0]}")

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
        _close(figure)
        is_current = self._check_parameters()
        # make collects the published figures in a folder of its own, and moves them when all has gone well.
        folder = os.environ.get("ENDOGAMY_STAGE") or self.folder
        if folder and is_current:
            self._save(Path(folder, f"{name}.png"), style.png(picture))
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

    def _numbered(self, kind: str) -> str:
        self._unnamed[kind] += 1
        return f"{kind}_{self._unnamed[kind]}"

    def _keep(self, frame: pd.DataFrame, name: str) -> None:
        """Save a table's numbers. The published run keeps none, so nbval never compares their last digits."""
        if not (self.folder and self._check_parameters()):
            return
        rows = tidy(frame, name, self._parameters())
        self._save(self.folder / f"{name}.csv", pd.DataFrame(rows).to_csv(index=False).encode())
        if not self._is_script:
            scrap = {"name": name, "data": rows, "encoder": "json", "version": 1}
            _display({SCRAP: scrap}, {"scrapbook": {"name": name, "data": True, "display": False}})

    def _save(self, path: Path, content: bytes) -> None:
        path.parent.mkdir(parents=True, exist_ok=True)
        with atomic(path) as scratch:
            scratch.write_bytes(content)
        if self._is_script:
            print(f"Saved {path}")

    def _parameters(self) -> dict[str, Any]:
        return {name: as_python(value) for name, value in self._watch.values().items()}

    def _given_now(self) -> dict[str, Any]:
        """What this run sets for itself: whatever papermill set, and whatever is not as published."""
        values = self._parameters()
        by_papermill = {name: values[name] for name in self._injected.given if name in values}
        return by_papermill | differing(values, self._published)

    def _check_parameters(self) -> bool:
        """Announce parameters that have changed. The answer is whether this cell's results are for them."""
        given = self._given_now()
        outdated = self._watch.outdated()
        if outdated:
            if self._warned_in_cell != self._watch.cell_number():
                self._warned_in_cell = self._watch.cell_number()
                self._markdown(_warning(outdated), self._note_for_make(given))
            return False
        if repr(given) != repr(self.given):  # nan != nan
            self._announce(given)
        return True

    def _announce(self, given: dict[str, Any]) -> None:
        """Choose the folder for the figures and tables, and say which it is."""
        chosen = os.environ.get("ENDOGAMY_FIGURES")
        own = results_folder(self._name, given)
        self.given = given
        self.folder: Path | None = None
        if chosen:
            self.folder = as_path(chosen)
        elif stage := os.environ.get("ENDOGAMY_RUN_STAGE"):  # `make notebook` moves what it finds there
            self.folder = Path(stage, own)
        elif given or self._is_script:
            self.folder = (project_folder() or Path()) / own

        where = chosen or own.as_posix()
        if given:
            print(f"This run uses {self._changes(given)}.\nIts figures and tables are saved in {where}.")
            self._markdown(EXPERIMENT, self._note_for_make(given))
        elif self.folder:
            print(f"The figures and tables are saved in {where}.")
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


def _display(formats: dict[str, Any], metadata: dict[str, Any] | None) -> None:
    from IPython.display import display

    display(formats, metadata=metadata, raw=True)


def _close(figure: Figure) -> None:
    """Take a figure away from pyplot, which would show it again at the end of the cell."""
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close(figure)


def _warning(outdated: dict[str, set[Setting]]) -> str:
    names = ", ".join(f"`{name}`" for name in sorted(outdated))
    old = sorted(set().union(*outdated.values()))
    settings = ", ".join(f"`{setting.name} = {setting.value}`" for setting in old)
    return (
        f"**This is out of date, and is not saved.** It uses {names}, made with {settings} before "
        "you changed the parameters. Run the cells above again, and then this one."
    )


def _half_size(picture: Image) -> bytes:
    """The picture as a smaller PNG, to be kept inside the notebook."""
    buffer = io.BytesIO()
    picture.reduce(2).save(buffer, "png", compress_level=3)
    return buffer.getvalue()
