"""One cell as a label or as a number, and how cells and rows are named in messages."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from endogamy.checks import InputError

Cell = Any  # text, or a number where the source stores numbers as such
Label = str | int | float  # a level or a part, as the result names it
Where = Callable[[int], str]  # names the place of the cell at some position, for a message

UNCALCULATED = "=formula with no saved value"
RECALCULATE = "a formula with no saved value is uncalculated. Open the workbook, recalculate it and save it."
LARGEST = 1e15  # floating point holds every whole number up to here
LONGEST_SHOWN = 40  # characters of a cell in a message
GROUPING = "'’ \xa0\u2009\u202f"  # these separate thousands, whatever the decimal mark


def _number_pattern(point: str, group: str) -> re.Pattern[str]:
    """Numbers with `point` as the decimal mark, and perhaps `group` between thousands."""
    in_thousands = rf"(?!0)\d{{1,3}}(?:[{group}{GROUPING}]\d{{3}})+"  # 1,234,567
    in_lakhs = rf"[1-9]\d?(?:[{group}]\d\d)+[{group}]\d{{3}}"  # 12,34,567
    whole = rf"(?:\d+|{in_thousands}|{in_lakhs})"
    digits = rf"(?:{whole}(?:[{point}]\d*)?|[{point}]\d+)"
    return re.compile(rf"[-+−]?{digits}(?:[eE][-+]?\d+)?")


def _to_plain(point: str, group: str) -> dict[int, Any]:
    """A table for `str.translate` that rewrites such numbers as `float` reads them."""
    return str.maketrans(f"−{point}", "-.", group + GROUPING)


NUMBER = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}  # by decimal mark
TO_PLAIN = {".": _to_plain(".", ","), ",": _to_plain(",", ".")}


def label(cell: Cell) -> str:
    """A cell as one line of text, without stray spaces or characters that do not print."""
    if isinstance(cell, float):
        is_long_identifier = LARGEST <= abs(cell) < 1e20  # rounding would make neighbours equal
        return f"{cell:.0f}" if is_long_identifier else f"{cell:.15g}"
    text = str(cell)
    if not text.isprintable():
        text = "".join(letter for letter in text if letter.isprintable() or letter.isspace())
    return unicodedata.normalize("NFC", " ".join(text.split()))


def key(cell: Cell) -> str:
    """The form in which labels are compared. Letter case does not count, and 12.0 is 12."""
    text = unicodedata.normalize("NFKC", label(cell)).casefold()
    return re.sub(r"^(-?\d+)[.,]00?$", r"\1", text)


def _shortened(cell: Cell) -> str:
    text = label(cell)
    if len(text) > LONGEST_SHOWN:
        return text[: LONGEST_SHOWN - 1] + "…"
    return text


def quoted(cells: Iterable[Cell], most: int = 8) -> str:
    """A few cells, shortened and quoted for a message."""
    cells = list(cells)
    shown = ", ".join(repr(_shortened(cell)) for cell in cells[:most])
    if len(cells) > most:
        return f"{shown} and {len(cells) - most:,} more"
    return shown


def counted(number: float, noun: str) -> str:
    """A rounded number of things, as in "1 couple" and "1,200 couples"."""
    if 0 < number <= 0.5:
        return f"less than 1 {noun}"
    return f"1 {noun}" if round(number) == 1 else f"{number:,.0f} {noun}s"


def some_rows(rows: Any, most: int = 5) -> str:
    """The first few of a list of rows, for a message."""
    noun = "rows" if len(rows) > 1 else "row"
    shown = ", ".join(map(label, rows[:most]))
    if len(rows) > most:
        return f"{noun} {shown} and {len(rows) - most:,} more"
    return f"{noun} {shown}"


def is_number(cell: Cell) -> bool:
    """Whether a cell is a number under either decimal mark."""
    if not isinstance(cell, str):
        return True
    if cell.replace(".", "", 1).isdecimal():  # the usual case, and much quicker than the patterns
        return True
    return any(pattern.fullmatch(cell.strip()) for pattern in NUMBER.values())


def _first_misfit(texts: list[str], mark: str) -> int | None:
    """The position of the first text that is no number under this decimal mark."""
    fits = NUMBER[mark].fullmatch
    if all(map(fits, texts)):
        return None
    return next(i for i, text in enumerate(texts) if not fits(text))


def _why_no_mark_fits(
    texts: list[str], misfits: list[int], where: Where, decimal: str | None, fix: str
) -> str:
    """The message for texts in which each decimal mark that was tried met a misfit."""
    first, last = min(misfits), max(misfits)
    place = f"{where(last)}: {quoted([texts[last]])}"
    if texts[last] == UNCALCULATED:
        return f"{where(last)}: {RECALCULATE}"
    if not is_number(texts[last]):
        return f"{place} is not a number. {fix}"
    if decimal:
        return f"{place} does not fit --decimal {decimal!r}. Correct one or the other."
    return (
        f"{place} has another decimal mark than {where(first)}: {quoted([texts[first]])}. Use one throughout."
    )


def _decimal_mark(texts: list[str], where: Where, decimal: str | None, usual: str | None, fix: str) -> str:
    """The one mark under which to read all the texts."""
    fitting, misfits = [], []
    for mark in decimal or ".,":
        misfit = _first_misfit(texts, mark)
        if misfit is None:
            fitting.append(mark)
        else:
            misfits.append(misfit)
    if not fitting:
        raise InputError(_why_no_mark_fits(texts, misfits, where, decimal, fix))
    if len(fitting) == 1:
        return fitting[0]
    if usual and all(usual in text for text in texts):
        return usual
    for i, text in enumerate(texts):
        if "," in text or "." in text:
            raise InputError(
                f"{where(i)}: {quoted([text])} could have a decimal mark or a thousands separator. "
                "Say which mark is the decimal one, with --decimal . or --decimal ,"
            )
    return "."


def numbers(
    cells: Sequence[Cell], where: Where, decimal: str | None, usual: str | None, fix: str
) -> np.ndarray:
    """Read cells that share one decimal mark.

    That is `decimal` if the user gave it, and otherwise the only mark that fits every cell. If both fit and
    disagree, as for 1.234, the source's `usual` mark settles it, but only where every cell has that mark.
    `fix` is what to tell the user about a cell that is no number.
    """
    written = [i for i, cell in enumerate(cells) if isinstance(cell, str)]
    values = np.array(cells, dtype=object)
    if written:
        texts = [cells[i].strip() for i in written]
        mark = _decimal_mark(texts, lambda i: where(written[i]), decimal, usual, fix)
        plain = "\n".join(texts).translate(TO_PLAIN[mark])  # one call for all is quicker
        values[written] = plain.split("\n")
    values = values.astype(float)
    within_limit = abs(values) <= LARGEST
    if not within_limit.all():
        i = int(np.argmin(within_limit))
        raise InputError(f"{where(i)}: {quoted([cells[i]])} is not a number within ±{LARGEST:g}. {fix}")
    return values
