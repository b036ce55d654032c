"""Match the wives' labels with the husbands', and find the order that the data give them."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

from endogamy.checks import InputError
from endogamy.observed.reading.cells import Cell, key, quoted
from endogamy.observed.reading.sex_marks import stem, without_sex
from endogamy.observed.reading.source import Doubt, Reading

REMAINDER = re.compile(r"others?\b.*|rest|mixed|none")  # often put last in a list that is otherwise sorted


def renamed(cells: Iterable[Cell], hers: Iterable[Cell], his: Iterable[Cell], reading: Reading) -> list[Cell]:
    """The cells as recoded by the user, and without marks for the sex unless the user's order has them."""
    recoded = list(map(reading.recode, cells))
    her_labels = [name for name in map(reading.recode, hers) if not reading.is_missing(name)]
    his_labels = [name for name in map(reading.recode, his) if not reading.is_missing(name)]
    unmarked = without_sex(her_labels, his_labels)
    rests = {name: rest for name, rest in unmarked.rests.items() if name != key(rest)}
    marked = [cell for cell in recoded if key(cell) in rests]
    if not marked or any(map(reading.is_in_given_order, marked)):
        return recoded
    note = f"The labels mark the sex. Read {quoted(marked[:1])} as {rests[key(marked[0])]!r}, and so on."
    if not any(earlier.startswith("The labels mark the sex.") for earlier in reading.notes):
        note += " To keep them apart, list them all in --order."
        reading.notes.append(note if unmarked.is_sure else Doubt(note))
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
    start = stem(names)
    are_numbered = all(re.match(r"[\W_]*\d", name.removeprefix(start)) for name in names)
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
