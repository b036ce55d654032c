"""Match the wives' labels with the husbands', and find the order that the data give them."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from itertools import product

from endogamy.checks import InputError
from endogamy.observed.reading import vocabulary
from endogamy.observed.reading.cells import Cell, is_number, key, label, quoted
from endogamy.observed.reading.source import Reading

REMAINDER = re.compile(r"others?\b.*|rest|mixed|none")  # often put last in a list that is otherwise sorted
JOINERS = " _.:-"  # between a mark for the sex and the rest of a label

Rests = dict[str, str]  # what is left of each label without its mark, by the label's key


def _strip_prefix(name: str, mark: str) -> str | None:
    if not name.lower().startswith(mark.lower()):
        return None
    return name[len(mark) :].removeprefix("'s").lstrip(JOINERS)


def _strip_suffix(name: str, mark: str) -> str | None:
    for ending in (mark, f"({mark})"):
        if name.lower().endswith(ending.lower()):
            return name[: -len(ending)].rstrip(JOINERS)
    return None


def _ways_to_unmark(names: set[str], at_start: bool) -> dict[str, Rests]:
    """For each mark that all these labels carry, what is left of them. The mark "" leaves them whole."""
    strip = _strip_prefix if at_start else _strip_suffix
    ways = {"": {key(name): name for name in names}}
    for mark in vocabulary.SEX_MARKS:
        if all(strip(name, mark) for name in names):
            ways[mark] = {key(name): str(strip(name, mark)) for name in names}
    return ways


def _can_mark_the_sexes(her_mark: str, his_mark: str) -> bool:
    """Two marks must differ. If only one sex is marked it must be by a word, since a letter may be chance."""
    if her_mark and his_mark:
        return her_mark != his_mark
    return len(her_mark + his_mark) > 1


def _mostly_agree(hers: Rests, his: Rests) -> bool:
    shared = set(map(key, hers.values())) & set(map(key, his.values()))
    return len(shared) >= max(2, len(hers) / 2, len(his) / 2)


def _stem(names: Iterable[str]) -> str:
    """The letters with which all the names begin, short of a final number."""
    stem = ""
    for letters in zip(*names, strict=False):
        if len(set(letters)) > 1:
            break
        stem += letters[0]
    return stem.rstrip("0123456789")


def _numbers_if_numbered(rests: Rests) -> Rests:
    """1, 2 and 3 for edu1, edu2 and edu3. Other labels stay as they are."""
    stem = _stem(rests.values())
    numbered = {name: rest.removeprefix(stem) for name, rest in rests.items()}
    return numbered if all(map(str.isdecimal, numbered.values())) else rests


def _ordinary_labels(cells: Iterable[Cell]) -> set[str]:
    names = {label(cell) for cell in cells if not is_number(cell)}
    return {name for name in names if not vocabulary.means_missing(name) and not vocabulary.means_total(name)}


def without_sex(hers: Iterable[Cell], his: Iterable[Cell]) -> Rests:
    """Match labels that differ only by one of the listed marks for the sex, as Fagri and Hagri do."""
    his_names = _ordinary_labels(his)
    if len(his_names) < 2:
        return {}
    her_names = _ordinary_labels(hers)
    if len(her_names) < 2 or set(map(key, her_names)) & set(map(key, his_names)):
        return {}
    for at_start in (True, False):
        her_ways = _ways_to_unmark(her_names, at_start)
        his_ways = _ways_to_unmark(his_names, at_start)
        for her_mark, his_mark in product(her_ways, his_ways):
            her_rests, his_rests = her_ways[her_mark], his_ways[his_mark]
            if _can_mark_the_sexes(her_mark, his_mark) and _mostly_agree(her_rests, his_rests):
                return _numbers_if_numbered(her_rests | his_rests)
    return {}


def renamed(cells: Iterable[Cell], hers: Iterable[Cell], his: Iterable[Cell], reading: Reading) -> list[Cell]:
    """The cells as recoded by the user, and without marks for the sex unless the user's order has them."""
    recoded = list(map(reading.recode, cells))
    her_labels = [name for name in map(reading.recode, hers) if not reading.is_missing(name)]
    his_labels = [name for name in map(reading.recode, his) if not reading.is_missing(name)]
    rests = {name: rest for name, rest in without_sex(her_labels, his_labels).items() if name != key(rest)}
    marked = [cell for cell in recoded if key(cell) in rests]
    if not marked or any(map(reading.is_in_given_order, marked)):
        return recoded
    note = f"The labels mark the sex. Read {quoted(marked[:1])} as {rests[key(marked[0])]!r}, and so on."
    if not any(earlier.startswith("The labels mark the sex.") for earlier in reading.notes):
        reading.notes.append(f"{note} To keep them apart, list them all in --order.")
    return [reading.recode(rests[key(cell)]) if key(cell) in rests else cell for cell in recoded]


def order_of(written: Sequence[Cell], read: Sequence[Cell], reading: Reading) -> list[Cell]:
    """The labels that were `written` in some order, as `renamed` has `read` them: each once, none missing.

    Merged labels stand where their new name was written, or else where the first of them was.
    """
    unchanged = {key(new) for old, new in zip(written, read, strict=True) if key(old) == key(new)}
    order: dict[str, Cell] = {}
    for old, new in zip(written, read, strict=True):
        has_own_place = key(old) != key(new) and key(new) in unchanged
        if not has_own_place and not reading.is_missing(new):
            order.setdefault(key(new), new)
    return list(order.values())


def _is_in_same_order(some: Sequence[Cell], every: Sequence[Cell]) -> bool:
    """Whether `some` is `every` with perhaps a few labels left out."""
    wanted = list(map(key, some))
    known = set(wanted)
    return [name for name in map(key, every) if name in known] == wanted


def shared_order(hers: Sequence[Cell], his: Sequence[Cell], reading: Reading) -> list[Cell]:
    """The statuses as they are read, lowest first, from two lists of which one may lack some."""
    read = renamed([*hers, *his], hers, his, reading)
    her_order = order_of(hers, read[: len(hers)], reading)
    his_order = order_of(his, read[len(hers) :], reading)
    shorter, longer = sorted([her_order, his_order], key=len)
    if not _is_in_same_order(shorter, longer):
        raise InputError(
            f"The wives' and the husbands' categories differ: {quoted(her_order)} against "
            f"{quoted(his_order)}. Make them agree with --recode, give one --order, or give --unordered."
        )
    return longer


def is_alphabetical(names: Sequence[str]) -> bool:
    """Whether labels run as a program would sort them, apart from a last one such as "other"."""
    names = list(names)
    stem = _stem(names)
    are_numbered = all(re.match(r"[\W_]*\d", name.removeprefix(stem)) for name in names)
    if are_numbered:  # then only a slip such as 10 before 2 shows that they were sorted as text
        numbers = [int(re.findall(r"\d{1,18}", name)[0]) for name in names]
        return names == sorted(names) and numbers != sorted(numbers)
    if len(names) > 3 and REMAINDER.fullmatch(key(names[-1])):
        names.pop()
    return any(names == sorted(names, key=sorting) for sorting in (str, key, unaccented))


def unaccented(name: str) -> str:
    """A label's key without its accents."""
    letters = unicodedata.normalize("NFD", key(name))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))
