"""Signs that data which read without fault are not what they seem. Most become doubts."""

import re
import shlex
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from itertools import chain

import numpy as np
import pandas as pd

from endogamy.observed import missing_codes, one_sex, repeats
from endogamy.observed.levels import Levels
from endogamy.observed.reading import vocabulary
from endogamy.observed.reading.cells import Label, key, label, quoted
from endogamy.observed.reading.labels import unaccented
from endogamy.observed.reading.recoding import option_for
from endogamy.observed.reading.source import Reading
from endogamy.observed.reading.value_labels import clash_text
from endogamy.observed.reporting.findings import Findings
from endogamy.observed.reporting.wording import listed

SMALL_SAMPLE = 200
MOST_SHOWN = 4  # labels of one sex


def _missing_option(statuses: tuple[Label, ...]) -> str:
    """The option as the user would type it. A lone argument is split at commas, unless it is quoted."""
    texts = list(map(label, statuses))
    if len(texts) == 1 and "," in texts[0]:
        texts = [f'"{texts[0]}"']
    return " ".join(["--missing", *map(shlex.quote, texts)])


def _one_sex_doubt(levels: Levels, couples: float, tables: int, explained: Collection[Label]) -> str | None:
    """What each sex lacks and what to do, unless all those levels are `explained` by another doubt."""
    hers, his = one_sex.levels_of_one_sex(levels, couples, tables)
    her_names, his_names = levels.named(levels.values[hers]), levels.named(levels.values[his])
    names = her_names + his_names
    if all(name in explained for name in names):
        return None
    lacks = []
    if her_names:
        lacks.append(f"few or no husbands have {quoted(her_names, MOST_SHOWN)}")
    if his_names:
        lacks.append(f"few or no wives have {quoted(his_names, MOST_SHOWN)}")
    merge = _merging_option(levels, hers, his)
    return (
        f"{', and '.join(lacks)}. If one status has two names, merge them, as with {merge}. "
        "If a code means missing, list it in --missing. If the sexes truly differ so, the figures stand."
    )


def _merging_option(levels: Levels, hers: np.ndarray, his: np.ndarray) -> str:
    twins = one_sex.likely_twins(levels, hers[:MOST_SHOWN], his)
    if not twins:
        return "--recode FROM=TO"
    names = levels.named(levels.values)
    return option_for(*((names[old], names[new]) for old, new in twins))


def _split_codes(found: Findings, reading: Reading) -> dict[float, tuple[Label, Label]]:
    """The codes of a Stata or SPSS file whose label for wives and label for husbands are two levels."""
    hers, his = reading.codes.get("wife", {}), reading.codes.get("husband", {})
    level_of = {key(level): level for level in found.levels}
    split = {}
    for code in sorted(hers.keys() & his.keys(), key=str):
        her_level, his_level = level_of.get(key(hers[code])), level_of.get(key(his[code]))
        if her_level is None or his_level is None or her_level == his_level:
            continue
        are_shared = hers[code] in his.values() and his[code] in hers.values()
        if not are_shared and not all(map(reading.is_in_given_order, (her_level, his_level))):
            split[code] = (his_level, her_level)
    return split


def _sex_doubts(
    levels: Levels, parts: Mapping[Label, Levels], found: Findings, codes: tuple[Label, ...], reading: Reading
) -> Iterator[str]:
    """Doubts that a level means the same for both sexes, in the whole or else in one of its parts."""
    split = _split_codes(found, reading)
    if split:
        yield (
            f"Matched the statuses by their labels, though {clash_text(next(iter(split)), reading.codes)}. "
            f"To match them by their codes, give {option_for(*split.values())}."
        )
    elif found.is_incomparable:
        merge = _merging_option(levels, np.unique(levels.wife), np.unique(levels.husband))
        fix = f"Say which are the same status, as with {merge}"
        if found.order:
            fix += ", or give --separate-scales"
        yield f"No label is shared by wives and husbands. {fix}."
    if found.is_incomparable:
        return
    if not reading.unordered and levels.sexes_apart():
        yield (
            "Wives' and husbands' statuses hardly overlap. Check that they are in the same units; "
            "if they are not meant to be, give --separate-scales."
        )
        return
    explained = {*codes, *chain.from_iterable(split.values())}
    if doubt := _one_sex_doubt(levels, found.effective_couples, 1, explained):
        yield f"Some statuses belong to one sex: {doubt}"
        return
    for name, part in parts.items():
        if doubt := _one_sex_doubt(part, found.parts[name].effective_couples, len(parts), explained):
            yield f"In the part {quoted([name])}, some statuses belong to one sex: {doubt}"
            return


def _short_word_doubts(names: tuple[Label, ...], reading: Reading) -> Iterator[str]:
    """Words that were used as statuses, but that in other files mean missing or a total."""
    words = [name for name in names if isinstance(name, str) and not reading.is_in_given_order(name)]
    if not reading.unordered and key(names[0]) == "none":  # the foot of the data's own scale
        words = words[1:]
    if doubtful := tuple(filter(vocabulary.may_mean_missing, words)):
        yield f"Used {quoted(doubtful)} as a status. If it means missing, give {_missing_option(doubtful)}."
    if doubtful := tuple(filter(vocabulary.may_mean_total, words)):
        yield f"Used {quoted(doubtful)} as a status. If it marks a total, delete its rows and columns."


def _spelling_doubts(names: tuple[Label, ...]) -> Iterator[str]:
    """With no list of groups to check against, a second spelling would pass for a group of its own."""
    alike = defaultdict(list)
    for name in names:
        if isinstance(name, str):
            alike[re.sub(r"[\s.,;:'’?*_-]", "", unaccented(name))].append(name)
    twins = [name for spellings in alike.values() if len(spellings) > 1 for name in spellings]
    if twins:
        yield f"Took {quoted(twins)} for different groups. If they are spellings of one, give --recode."


def _doubt_about_repeats(
    couples: pd.DataFrame, found: Findings, is_stated: bool, reading: Reading
) -> str | None:
    if found.weights == "counts":
        return None if is_stated else repeats.doubt_about_counts(couples)
    if "id0" in reading.columns:
        return None
    return repeats.doubt_about_rows(couples, found.weights is not None)


def note_all(
    couples: pd.DataFrame,
    levels: Levels,
    parts: Mapping[Label, Levels],
    found: Findings,
    is_stated: bool,
    reading: Reading,
) -> tuple[Label, ...]:
    """Add every doubt about the data to the notes, and return the statuses that look like missing codes.

    `couples` are the rows with both statuses, and `levels` and `parts` hold the same on their scale.
    `is_stated` says that the user gave the size of the sample.
    """
    doubts = [reading.recode.unused_note(), _doubt_about_repeats(couples, found, is_stated, reading)]
    if levels.names:
        doubts += _short_word_doubts(found.levels, reading)
    codes: tuple[Label, ...] = ()
    if reading.unordered:
        doubts += _spelling_doubts(found.levels)
    else:
        is_suspect = missing_codes.likely_missing(levels, found.effective_couples, reading)
        codes = levels.named(levels.values[is_suspect])
    if codes:
        doubts.append(
            f"Used {listed(codes)} as status, but that looks like a missing code. "
            f"If it is, give {_missing_option(codes)}."
        )
    if not found.separate_scales:
        doubts += _sex_doubts(levels, parts, found, codes, reading)
    for doubt in filter(None, doubts):
        reading.doubt(doubt)
    if not reading.unordered and (size := found.effective_couples) < SMALL_SAMPLE:
        reading.notes.append(f"With a sample of only {size:,.0f}, real classes and barriers may go unseen.")
    return codes
