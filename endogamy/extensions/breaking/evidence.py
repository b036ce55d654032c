"""How often a claim held, and the report of a search for a break."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import pandas as pd

TAIL = 0.025  # on each side of a 95% interval
MOST_REASONS_SHOWN = 3


class Evidence(NamedTuple):
    """How a claim fared in some runs of one setting.

    Attributes
    ----------
    held : int
        The runs in which the claim held.
    runs : int
        All the runs.
    stalled : int
        Those that ended early, because no marriage was possible any more.
    """

    held: int
    runs: int
    stalled: int = 0

    @property
    def interval(self) -> tuple[float, float]:
        """Clopper and Pearson's exact 95% interval for the chance that the claim holds in a run."""
        from endogamy.measures.intervals import share_interval  # slow, and every command loads this module

        return share_interval(self.held, self.runs)

    def __str__(self) -> str:
        low, high = self.interval
        stalls = f", {self.stalled} stalled" if self.stalled else ""
        return f"{self.held} of {self.runs} ({low:.0%} to {high:.0%}){stalls}"


@dataclass(frozen=True)
class Break:
    """What `break_claim` found. Print it for a summary.

    Attributes
    ----------
    verdict : str
        - "confirmed": the search found a break, and fresh runs bear it out
        - "not confirmed": the search found one, but fresh runs do not
        - "no break found": which does not prove that there is none
        - "not established": the claim does not clearly hold for the model as given, so there was no search
    changes : dict
        The parameters that the break changes, with their new values.
    distance : int or None
        The number of steps along the ranges that those changes take.
    before, after : Evidence
        From fresh runs, without and with the changes. `after` is None if no break was found.
    exhaustive : bool
        Whether every setting nearer than `distance` was tried, or with no break every one in the ranges,
        apart from those passed over.
    tried : pandas.DataFrame
        The settings that were run, in order.
    passed_over : pandas.DataFrame
        The settings that the search came to but that cannot be run, each with its `reason`.
    """

    verdict: str
    changes: dict[str, Any]
    distance: int | None
    before: Evidence
    after: Evidence | None
    exhaustive: bool
    tried: pd.DataFrame = field(repr=False, compare=False)
    passed_over: pd.DataFrame = field(default_factory=pd.DataFrame, repr=False, compare=False)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A result that release 1.0.0 or 1.1.0 pickled has no `passed_over`."""
        vars(self).update({"passed_over": pd.DataFrame()} | state)

    def __str__(self) -> str:
        lines = [f"{self.verdict.capitalize()}. As given, the claim held in {self.before} fresh runs."]
        if self.after:
            changes = ", ".join(f"{name} = {value}" for name, value in self.changes.items())
            lines.append(f"With {changes} (distance {self.distance}) it held in {self.after}.")
        if len(self.tried):
            reach = "including" if self.exhaustive else "not including"
            scope = "nearer one" if self.after else "one in the ranges"
            proviso = " that can be run" if len(self.passed_over) else ""
            lines.append(f"Settings tried: {len(self.tried):,}, {reach} every {scope}{proviso}.")
        if len(self.passed_over):
            lines.append(f"Settings passed over, as they cannot be run: {len(self.passed_over):,}.")
            reasons = self.passed_over["reason"].unique()
            lines += [f"  {reason}" for reason in reasons[:MOST_REASONS_SHOWN]]
            if len(reasons) > MOST_REASONS_SHOWN:
                lines.append("  The other reasons are in 'passed_over'.")
        return "\n".join(lines)
