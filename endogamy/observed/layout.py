"""A report as text that fits a screen. Whatever is cut short here is whole in the JSON."""

import math
import textwrap
from collections.abc import Iterator, Sequence
from typing import Any

from endogamy.observed.findings import Findings
from endogamy.observed.headline import FEW_LEVELS, lead, listed, status

WIDTH, MARGIN = 100, 13
MOST_LINES = 2  # boundaries, or barriers, given in full
MOST_LEVELS, MOST_GROUPS = 10, 15  # rows in the table of groups, with an order and without
LONGEST = 28  # letters in a label
ORDERS = {
    "file": "as in the data, lowest first; give --order for another, or --unordered for no rank",
    "alphabetical": "alphabetical, which is seldom rank; give --order, or --unordered if there is none",
}
KINDS = {"counts": "counts of couples", "survey": "survey weights"}


def _short(text: str, longest: int = LONGEST) -> str:
    """Long labels often differ only at one end, so the middle goes."""
    half = longest // 2
    return text if len(text) <= longest else f"{text[:half]}…{text[1 - half :]}"


def _figure(value: Any, interval: Sequence[Any], form: str = "") -> str:
    if isinstance(value, float) and math.isnan(value):
        return "undefined"
    shown, low, high = (format(x, form) if form else _short(status(x)) for x in (value, *interval))
    return shown if shown == low == high else f"{shown} ({low} to {high})"


def _table(rows: Sequence[Sequence[str]]) -> list[str]:
    """Columns, the first flush left and the rest flush right."""
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    return [
        "  ".join([row[0].ljust(max(first, MARGIN - 2)), *map(str.rjust, row[1:], widths)]) for row in rows
    ]


def _sample(found: Findings) -> Iterator[tuple[str, str]]:
    yield "Couples", f"{found.couples:,.0f} used, {found.missing:,.0f} left out for a missing status"
    if found.weights == "survey" or found.effective_couples != found.couples:
        yield "Sample", f"as precise as {found.effective_couples:,.0f} unweighted couples"
    count, lowest, highest = len(found.levels), *(_short(status(found.levels[i])) for i in (0, -1))
    if found.order is None:
        yield "Status", f"{count} groups in no order"
    elif found.binned:
        yield "Status", f"{count} bins, the first from {lowest} and the last from {highest}"
    else:
        yield "Status", f"{count} levels, from {lowest} to {highest}"
    if found.order in ORDERS:
        yield "Order", ORDERS[found.order]


def _likeness(found: Findings) -> Iterator[tuple[str, str]]:
    spread = found.intervals
    same = _figure(found.same_status, spread.same_status, ".1%")
    chance = _figure(found.same_status_by_chance, spread.same_status_by_chance, ".1%")
    yield (
        "Same bin" if found.binned else "Same status" if found.order else "Same group",
        f"{same}; by chance {chance}",
    )
    if found.order:
        if not found.separate_scales:
            yield (
                "Wives marry",
                f"up in {found.marrying_up:.1%} of couples, down in {found.marrying_down:.1%}",
            )
        yield "Correlation", _figure(found.correlation, spread.correlation, ".3f")


def _classes(found: Findings) -> Iterator[tuple[str, str]]:
    spread = found.intervals
    if not found.boundaries:
        coarse = len(found.levels) <= FEW_LEVELS
        why = f"cannot tell from {len(found.levels)} levels" if coarse else "no division shown"
        doubt = f"; up to {spread.count[1]} in resamples" if spread.count[1] > 1 and not coarse else ""
        yield "Classes", f"{why}, which does not rule out endogamy{doubt}"
        return
    yield "Classes", _figure(found.classes, spread.count)
    yield "Index", f"{_figure(found.index, spread.index, '.3f')}, on a scale of class endogamy from 0 to 1"
    if len(found.boundaries) > MOST_LINES:
        yield "Boundaries", _short(listed(found.boundaries), WIDTH - MARGIN)
        return
    for k, (wife, husband) in enumerate(zip(found.boundaries, found.husband_boundaries, strict=True)):
        yield "Boundary", _figure(wife, spread.boundaries[k])
        if found.husband_boundaries != found.boundaries:
            yield "  husbands", _figure(husband, spread.husband_boundaries[k])
        yield "  strength", _figure(found.strengths[k], spread.strengths[k], ".2f")


def _barriers(found: Findings) -> Iterator[tuple[str, str]]:
    if not (barriers := found.barriers):
        return
    if not barriers.count:
        unclear = "cannot tell: the table is too coarse, too small or empty near some line"
        yield "Barriers", "none stands out" if barriers.verdict == "none" else unclear
    elif barriers.count > MOST_LINES:
        odds = " to ".join(dict.fromkeys(f"{pick(barriers.odds):.2f}" for pick in (min, max)))
        yield (
            "Barriers",
            f"{_short(listed(barriers.boundaries), 34)}; they multiply the odds of crossing by {odds}",
        )
    else:
        for place, factor, interval in zip(
            barriers.boundaries, barriers.odds, barriers.intervals, strict=True
        ):
            odds = f"multiplies the odds of crossing by {_figure(factor, interval, '.2f')}"
            yield "Barrier", f"{_short(status(place))}; it {odds}"


def _groups(found: Findings) -> list[str]:
    if found.separate_scales or (found.binned and len(found.levels) > MOST_LEVELS):
        return []  # a level is then no group that people could marry within
    groups = found.groups[found.groups["people"] > 0]
    most = MOST_LEVELS if found.order else MOST_GROUPS
    shown = groups[groups["people"].rank(method="first", ascending=False) <= most]
    noun = "Bin" if found.binned else "Level" if found.order else "Group"
    title = noun if len(shown) == len(groups) else f"Largest {len(shown)} of {len(groups)}"
    rows = [[title, "People", "Marry within", "By chance", "Log odds ratio"]]
    for name, (people, within, chance, odds, *limits) in zip(shown.index, shown.to_numpy(), strict=True):
        figures = f"{people:,.0f}", f"{within:.1%}", f"{chance:.1%}", _figure(odds, limits, ".2f")
        rows.append([_short(status(name)), *figures])
    return _table(rows)


def _fits(found: Findings) -> list[str]:
    if (fits := found.loglinear) is None or len(found.levels) == 2:  # then the odds ratio says it all
        return []
    rows = [
        [name, f"{deviance:,.1f}", f"{df:,}", f"{bic:z,.1f}"] for name, deviance, df, bic in fits.itertuples()
    ]
    lines = _table([["Log-linear model", "Deviance", "df", "BIC"], *rows])
    for i in (fits["bic"] <= fits["bic"].min() + 1e-3).to_numpy().nonzero()[0]:
        lines[i + 1] += "  lowest"
    return lines


def _parts(found: Findings) -> list[str]:
    assert found.by is not None
    rows = []
    for (name, part), row in zip(found.parts.items(), found.by.to_dict("records"), strict=True):
        cells = {str(found.by_column): _short(status(name), 16), "Couples": f"{part.couples:,.0f}"}
        cells |= {"Within": f"{part.same_status:.1%}", "Chance": f"{part.same_status_by_chance:.1%}"}
        if found.order is None:
            for group in found.levels[:4]:
                odds = part.groups["log_odds_ratio"][group]
                cells[_short(status(group), 14) + " " * (group in cells)] = f"{odds:.2f}"
        else:
            cells |= {"Up": f"{part.marrying_up:.1%}", "Down": f"{part.marrying_down:.1%}"}
            cells |= {
                "Corr.": f"{part.correlation:.2f}",
                "Classes": str(part.classes if part.boundaries else "-"),
            }
        if part.barriers and part.barriers.count:
            place = min(zip(part.barriers.odds, part.barriers.boundaries, strict=True))[1]
            factor = _figure(row["odds"], (row["odds_low"], row["odds_high"]), ".2f")
            cells["Strongest barrier"] = f"{_short(status(place), 10)}: {factor}"
        elif part.barriers:
            cells["Strongest barrier"] = part.barriers.verdict
        rows.append(["-" if text == "nan" else text for text in cells.values()])
    return _table([list(cells), *rows])


def _key(found: Findings) -> str:
    """What a reader needs to know to read the figures."""
    parts = ["Brackets hold 95% intervals."]
    if found.boundaries or (found.barriers and found.barriers.count):
        parts.append("A boundary or barrier is named by the lowest status above it.")
    if found.parts and found.order is None:
        parts.append("Under each of the largest groups is its log odds ratio of in-marriage.")
    elif not found.parts and _groups(found):
        parts.append("A log odds ratio of 0 is random marriage.")
    elif found.parts and found.barriers:
        parts.append("Each strongest barrier has its factor on the odds of crossing.")
    if not found.parts and _fits(found):
        parts.append("The model with the lowest BIC is preferred.")
    return " ".join(parts)


def _wrapped(text: str) -> list[str]:
    return textwrap.wrap(text, WIDTH, break_on_hyphens=False)


def summary(found: Findings) -> str:
    """The lead, the main figures, and then the groups and fits, or else a row for each part."""
    figures = [
        *_sample(found),
        *_likeness(found),
        *(_classes(found) if found.order else ()),
        *_barriers(found),
    ]
    blocks = [_wrapped(lead(found))]
    if other := found.alternative:
        taken, instead = KINDS[str(found.weights)], KINDS[str(other.weights)]
        doubt = f"That takes the weights for {taken}, but they may be {instead}"
        blocks.append(_wrapped(f"{doubt} (--weight-kind settles it). If so: {lead(other)}"))
    blocks.append([name.ljust(MARGIN) + text for name, text in figures])
    if found.parts:
        blocks.append(_parts(found))
    else:
        blocks += [_groups(found), _fits(found)]
    return "\n\n".join("\n".join(block) for block in [*blocks, _wrapped(_key(found))] if block)
