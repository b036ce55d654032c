"""Signs that data which read without fault are not what they seem. Each becomes a note."""

import re
import shlex
from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import pandas as pd

from endogamy.observed import missing_codes, repeats
from endogamy.observed.levels import Levels
from endogamy.observed.reading import vocabulary
from endogamy.observed.reading.cells import Label, label, quoted
from endogamy.observed.reading.labels import unaccented
from endogamy.observed.reading.source import Reading
from endogamy.observed.reporting.findings import Findings

FEWEST_PEOPLE = 6  # with a label, below which all may be of one sex by chance
NEARLY_ALL = 0.95
SMALL_SAMPLE = 200


def _typed(statuses: tuple[Label, ...]) -> str:
    """Statuses as the user would type them after an option."""
    return " ".join(shlex.quote(label(status)) for status in statuses)


def labels_of_one_sex(levels: Levels, couples: float) -> tuple[tuple[Label, ...], tuple[Label, ...]]:
    """The wives' own labels and the husbands' own, if most labels are such, as Duchess and Duke are."""
    couples_per_weight = couples / levels.weight.sum()
    wives = levels.weight_at(levels.wife) * couples_per_weight
    husbands = levels.weight_at(levels.husband) * couples_per_weight
    people = wives + husbands
    common = people.round(6) >= FEWEST_PEOPLE
    hers = common & (wives >= NEARLY_ALL * people)
    his = common & (husbands >= NEARLY_ALL * people)
    if np.sum(hers | his) < max(2, common.sum() / 2):
        return (), ()
    return levels.named(levels.values[hers]), levels.named(levels.values[his])


def _one_sex_notes(levels: Levels, couples: float) -> Iterator[str]:
    hers, his = labels_of_one_sex(levels, couples)
    if hers or his:
        yield (
            f"Most labels belong to one sex: {quoted(hers, 3) or 'none'} to wives, and "
            f"{quoted(his, 3) or 'none'} to husbands. If some are the same status, merge them with "
            "--recode FROM=TO, or in-marriage will look too rare."
        )


def _short_word_notes(names: tuple[Label, ...], reading: Reading) -> Iterator[str]:
    """Words that were used as statuses, but that in other files mean missing or a total."""
    words = [name for name in names if isinstance(name, str) and not reading.is_in_given_order(name)]
    if doubtful := tuple(filter(vocabulary.may_mean_missing, words)):
        yield f"Used {quoted(doubtful)} as a status. If it means missing, give --missing {_typed(doubtful)}."
    if doubtful := tuple(filter(vocabulary.may_mean_total, words)):
        yield f"Used {quoted(doubtful)} as a status. If it marks a total, delete its rows and columns."


def _spelling_notes(names: tuple[Label, ...]) -> Iterator[str]:
    """With no list of groups to check against, a second spelling would pass for a group of its own."""
    alike = defaultdict(list)
    for name in names:
        if isinstance(name, str):
            alike[re.sub(r"[\s.,;:'’?*_-]", "", unaccented(name))].append(name)
    twins = [name for spellings in alike.values() if len(spellings) > 1 for name in spellings]
    if twins:
        yield f"Took {quoted(twins)} for different groups. If they are spellings of one, give --recode."


def _scale_notes(levels: Levels, found: Findings, codes: tuple[Label, ...]) -> Iterator[str]:
    """Doubts about statuses that have an order."""
    if codes:
        shown = quoted(codes) if levels.names else _typed(codes)
        yield (
            f"Used {shown} as status, but that looks like a missing code. "
            f"If it is, give --missing {_typed(codes)}."
        )
    if not found.separate_scales and levels.sexes_apart():
        yield (
            "Wives' and husbands' statuses hardly overlap. Check that they are in the same units; "
            "if they are not meant to be, give --separate-scales."
        )
    if (size := found.effective_couples) < SMALL_SAMPLE:
        yield f"With a sample of only {size:,.0f}, real classes and barriers may go unseen."


def note_all(couples: pd.DataFrame, levels: Levels, found: Findings, reading: Reading) -> tuple[Label, ...]:
    """Add every doubt about the data to the notes."""
    notes = reading.notes
    if unused := reading.recode.unused_note():
        notes.append(unused)
    rows_should_be_couples = found.weights != "counts" and "id0" not in reading.columns
    if rows_should_be_couples and (doubt := repeats.doubt_about_rows(couples, found.weights is not None)):
        notes.append(doubt)
    if levels.names:
        notes.extend(_short_word_notes(found.levels, reading))
        if not found.separate_scales:
            notes.extend(_one_sex_notes(levels, found.effective_couples))
    if reading.unordered:
        notes.extend(_spelling_notes(found.levels))
        return ()
    is_suspect = missing_codes.likely_missing(levels, found.effective_couples, reading)
    codes = levels.named(levels.values[is_suspect])
    notes.extend(_scale_notes(levels, found, codes))
    return codes
