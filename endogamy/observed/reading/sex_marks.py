"""Match labels that differ between the sexes only by one prefix or suffix, as Fagri and Hagri do."""

import re
from collections.abc import Iterable, Iterator
from itertools import product
from typing import NamedTuple

from endogamy.observed.reading import vocabulary
from endogamy.observed.reading.cells import Cell, is_number, key, label

JOINERS = " _.,:-"  # between a mark for the sex and the rest of a label
LONGEST_MARK = 30  # letters
LISTED = {"", *map(key, vocabulary.SEX_MARKS)}

Rests = dict[str, str]  # what is left of each label without its mark, by the label's key


class Cut(NamedTuple):
    """A mark that all the labels of one sex carry, and what is left of them. It may be ""."""

    mark: str
    rests: Rests
    keys: set[str]  # of the rests
    is_listed: bool
    is_whole: bool  # whether it leaves no word cut in two
    is_qualifier: bool  # whether a comma sets it off, as in "Catholic, practising"


class Unmarked(NamedTuple):
    """Both sexes' labels without their marks, if any. An unlisted mark on one sex may mean something else."""

    rests: Rests
    is_sure: bool = True


def _common_start(names: Iterable[str]) -> str:
    start = ""
    for letters in zip(*names, strict=False):
        if len(set(letters)) > 1:
            break
        start += letters[0]
    return start


def stem(names: Iterable[str]) -> str:
    """The letters with which all the names begin, short of a final number."""
    return _common_start(names).rstrip("0123456789")


def _numbers_if_numbered(rests: Rests) -> Rests:
    """1, 2 and 3 for edu1, edu2 and edu3. Other labels stay as they are."""
    start = stem(rests.values())
    numbered = {name: rest.removeprefix(start) for name, rest in rests.items()}
    return numbered if all(map(str.isdecimal, numbered.values())) else rests


def _rest(name: str, length: int, step: int) -> str:
    """A label without so many of its first letters, or its last if `step` is -1, or any joiner after them."""
    if not length:
        return name
    if step == 1:
        return name[length:].lstrip(JOINERS)
    return name[:-length].rstrip(JOINERS)


def _cuts(names: set[str], step: int) -> Iterator[Cut]:
    """Each way to take a prefix off the labels, or a suffix if `step` is -1, which reverses them."""
    common = _common_start(name.lower()[::step] for name in names)[:LONGEST_MARK]
    for length in range(len(common) + 1):
        rests = {key(name): _rest(name, length, step) for name in names}
        if all(rests.values()):
            mark = common[:length][::step]
            is_listed = re.sub(r"'s\b|[\W_]", "", mark) in LISTED
            is_whole = not length or common[length - 1] in JOINERS + "/()[]"
            is_qualifier = all(name.count(",") > rests[key(name)].count(",") for name in names)
            yield Cut(mark, rests, set(map(key, rests.values())), is_listed, is_whole, is_qualifier)


def _is_proof(hers: Cut, his: Cut) -> bool:
    """Whether most labels agree without these marks, and neither chance nor a qualifier explains that."""
    shared = hers.keys & his.keys
    if len(shared) < max(2, len(hers.rests) / 2, len(his.rests) / 2):
        return False
    if hers.is_listed and his.is_listed:
        return True
    are_two_letters = len(shared) == 2 and all(len(rest) == 1 and rest.isalpha() for rest in shared)
    qualifies_one_sex = not (hers.mark and his.mark) and (hers.is_qualifier or his.is_qualifier)
    return not are_two_letters and not qualifies_one_sex


def _merit(cuts: tuple[Cut, Cut]) -> tuple[int, ...]:
    """The cuts that match most labels are best. Among those, the ones that leave the most natural names."""
    hers, his = cuts
    are_listed, are_whole = hers.is_listed and his.is_listed, hers.is_whole and his.is_whole
    shared = hers.keys & his.keys
    return len(shared), all(map(is_number, shared)), are_listed, are_whole, -len(hers.mark + his.mark)


def _ordinary_labels(cells: Iterable[Cell]) -> set[str]:
    names = {label(cell) for cell in cells if not is_number(cell)}
    return {name for name in names if not vocabulary.means_missing(name) and not vocabulary.means_total(name)}


def without_sex(hers: Iterable[Cell], his: Iterable[Cell]) -> Unmarked:
    """Unmark the labels, if the sexes share none, each has its sex's mark, and most then agree."""
    his_names = _ordinary_labels(his)
    if len(his_names) < 2:
        return Unmarked({})
    her_names = _ordinary_labels(hers)
    if len(her_names) < 2 or set(map(key, her_names)) & set(map(key, his_names)):
        return Unmarked({})
    matches: list[tuple[Cut, Cut]] = []
    for step in (1, -1):
        matches += product(_cuts(her_names, step), _cuts(his_names, step))
    her_cut, his_cut = max(matches, key=_merit)
    if not _is_proof(her_cut, his_cut):
        return Unmarked({})
    is_sure = bool(her_cut.mark and his_cut.mark) or (her_cut.is_listed and his_cut.is_listed)
    return Unmarked(_numbers_if_numbered(her_cut.rests | his_cut.rests), is_sure)
