"""Choose the sentences with which a report opens, and fill their blanks."""

import math

import numpy as np

from endogamy.observed.reading.cells import Label, counted
from endogamy.observed.reporting.findings import Findings
from endogamy.observed.reporting.sentences import Sentence
from endogamy.observed.reporting.wording import listed, odds_ratio, percent, some_of, status

FEW_LEVELS = 3  # too few for a valley between two peaks, unless a level is all but closed
MOST_GROUPS = 20  # with more levels in order, no single one is worth a sentence
MOST_PLACES = 3  # more lines than this are only counted
VERY_ALIKE = 0.85  # above this correlation, a smooth band of marriages often shows false lines


def _sample(found: Findings) -> str:
    couples = counted(found.couples, "couple")
    if found.weights == "survey":
        return f"a weighted sample of {couples}"
    return couples


def _by_column(found: Findings) -> str:
    return listed((str(found.by_column),))


def _correlation(found: Findings) -> str:
    """What the correlation is, or nothing if there is none to give."""
    within = found.within_parts
    if not found.is_ranked:
        return ""
    if within is None:
        return f"is {found.correlation:z.2f}"
    if math.isnan(within.correlation):
        return ""
    return f"averages {within.correlation:z.2f} within each {_by_column(found)}"


def _share_within(found: Findings) -> str:
    """The share married within their own status, against chance."""
    figures = found.within_parts or found
    share, end = percent(figures.same_status), ""
    if found.within_parts:
        end += f" within each {_by_column(found)}"
        in_no_part = found.couples - sum(part.couples for part in found.parts.values())
        if in_no_part > 0.5:
            share += f" of those with a known {_by_column(found)}"
    if found.may_be_luck and 0 < figures.same_status_by_chance < 1:  # or nothing else could have happened
        end += Sentence.LUCK
    if len(found.levels) == 2 and found.table.to_numpy().all() and not found.within_parts:
        end += f" ({odds_ratio(found.groups['log_odds_ratio'].iloc[0])})"
    start = "In" if found.weights == "survey" else "Of"
    return Sentence.SHARE_WITHIN.format(
        sample=f"{start} {_sample(found)}",
        share=share,
        kind="status" if found.order else "group",
        chance=percent(figures.same_status_by_chance),
        end=end,
    )


def _likeness(found: Findings) -> list[str]:
    correlation = _correlation(found)
    if correlation and not found.shares_levels:
        return [Sentence.ONLY_CORRELATION.format(sample=_sample(found), amount=correlation)]
    if correlation and len(found.levels) > 2:
        return [_share_within(found), Sentence.CORRELATION.format(amount=correlation)]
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
    sentence = Sentence.POOLING_MAKES if within.pooling == "makes" else Sentence.POOLING_INFLATES
    return sentence.format(figures=" and ".join(pooled))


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
    clear, end = found.clear_groups, ""
    if len(clear) == 1:
        end = Sentence.ONLY_GROUP.format(group=_group_name(found, clear[0]))
    elif found.strongest_group is not None:
        end = Sentence.STRONGEST_GROUP.format(group=_group_name(found, found.strongest_group))
    return Sentence.CLEAR_GROUPS.format(groups=some_of(len(clear), count, f"{found.noun}s"), end=end)


def _closed(found: Findings) -> str:
    table = found.table.to_numpy()
    if np.count_nonzero(table) > np.count_nonzero(table.diagonal()):
        return ""
    return Sentence.ALL_CLOSED.format(groups=f"{found.noun}s")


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
        return Sentence.CLASS_FOR_EACH_LEVEL.format(count=found.classes)
    end = ""
    if len(found.boundaries) <= MOST_PLACES and found.boundaries == found.husband_boundaries:
        end = f", divided {_place(found, found.boundaries)}"
    return Sentence.CLASSES.format(count=found.classes, end=end)


def _named_lines(found: Findings, boundaries: list[Label], several: str) -> str:
    """Lines by their places, or else by their number after the words `several`."""
    if len(boundaries) > MOST_PLACES:
        return f"{several} {len(boundaries)} lines".strip()
    noun = "lines" if len(boundaries) > 1 else "line"
    return f"the {noun} {_place(found, tuple(boundaries))}"


def _shortfall(found: Findings, odds: dict[Label, float]) -> str:
    """By how much some lines lower the odds of a marriage."""
    least, most = percent(1 - max(odds.values()), 0), percent(1 - min(odds.values()), 0)
    return Sentence.SHORTFALL.format(
        lines=_named_lines(found, list(odds), "each of"),
        amount=least if least == most else f"{least} to {most}",
        end=Sentence.DEPENDS_ON_BASELINE if found.barriers_depend_on_baseline else "",
    )


def _unmeasured(found: Findings, boundaries: list[Label]) -> str:
    """Lines whose fitted odds are 0 though marriages cross them, as when all cross in one direction."""
    share = found.share_across(boundaries)
    crossing = share * found.couples
    couples = f"{percent(share)} of the couples"
    if found.weights != "survey" and crossing > 0.5:
        couples = f"{crossing:,.0f} of the {found.couples:,.0f} couples"
    return Sentence.UNMEASURED.format(lines=_named_lines(found, boundaries, ""), couples=couples)


def _barriers(found: Findings) -> list[str]:
    """The lines that `find_barriers` found. Only a count can say that nobody crossed one."""
    if found.barriers is None:
        return []
    uncrossed: list[Label] = []
    unmeasured: list[Label] = []
    measured: dict[Label, float] = {}
    for boundary, odds in zip(found.barriers.boundaries, found.barriers.odds, strict=True):
        if not found.share_across([boundary]):
            uncrossed.append(boundary)
        elif odds == 0:
            unmeasured.append(boundary)
        else:
            measured[boundary] = odds
    sentences = []
    if uncrossed:
        sentences.append(Sentence.UNCROSSED.format(lines=_named_lines(found, uncrossed, "any of")))
    if measured:
        sentences.append(_shortfall(found, measured))
    if unmeasured:
        sentences.append(_unmeasured(found, unmeasured))
    return sentences


def _verdicts_of_parts(found: Findings) -> list[str]:
    if found.within_parts is None:
        return []
    return [part.barriers.verdict for part in found.parts.values() if part.barriers]


def _few_levels(found: Findings) -> str:
    if len(found.levels) > FEW_LEVELS or found.boundaries:
        return ""
    return Sentence.FEW_LEVELS.format(count="Two" if len(found.levels) == 2 else "Three")


def _verdict(found: Findings) -> str:
    """What can be said where no barrier was found."""
    if found.barriers is None or found.barriers.count:
        return ""
    if found.has_few_levels:
        return Sentence.TOO_COARSE.format(where="")
    if found.barriers.verdict == "cannot tell":
        return Sentence.CANNOT_TELL
    if "barriers" in _verdicts_of_parts(found):  # pooling has hidden them
        return ""
    return Sentence.NO_BARRIER


def _lines_come_from_pooling(found: Findings) -> bool:
    if found.within_parts is None or found.within_parts.pooling != "makes":
        return False
    return not any(part.has_clear_lines for part in found.parts.values())


def _lines_of_parts(found: Findings) -> str:
    """Whether the parts bear out what was said of the lines in the pooled table."""
    if found.within_parts is None:
        return ""
    with_lines = sum(part.has_clear_lines for part in found.parts.values())
    if with_lines:
        return Sentence.PARTS_HAVE_LINES.format(parts=some_of(with_lines, len(found.parts), "parts"))
    if found.has_lines:
        return Sentence.NO_PART_HAS_A_LINE
    return ""


def _undecided_parts(found: Findings) -> list[str]:
    """The parts in which barriers could not be judged, unless that was said of the whole."""
    if found.barriers is None or found.has_few_levels:
        return []
    total, sentences = len(found.parts), []
    coarse = sum(part.has_few_levels for part in found.parts.values())
    undecided = _verdicts_of_parts(found).count("cannot tell") - coarse
    if coarse and found.within_parts:
        sentences.append(Sentence.TOO_COARSE.format(where=f" in {some_of(coarse, total, 'parts')}"))
    if undecided > 0 and _verdict(found) != Sentence.CANNOT_TELL:
        sentences.append(Sentence.PARTS_CANNOT_TELL.format(parts=some_of(undecided, total, "parts")))
    return sentences


def _very_alike(found: Findings) -> str:
    """A doubt about the lines, unless no marriage crosses any of them."""
    lines = [*found.boundaries, *(found.barriers.boundaries if found.barriers else ())]
    if found.correlation > VERY_ALIKE and found.share_across(lines):
        return Sentence.VERY_ALIKE
    return ""


def _divisions(found: Findings) -> list[str]:
    """What can be said of groups, and then what an order adds."""
    if found.order is None:
        return [_groups(found), _closed(found)]
    if found.order == "alphabetical" and len(found.levels) > 2:
        sentences = [_groups(found), _closed(found), _few_levels(found), _verdict(found)]
    elif not found.has_lines:
        sentences = [
            _groups(found),
            _closed(found),
            _few_levels(found),
            _verdict(found),
            _lines_of_parts(found),
        ]
    elif _lines_come_from_pooling(found):
        sentences = [Sentence.POOLED_LINES_BELOW, _verdict(found)]
    else:
        lines = [_classes(found), *_barriers(found)]
        sentences = [*lines, _very_alike(found), _verdict(found), _lines_of_parts(found)]
    return [*sentences, *_undecided_parts(found)]


def conclusions(found: Findings) -> str:
    """The main figure, then what can be said of pooling, groups, classes and barriers."""
    has_no_figure = found.same_status_by_chance == 0 and not _correlation(found)
    if found.is_incomparable or has_no_figure:
        sentences = [Sentence.NOTHING_SHARED.format(sample=_sample(found))]
    else:
        sentences = [*_likeness(found), _pooling(found), *_divisions(found)]
    if found.shows_any_line:
        sentences.append(Sentence.BARRIER_OR_GAP)
    return " ".join(filter(None, sentences))


def warning(found: Findings) -> str:
    """Every doubt that could change the figures, or nothing."""
    return " ".join([Sentence.IN_DOUBT, *found.doubts]) if found.doubts else ""


def lead(found: Findings) -> str:
    """The report's opening."""
    return f"{warning(found)} {conclusions(found)}".lstrip()
