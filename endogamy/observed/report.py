"""The result of measuring a set of marriages, as attributes, as text, as plain data and as a picture."""

import math
from dataclasses import asdict, fields, is_dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from endogamy.observed import headline, layout
from endogamy.observed.findings import Findings

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _plain(value: Any) -> Any:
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
    return None if isinstance(value, float) and not math.isfinite(value) else value


class Measurement(Findings):
    """What `measure` found. Print it for a report, which begins with the sentences in `lead`.

    `couples` were used, and `missing` were left out for want of a status. `effective_couples` is the
    sample size behind the intervals. `weights` is None, "counts" or "survey"; if that was unclear,
    `alternative` is the result for the other kind.

    `levels` are the statuses that occur, lowest first; if `binned`, each is the lowest in its bin.
    `order` says what ranks them: "numbers", "given", "file" or "alphabetical". If it is None, the largest
    come first, and figures that need an order are None, NaN or empty. `table` counts the marriages
    between levels, wives in rows. Those in `likely_missing` look like codes for a missing status.

    `classes` is the number of classes. `boundaries` has the lowest level of each class but the lowest,
    in the data's own labels; `husband_boundaries` differs from it only with `separate_scales`.
    `strengths` and `index` are those of `find_classes`, and `correlation`, `same_status` and
    `same_status_by_chance` those of `usual_figures`. `intervals` has a 95% interval for each.
    `marrying_up` and `marrying_down` are the shares of wives with a higher and a lower husband.
    See also `barriers`, `groups` and `loglinear`.

    `parts` has a `Measurement` for each value of the column `by_column`, and `by` a row for each.
    `notes` says what was skipped or assumed in reading the data.
    """

    @property
    def lead(self) -> str:
        """The result in a few plain sentences."""
        return headline.lead(self)

    def to_dict(self) -> dict[str, Any]:
        """Everything but the table and the notes, ready for JSON. What is undefined or infinite is None."""
        names = [each.name for each in fields(self) if not each.metadata]
        data = _plain(
            {name: getattr(self, name) for name in ["lead", *names, "barriers", "groups", "loglinear"]}
        )
        data["intervals"] = {"classes": data["intervals"].pop("count"), **data["intervals"]}
        return data | {"by": [{"label": name, **_plain(part)} for name, part in self.parts.items()]}

    def summary(self) -> str:
        """The report, without the notes."""
        return layout.summary(self)

    def __repr__(self) -> str:
        return "\n".join([self.summary(), *(f"Note: {note}" for note in self.notes)])

    def plot(self) -> "Figure":
        """The marriage table beside its crossing profile or its groups, or the main figures of the parts."""
        from endogamy.plots import cohorts, couples

        if self.by is None:
            return couples.draw(self)
        odds = pd.concat({name: part.groups for name, part in self.parts.items()})
        return cohorts.draw(self.by, odds, ranked=self.order is not None)
