"""The result of measuring a set of marriages, as attributes, as text, as plain data and as a picture."""

import math
from dataclasses import asdict, fields, is_dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from endogamy.observed.reporting import headline, text
from endogamy.observed.reporting.findings import Findings

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _plain(value: Any) -> Any:
    """A value made of only what JSON can hold."""
    if isinstance(value, Measurement):
        return value.to_dict()
    if isinstance(value, pd.DataFrame):
        return _plain(value.reset_index().to_dict("records"))
    if is_dataclass(value) and not isinstance(value, type):
        return _plain(asdict(value))
    if isinstance(value, dict):
        return {name: _plain(each) for name, each in value.items()}
    if isinstance(value, tuple | list):
        return list(map(_plain, value))
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value


class Measurement(Findings):
    """What `measure` found. Print it for a report, which begins with the sentences in `lead`.

    Attributes
    ----------
    couples, missing : float
        The couples used, and those left out for want of a status.
    effective_couples : float
        The size of the sample behind the intervals.
    weights : {None, "counts", "survey"}
        What the weights were taken for. If that was unclear, `alternative` is the result for the other kind.
    levels : tuple
        The statuses that occur, lowest first. If `binned`, each is the lowest in its bin.
    order : {"numbers", "given", "file", "alphabetical", None}
        What ranks the levels. If None, the largest come first, and figures that need an order are None,
        NaN or empty.
    table : pandas.DataFrame
        The marriages between levels, wives in rows.
    likely_missing : tuple
        The levels that look like codes for a missing status.
    classes : int or None
        The number of classes, where 1 means that no division was shown.
    boundaries, husband_boundaries : tuple
        The lowest level of each class but the lowest. They differ only with `separate_scales`.
    strengths, index
        As from `find_classes`.
    correlation, same_status, same_status_by_chance : float
        As from `usual_figures`, on the whole table.
    marrying_up, marrying_down : float
        The shares of wives with a higher and a lower husband.
    intervals : ClassIntervals
        A 95% interval for each of the figures of `find_classes` and `usual_figures`.
    barriers, groups, loglinear
        As from `find_barriers`, `group_endogamy` and `loglinear`, in the data's own labels.
    parts : mapping
        A `Measurement` for each value of the column `by_column`. The table `by` has a row for each.
    within_parts : WithinParts or None
        The main figures with chance reckoned within each part, and the effect of pooling the parts.
    notes : tuple of str
        What was skipped, assumed or doubted in reading the data.
    doubts : tuple of str
        The notes that could change the main figures, each with the way to settle it. The `lead` opens
        with them, and so do those of the parts.
    """

    @property
    def lead(self) -> str:
        """The result in a few plain sentences, after any `doubts`."""
        return headline.lead(self)

    def to_dict(self) -> dict[str, Any]:
        """Give everything but the table, ready for JSON.

        Returns
        -------
        dict
            The attributes by name, with the parts under "by". What is undefined or infinite is None.
        """
        stored = [each.name for each in fields(self) if not each.metadata]
        names = ["lead", *stored, "barriers", "groups", "loglinear", "within_parts"]
        data = {name: _plain(getattr(self, name)) for name in names}
        classes = data["intervals"].pop("count")
        data["intervals"] = {"classes": classes, **data["intervals"]}
        data["by"] = [{"label": label, **_plain(part)} for label, part in self.parts.items()]
        return data

    def summary(self) -> str:
        """Write the report.

        Returns
        -------
        str
            What `endogamy measure` prints. Of the notes, it has only the doubts.
        """
        return text.summary(self)

    def __repr__(self) -> str:
        notes = [f"Note: {note}" for note in self.notes if note not in self.doubts]
        return "\n".join([self.summary(), *notes])

    def plot(self) -> "Figure":
        """Draw the result.

        Returns
        -------
        matplotlib.figure.Figure
            The marriage table beside its crossing profile or its groups, or the main figures of the parts.
            Any doubts stand under its title.
        """
        from endogamy.plots import cohorts, couples

        if self.by is None:
            return couples.draw(self)
        odds = pd.concat({name: part.groups for name, part in self.parts.items()})
        figure = cohorts.draw(self.by, odds, ranked=self.order is not None)
        couples.add_doubts(figure, self.doubts)
        return figure
