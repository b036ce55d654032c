"""A report as text that fits a screen. Whatever is cut short here is whole in the JSON."""

import math
import textwrap
from collections.abc import Iterator, Sequence
from typing import Any

from endogamy.measures.barriers import Barriers
from endogamy.observed.reading.cells import counted
from endogamy.observed.reporting.findings import Findings
from endogamy.observed.reporting.headline import FEW_LEVELS, conclusions, warning
from endogamy.observed.reporting.wording import listed, percent, status

WIDTH, MARGIN = 100, 13
MOST_LINES = 2  # boundaries, or barriers, given in full
MOST_LEVELS, MOST_GROUPS = 10, 15  # rows in the table of groups, with an order and without
LONGEST = 28  # letters in a label
LONGEST_ORDER = 40  # letters in an --order that is spelt out
ORDERS = {
    "file": "as in the data, lowest first; give --order for another, or --unordered for no rank",
    "alphabetical": "alphabetical, which is seldom rank; give --order, or --unordered if there is none",
}
KINDS = {"counts": "counts of couples", "survey": "those of a survey"}


def _short(text: str, longest: int = LONGEST) -> str:
    """Long labels often differ only at one end, so the middle goes."""
    if len(text) <= longest:
        return text
    half = longest // 2
    return f"{text[:half]}…{text[1 - half :]}"


def _figure(value: Any, interval: Sequence[Any], form: str = "") -> str:
    """A number in the given format, or else a level, with its interval."""
    if isinstance(value, float) and math.isnan(value):
        return "undefined"
    if form:
        shown, low, high = (format(number, form) for number in (value, *interval))
    else:
        shown, low, high = (_short(status(level)) for level in (value, *interval))
    if shown == low == high or (form and any(map(math.isnan, interval))):
        return shown
    return f"{shown} ({low} to {high})"


def _table(rows: Sequence[Sequence[str]]) -> list[str]:
    """Columns, the first flush left and the rest flush right."""
    columns = zip(*rows, strict=True)
    first_width, *widths = (max(map(len, column)) for column in columns)
    lines = []
    for first, *others in rows:
        cells = [cell.rjust(width) for cell, width in zip(others, widths, strict=True)]
        lines.append("  ".join([first.ljust(max(first_width, MARGIN - 2)), *cells]))
    return lines


def _numeric_order(found: Findings) -> str:
    """Which end of the numbers is the top, and how to make it the other."""
    descending = ",".join(map(status, reversed(found.levels)))
    remedy = "multiply every status by -1"
    # With --order, statuses count by their positions, and a minus sign would pass for an option.
    if found.is_evenly_spaced and len(descending) <= LONGEST_ORDER and "-" not in descending:
        remedy = f"give --order {descending}"
    return f"higher numbers were taken for higher status; to reverse that, {remedy}"


def _sample(found: Findings) -> Iterator[tuple[str, str]]:
    yield "Couples", f"{found.couples:,.0f} used, {found.missing:,.0f} left out for a missing status"
    if found.weights == "survey" or found.effective_couples != found.couples:
        yield "Sample", f"as precise as {counted(found.effective_couples, 'unweighted couple')}"
    count = len(found.levels)
    lowest, highest = _short(status(found.levels[0])), _short(status(found.levels[-1]))
    if found.order is None:
        yield "Status", f"{count} groups in no order"
    elif found.binned:
        yield "Status", f"{count} bins, the lowest from {lowest} and the highest from {highest}"
    else:
        yield "Status", f"{count} levels, from {lowest} (lowest) to {highest} (highest)"
    if found.order == "numbers":
        yield "Order", _numeric_order(found)
    elif found.order in ORDERS:
        yield "Order", ORDERS[found.order]


def _likeness(found: Findings) -> Iterator[tuple[str, str]]:
    intervals, within = found.intervals, found.within_parts
    if within:
        yield "Parts", f"{len(found.parts)}, which the figures here pool unless they say otherwise"
    same = _figure(found.same_status, intervals.same_status, ".1%")
    chance = _figure(found.same_status_by_chance, intervals.same_status_by_chance, ".1%")
    if within:
        chance += f", or {within.same_status_by_chance:.1%} within parts"
    name = "Same status" if found.noun == "level" else f"Same {found.noun}"
    yield name, f"{same}; by chance {chance}"
    if found.order is None:
        return
    if not found.separate_scales:
        up, down = percent(found.marrying_up), percent(found.marrying_down)
        yield "Wives marry", f"up in {up} of couples, down in {down}"
    correlation = _figure(found.correlation, intervals.correlation, "z.3f")
    if within and not math.isnan(within.correlation):
        correlation += f", or {within.correlation:z.3f} within parts"
    yield "Correlation", correlation


def _no_classes(found: Findings) -> str:
    caveat = "which does not rule out endogamy"
    most = found.intervals.count[1]
    if len(found.levels) <= FEW_LEVELS:
        return f"cannot tell from {len(found.levels)} levels, {caveat}"
    if most > 1:
        return f"no division shown, {caveat}; up to {most} in resamples"
    return f"no division shown, {caveat}"


def _classes(found: Findings) -> Iterator[tuple[str, str]]:
    if found.order is None:
        return
    if not found.boundaries:
        yield "Classes", _no_classes(found)
        return
    intervals = found.intervals
    yield "Classes", _figure(found.classes, intervals.count)
    index = _figure(found.index, intervals.index, ".3f")
    yield "Index", f"{index}, on a scale of class endogamy from 0 to 1"
    if len(found.boundaries) > MOST_LINES:
        yield "Boundaries", _short(listed(found.boundaries), WIDTH - MARGIN)
        return
    for k, (wife, husband) in enumerate(zip(found.boundaries, found.husband_boundaries, strict=True)):
        yield "Boundary", _figure(wife, intervals.boundaries[k])
        if found.husband_boundaries != found.boundaries:
            yield "  husbands", _figure(husband, intervals.husband_boundaries[k])
        yield "  strength", _figure(found.strengths[k], intervals.strengths[k], ".2f")


def _factor(found: Findings, barriers: Barriers, k: int) -> str:
    """A barrier's factor on the odds of crossing. A fit can put that at 0 though marriages cross."""
    if barriers.odds[k] == 0 and found.share_across([barriers.boundaries[k]]):
        return "an unknown factor"
    return _figure(barriers.odds[k], barriers.intervals[k], ".2f")


def _many_barriers(barriers: Barriers) -> str:
    least, most = f"{min(barriers.odds):.2f}", f"{max(barriers.odds):.2f}"
    factors = least if least == most else f"{least} to {most}"
    return f"{_short(listed(barriers.boundaries), 34)}; the fit multiplies the odds of crossing by {factors}"


def _barriers(found: Findings) -> Iterator[tuple[str, str]]:
    barriers = found.barriers
    if barriers is None or found.has_few_levels:  # the opening says so
        return
    if barriers.verdict == "none":
        yield "Barriers", "none stands out"
    elif barriers.verdict == "cannot tell":
        yield "Barriers", "cannot tell: the table is too small, or too thin near some line"
    elif barriers.count > MOST_LINES:
        yield "Barriers", _many_barriers(barriers)
    else:
        for k, place in enumerate(barriers.boundaries):
            factor = _factor(found, barriers, k)
            yield "Barrier", f"{_short(status(place))}; it multiplies the odds of crossing by {factor}"


def _groups(found: Findings) -> list[str]:
    if found.separate_scales or (found.binned and len(found.levels) > MOST_LEVELS):
        return []  # a level is then no group that people could marry within
    groups = found.groups[found.groups["people"] > 0]
    most = MOST_LEVELS if found.order else MOST_GROUPS
    place_by_size = groups["people"].rank(method="first", ascending=False)
    shown = groups[place_by_size <= most]
    title = found.noun.title() if len(shown) == len(groups) else f"Largest {len(shown)} of {len(groups)}"
    rows = [[title, "People", "Marry within", "By chance", "Log odds ratio"]]
    for group in shown.itertuples():
        shares = f"{group.in_marriage:.1%}", f"{group.by_chance:.1%}"
        odds = _figure(group.log_odds_ratio, (group.low, group.high), "z.2f")
        rows.append([_short(status(group.Index)), f"{group.people:,.0f}", *shares, odds])
    return _table(rows)


def _fits(found: Findings) -> list[str]:
    fits = found.loglinear
    if fits is None or len(found.levels) == 2:  # then the odds ratio says it all
        return []
    rows = [["Log-linear model", "Deviance", "df", "BIC"]]
    for name, deviance, df, bic in fits.itertuples():
        rows.append([name, f"{deviance:,.1f}", f"{df:,}", f"{bic:z,.1f}"])
    header, *lines = _table(rows)
    is_lowest = fits["bic"] <= fits["bic"].min() + 1e-3
    marked = [f"{line}  lowest" if lowest else line for line, lowest in zip(lines, is_lowest, strict=True)]
    return [header, *marked]


def _decimal(number: float) -> str:
    return "-" if math.isnan(number) else f"{number:z.2f}"


def _strongest_barrier(found: Findings, barriers: Barriers) -> str:
    if not barriers.count:
        return "-" if found.has_few_levels else barriers.verdict
    k = barriers.odds.index(min(barriers.odds))
    return f"{_short(status(barriers.boundaries[k]), 10)}: {_factor(found, barriers, k)}"


def _part(part: Findings, found: Findings) -> Iterator[tuple[str, str]]:
    """The heading and the text of each cell in a part's row."""
    yield "Couples", f"{part.couples:,.0f}"
    yield "Within", f"{part.same_status:.1%}"
    yield "Chance", f"{part.same_status_by_chance:.1%}"
    if part.order is None:
        for group, odds in part.groups["log_odds_ratio"].head(4).items():
            yield _short(status(group), 14), _decimal(odds)
        return
    yield "Up", f"{part.marrying_up:.1%}"
    yield "Down", f"{part.marrying_down:.1%}"
    yield "Corr.", _decimal(part.correlation)
    yield "Classes", str(part.classes) if part.boundaries else "-"
    if part.barriers and not found.has_few_levels:
        yield "Strongest barrier", _strongest_barrier(part, part.barriers)


def _parts(found: Findings) -> list[str]:
    rows = []
    for name, part in found.parts.items():
        headings, cells = zip(*_part(part, found), strict=True)
        rows.append([_short(status(name), 16), *cells])
    return _table([[str(found.by_column), *headings], *rows])


def _key(found: Findings) -> str:
    """What a reader needs to know to read the figures."""
    sentences = ["Brackets hold 95% intervals."]
    if found.shows_any_line:
        sentences.append("A boundary or barrier is named by the lowest status above it.")
    if not found.parts:
        if _groups(found):
            sentences.append("A log odds ratio of 0 is random marriage.")
        if _fits(found):
            sentences.append("The model with the lowest BIC is preferred.")
    elif found.order is None:
        sentences.append("Under each of the largest groups is its log odds ratio of in-marriage.")
    elif found.barriers and not found.has_few_levels:
        sentences.append("Each strongest barrier has its factor on the odds of crossing.")
    return " ".join(sentences)


def _wrapped(text: str, **indents: Any) -> list[str]:
    return textwrap.wrap(text, WIDTH, break_on_hyphens=False, **indents)


def _figures(found: Findings) -> list[str]:
    """The main figures, each after its name."""
    lines = []
    for name, text in [*_sample(found), *_likeness(found), *_classes(found), *_barriers(found)]:
        lines += _wrapped(text, initial_indent=name.ljust(MARGIN), subsequent_indent=" " * MARGIN)
    return lines


def _alternative(found: Findings) -> list[str]:
    other = found.alternative
    if other is None:
        return []
    return _wrapped(f"If the weights are {KINDS[str(other.weights)]} instead: {conclusions(other)}")


def summary(found: Findings) -> str:
    """The lead, the main figures, and then the groups and fits, or else a row for each part."""
    opening = _wrapped(warning(found)) + _wrapped(conclusions(found))
    blocks = [opening, _alternative(found), _figures(found)]
    if found.parts:
        blocks.append(_parts(found))
    else:
        blocks += [_groups(found), _fits(found)]
    blocks.append(_wrapped(_key(found)))
    return "\n\n".join("\n".join(block) for block in blocks if block)
