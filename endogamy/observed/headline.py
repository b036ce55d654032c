"""The plain sentences with which a report begins. None of them says that endogamy is absent."""

import math

import pandas as pd

from endogamy.measures.groups import group_endogamy
from endogamy.observed.cells import quoted
from endogamy.observed.findings import Findings
from endogamy.observed.levels import Label

FEW_LEVELS = 3  # too few for a valley between two peaks, unless a level is all but closed
MOST_GROUPS = 20  # with more levels in order, no single one is worth a sentence
Z = 1.96  # standard errors, for a test at 5%


def status(level: Label) -> str:
    """A level as it is printed."""
    return f"{level:.10g}" if isinstance(level, float) else str(level)


def listed(levels: tuple[Label, ...]) -> str:
    """Levels as a phrase, as in "2, 5 and 7". Text is quoted."""
    *others, last = (quoted([level]) if isinstance(level, str) else status(level) for level in levels)
    return f"{', '.join(others)} and {last}" if others else last


def _odds_ratio(logarithm: float) -> str:
    return f"{float(f'{math.exp(logarithm):.2g}'):,.10g}"


def _percent(share: float) -> str:
    return "over 99%" if 0.99 < share < 1 else f"{share:.0%}"


def _place(found: Findings, boundaries: tuple[Label, ...]) -> str:
    """Where some lines lie, each given by the lowest level above it."""
    if len(boundaries) > 1 or found.binned:
        return f"just below {listed(boundaries)}"
    above = found.levels.index(boundaries[0])
    return f"between {listed(found.levels[above - 1 : above + 1])}"


def _is_ranked(found: Findings) -> bool:
    return found.order not in (None, "alphabetical") and not math.isnan(found.correlation)


def _clear_groups(found: Findings) -> pd.DataFrame:
    """The groups whose intervals lie above 0, even when widened to allow for their number."""
    confidence = 1 - 0.05 / len(found.levels)
    groups = group_endogamy(found.table, couples=found.effective_couples, confidence=confidence)
    return groups[groups["low"] > 0]


def _may_be_luck(found: Findings) -> bool:
    """Whether neither the share married within, nor anything else measured, stands out from chance."""
    alike = _is_ranked(found) and found.correlation**2 * found.effective_couples > Z**2
    divided = found.boundaries or (found.barriers and found.barriers.count)
    if alike or divided or len(_clear_groups(found)):
        return False
    shares = found.table.to_numpy() / found.table.to_numpy().sum()
    wives, husbands, chance = shares.sum(axis=1), shares.sum(axis=0), found.same_status_by_chance
    variance = chance + chance**2 - (wives * husbands) @ (wives + husbands)  # when spouses are shuffled
    return bool((found.same_status - chance) ** 2 < Z**2 * variance / found.effective_couples)


def _headline(found: Findings) -> str:
    couples = f"{found.couples:,.0f} couple" + "s" * (round(found.couples) != 1)
    start = f"In a weighted sample of {couples}" if found.weights == "survey" else f"Of {couples}"
    alike = f"correlation between spouses' statuses is {found.correlation:z.2f}"
    if (found.binned or found.separate_scales) and not math.isnan(found.correlation):
        return f"{start.replace('Of', 'Among')}, the {alike}, where marriage at random would give 0."
    text = f"{start}, {found.same_status:.1%} married within their own "
    text += f"{'status' if found.order else 'group'}, against {found.same_status_by_chance:.1%} "
    text += "expected by chance" + ", a difference small enough to be luck" * _may_be_luck(found)
    if len(found.levels) == 2:
        odds = found.groups["log_odds_ratio"].iloc[0]
        exact = found.table.to_numpy().all()
        return f"{text} (an odds ratio of {_odds_ratio(odds)})." if exact else f"{text}."
    return f"{text}. The {alike}." if _is_ranked(found) else f"{text}."


def _groups(found: Findings) -> str:
    count = len(found.levels)
    if count == 2 or (found.order and count > MOST_GROUPS) or (clear := _clear_groups(found)).empty:
        return ""
    noun, odds = "level" if found.order else "group", clear["log_odds_ratio"]
    share = f"all {count}" if len(clear) == count else f"{len(clear)} of the {count}"
    text, top = f"In-marriage is clearly above chance in {share} {noun}s", odds.idxmax()
    if (odds > odds.max() - 1e-9).sum() > 1:
        return f"{text}."
    name = listed((top,)) if isinstance(top, str) else f"{noun} {status(top)}"
    if math.isfinite(clear["high"][top]):
        name += f" (an odds ratio of {_odds_ratio(odds[top])})"
    return f"{text}, {'and strongest in' if len(clear) > 1 else 'namely'} {name}."


def _barriers(found: Findings) -> str:
    if not (barriers := found.barriers) or not barriers.count:
        return ""
    if not any(barriers.odds):
        if barriers.count == 1:
            return f"No marriage crosses the barrier {_place(found, barriers.boundaries)}."
        return f"There are {barriers.count} barriers, which no marriage crosses."
    least, most = (_percent(1 - pick(barriers.odds)) for pick in (max, min))
    amount = least if least == most else f"{least} to {most}"
    if barriers.count == 1:
        text = f"A barrier {_place(found, barriers.boundaries)} cuts the odds of marrying across it"
    else:
        text = f"There are {barriers.count} barriers, which cut the odds of marrying across them"
    doubt = ", but that depends on how the general liking for a similar spouse is modelled"
    return f"{text} by {amount}{doubt if found.barriers_depend_on_baseline else ''}."


def _classes(found: Findings) -> str:
    if found.classes == len(found.levels):
        return f"Each of the {found.classes} levels forms a class of its own."
    named = len(found.boundaries) <= 3 and found.boundaries == found.husband_boundaries
    where = f", divided {_place(found, found.boundaries)}" if named else ""
    return f"The marriages fall into {found.classes} classes{where}."


def _divisions(found: Findings) -> list[str]:
    """What the order of the statuses adds."""
    if found.order is None:
        return [_groups(found)]
    if found.order == "alphabetical" and len(found.levels) > 2:
        return [_groups(found), "The figures below that need a rank take it from the alphabet."]
    if found.boundaries:
        return [_classes(found), _barriers(found)]
    if found.marrying_up + found.marrying_down == 0:
        return [_groups(found), "No marriage joins two levels."]
    if len(found.levels) <= FEW_LEVELS:
        limit = "separate classes from a narrow band of acceptable spouses"
        return [_groups(found), f"{['Two', 'Three'][len(found.levels) - 2]} levels cannot tell {limit}."]
    if found.barriers is None or found.barriers.count:
        return [_barriers(found)]
    if found.barriers.verdict == "none":
        return [_groups(found), "No single line between statuses stands out as a barrier."]
    return [_groups(found), "These data cannot tell whether any single line between statuses is a barrier."]


def lead(found: Findings) -> str:
    """The main figure, then what can be said of groups, classes and barriers."""
    sentences = [_headline(found), *_divisions(found)]
    if found.likely_missing:
        codes = listed(found.likely_missing)
        sentences.append(f"But {codes} may mean that a status is missing, which would change these figures.")
    return " ".join(filter(None, sentences))
