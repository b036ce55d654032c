"""The plain sentences with which a report begins.

They describe the table. None says why people married so, or that endogamy is absent.
`benchmarks/report_errors.py` lists every one, with the data on which it would be false.
"""

import math

import numpy as np

from endogamy.observed.findings import Findings
from endogamy.observed.levels import Label
from endogamy.observed.wording import listed, odds_ratio, percent, status

FEW_LEVELS = 3  # too few for a valley between two peaks, unless a level is all but closed
MOST_GROUPS = 20  # with more levels in order, no single one is worth a sentence
FINE_LEVELS = 50  # on fewer, a gap can pass for a barrier
CORRELATION = "correlation between spouses' statuses"


def _couples(found: Findings) -> str:
    return "1 couple" if round(found.couples) == 1 else f"{found.couples:,.0f} couples"


def _sample(found: Findings) -> str:
    return f"a weighted sample of {_couples(found)}" if found.weights == "survey" else _couples(found)


def _each_part(found: Findings) -> str:
    return f"within each {listed((str(found.by_column),))}"


def _correlation(found: Findings) -> str:
    """The end of a sentence on the correlation, or nothing if there is none to give."""
    within = found.within_parts
    if not found.is_ranked:
        return ""
    if within is None:
        return f"{CORRELATION} is {found.correlation:z.2f}"
    if math.isnan(within.correlation):
        return ""
    return f"{CORRELATION} averages {within.correlation:z.2f} {_each_part(found)}"


def _share_within(found: Findings) -> str:
    """The share married within their own status, against chance."""
    figures = found.within_parts or found
    start = f"In {_sample(found)}" if found.weights == "survey" else f"Of {_sample(found)}"
    share = percent(figures.same_status)
    in_no_part = found.couples - sum(part.couples for part in found.parts.values())
    if found.within_parts and in_no_part > 0.5:
        share += f" of those with a known {listed((str(found.by_column),))}"
    kind = "status" if found.order else "group"
    text = f"{start}, {share} married within their own {kind}, "
    text += f"against {percent(figures.same_status_by_chance)} expected by chance"
    if found.within_parts:
        text += f" {_each_part(found)}"
    if found.may_be_luck:
        text += ", a difference small enough to be luck"
    if len(found.levels) == 2 and found.table.to_numpy().all() and not found.within_parts:
        text += f" ({odds_ratio(found.groups['log_odds_ratio'].iloc[0])})"
    return f"{text}."


def _likeness(found: Findings) -> list[str]:
    correlation = _correlation(found)
    if correlation and not found.shares_levels:
        return [f"Among {_sample(found)}, the {correlation}, where marriage at random would give 0."]
    if correlation and len(found.levels) > 2:
        return [_share_within(found), f"The {correlation}."]
    return [_share_within(found)]


def _pooling(found: Findings) -> str:
    within = found.within_parts
    if within is None or within.pooling is None:
        return ""
    pooled = []
    if found.shares_levels or not found.is_ranked:
        pooled.append(f"{percent(found.same_status_by_chance)} by chance")
    if found.is_ranked:
        pooled.append(f"a correlation of {found.correlation:z.2f}")
    effect = "makes all or most of" if within.pooling == "makes" else "inflates"
    return f"Pooling the parts {effect} the likeness of spouses: together they give {' and '.join(pooled)}."


def _group_name(found: Findings, position: int) -> str:
    """A group, with its odds ratio if that is not pooled over parts and does not rest on an empty cell."""
    label, row = found.levels[position], found.groups.iloc[position]
    name = listed((label,)) if isinstance(label, str) else f"{found.noun} {status(label)}"
    if math.isfinite(row["high"]) and not found.within_parts:
        name += f" ({odds_ratio(row['log_odds_ratio'])})"
    return name


def _groups(found: Findings) -> str:
    count = len(found.levels)
    too_many = found.order is not None and count > MOST_GROUPS
    if count == 2 or too_many or found.separate_scales or not found.clear_groups:
        return ""
    clear = found.clear_groups
    how_many = f"all {count}" if len(clear) == count else f"{len(clear)} of the {count}"
    text = f"In-marriage is clearly above chance in {how_many} {found.noun}s"
    if len(clear) == 1:
        return f"{text}, namely {_group_name(found, clear[0])}."
    if found.strongest_group is not None:
        return f"{text}, and of these strongest in {_group_name(found, found.strongest_group)}."
    return f"{text}."


def _closed(found: Findings) -> str:
    table = found.table.to_numpy()
    is_closed = np.count_nonzero(table) == np.count_nonzero(table.diagonal())
    return f"No marriage joins two {found.noun}s." if is_closed else ""


def _place(found: Findings, boundaries: tuple[Label, ...]) -> str:
    """Where some lines lie, each given by the lowest level above it."""
    if len(boundaries) > 1 or found.binned:
        return f"just below {listed(boundaries)}"
    above = found.levels.index(boundaries[0])
    return f"between {listed(found.levels[above - 1 : above + 1])}"


def _classes(found: Findings) -> str:
    if not found.boundaries:
        return ""
    if found.classes == len(found.levels):
        return f"Each of the {found.classes} levels forms a class of its own."
    if len(found.boundaries) <= 3 and found.boundaries == found.husband_boundaries:
        return f"The marriages fall into {found.classes} classes, divided {_place(found, found.boundaries)}."
    return f"The marriages fall into {found.classes} classes."


def _why_a_line_is_ambiguous(found: Findings) -> str:
    """What keeps a barrier from being told from a gap on this scale, or nothing."""
    if found.binned:
        return "In bins of equal numbers"
    if found.order != "numbers":
        return "On ranks that are only ordered"
    if len(found.levels) < FINE_LEVELS:
        return f"On only {len(found.levels)} levels"
    steps = np.diff(np.array(found.levels, dtype=float))
    if not np.allclose(steps, steps[0], atol=0):
        return "On unevenly spaced levels"
    return ""


def _barriers(found: Findings) -> str:
    """The lines that `find_barriers` found. They are called barriers only where they cannot be gaps."""
    barriers = found.barriers
    if barriers is None or not barriers.count:
        return ""
    noun = "line" if _why_a_line_is_ambiguous(found) else "barrier"
    if barriers.count == 1:
        lines = f"the {noun} {_place(found, barriers.boundaries)}"
    else:
        lines = f"{barriers.count} {noun}s"

    crossed = [found.crosses(boundary) for boundary in barriers.boundaries]
    if not any(crossed):
        return f"No marriage crosses {lines}."
    reductions = []
    for odds, is_crossed in zip(barriers.odds, crossed, strict=True):
        # A fit can round to odds of 0, but only a count can say that nobody crossed.
        reductions.append(min(1 - odds, 0.999) if is_crossed else 1)
    least, most = percent(min(reductions), 0), percent(max(reductions), 0)
    amount = least if least == most else f"{least} to {most}"
    text = f"Across {lines}, the odds of a marriage are {amount} lower than the rest of the table suggests"
    if found.barriers_depend_on_baseline:
        text += ", but that depends on how the rest is modelled"
    return f"{text}."


def _verdict(found: Findings) -> str:
    """What can be said where no barrier was found."""
    if len(found.levels) <= FEW_LEVELS and not found.boundaries:
        count = "Two" if len(found.levels) == 2 else "Three"
        return f"{count} levels cannot tell separate classes from spouses who are merely alike."
    if found.barriers is None or found.barriers.count:
        return ""
    if found.barriers.verdict == "none":
        return "No single line between statuses stands out as a barrier."
    return "These data cannot tell whether any single line between statuses is a barrier."


def _barrier_or_gap(found: Findings) -> str:
    why = _why_a_line_is_ambiguous(found)
    if not why:
        return ""
    text = f"{why}, a line may be a barrier or a gap (a stretch of status that few people hold)"
    return f"{text}." if found.has_lines else f"{text}, and either may go unseen."


def _lines(found: Findings) -> list[str]:
    """The classes and barriers. In a table of several parts, they may come from pooling."""
    sentences = [_classes(found), _barriers(found)]
    if found.within_parts is None:
        return sentences
    if found.within_parts.pooling == "makes":
        return ["The lines given below are those of the pooled table."]
    if any(part.has_lines for part in found.parts.values()):
        return [*sentences, "That is with the parts pooled."]
    return [*sentences, "That is with the parts pooled, and no part shows a line by itself."]


def _undecided_parts(found: Findings) -> str:
    if found.within_parts is None or found.barriers is None or found.barriers.verdict == "cannot tell":
        return ""
    verdicts = [part.barriers.verdict for part in found.parts.values() if part.barriers]
    undecided = verdicts.count("cannot tell")
    if not undecided:
        return ""
    return f"In {undecided} of the {len(verdicts)} parts, the data cannot tell whether there is a barrier."


def _divisions(found: Findings) -> list[str]:
    """What can be said of groups, and then what an order adds."""
    groups = [_groups(found), _closed(found)]
    if found.order is None:
        return groups
    doubts = [_verdict(found), _undecided_parts(found), _barrier_or_gap(found)]
    if found.order == "alphabetical" and len(found.levels) > 2:
        return [*groups, "The figures that need a rank take it from the alphabet.", *doubts]
    if found.has_lines:
        return [*_lines(found), *doubts]
    return [*groups, *doubts]


def _likely_missing(found: Findings) -> str:
    if not found.likely_missing:
        return ""
    codes = listed(found.likely_missing)
    return f"But {codes} may mean that a status is missing, which would change these figures."


def lead(found: Findings) -> str:
    """The main figure, then what can be said of pooling, groups, classes and barriers."""
    sentences = [*_likeness(found), _pooling(found), *_divisions(found), _likely_missing(found)]
    return " ".join(filter(None, sentences))
