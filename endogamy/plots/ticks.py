"""The user's labels, made fit for an axis: short, distinct, and in a font that has their letters."""

import math
import warnings
from collections.abc import Sequence
from typing import Any

from matplotlib import font_manager
from matplotlib.axis import Axis

Label = str | int | float

LONGEST = 24
SLANTED: dict[str, Any] = {"rotation": 40, "ha": "right", "rotation_mode": "anchor"}


def _with_digits(number: float, digits: int) -> str:
    """A number to so many significant digits, but with all of those before the point."""
    if abs(number) >= 10 ** (digits - 1):
        return f"{number:,.0f}"
    return f"{number:,.{digits}g}"


def _rounded(levels: Sequence[float]) -> list[str]:
    """With the fewest digits, from three, that keep the numbers apart."""
    for digits in range(3, 16):
        names = [_with_digits(level, digits) for level in levels]
        if len(set(names)) == len(names):
            break
    return names


def _shortened(text: str) -> str:
    """Long labels often differ only at one end, so the middle goes."""
    if len(text) <= LONGEST:
        return text
    half = LONGEST // 2
    return f"{text[:half].rstrip()}…{text[1 - half :].lstrip()}"


def _installed_families() -> list[str]:
    """The upright fonts of normal weight, except Last Resort, which draws a box for every letter."""
    families = set()
    for font in font_manager.fontManager.ttflist:
        is_last_resort = font.name.lstrip(".").startswith("Last")
        if font.style == "normal" and font.weight == 400 and not is_last_resort:
            families.add(font.name)
    return sorted(families)


def _letters_in(family: str, letters: set[str]) -> set[str]:
    """Those of the letters that a font family can write."""
    wanted = font_manager.FontProperties(family=[family])
    try:
        font = font_manager.get_font(font_manager.findfont(wanted, fallback_to_default=False))
        return {letter for letter in letters if font.get_char_index(ord(letter))}
    except (OSError, RuntimeError, ValueError):  # a font that is damaged or has been removed
        return set()


def fonts_for(text: str) -> tuple[list[str], set[str]]:
    """Installed font families that between them have the text's letters, and the letters that none has."""
    families, lacking = [], set(text)
    for family in ["DejaVu Sans", *_installed_families()]:
        found = _letters_in(family, lacking)
        if found:
            families.append(family)
            lacking -= found
        if not lacking:
            break
    return families or ["DejaVu Sans"], lacking


def legible(
    labels: Sequence[Label], numbers: Sequence[int] = (), level: str = "level"
) -> tuple[list[str], list[str]]:
    """Labels as they can be drawn, and the font families to write them in.

    One that cannot be written, or told from another, gets its number, by default its place from 1.
    """
    texts = [_shortened(str(label)) for label in labels]
    families, lacking = fonts_for("".join(texts))
    unwritten = [text for text in texts if lacking & set(text)]
    if unwritten:
        warnings.warn(
            f"No installed font can write {unwritten[0]!r}, so the plot numbers such labels in their order. "
            "Install a font for that script, and delete matplotlib's cached list of fonts.",
            stacklevel=2,
        )
    names = []
    for number, text in zip(numbers or range(1, len(texts) + 1), texts, strict=True):
        if text in unwritten:
            names.append(f"{level} {number}")
        elif texts.count(text) > 1:
            names.append(f"{text} ({number})")
        else:
            names.append(text)
    return names, families


def ticks(levels: Sequence[Label], level: str = "level") -> tuple[range, list[str], list[str]]:
    """The positions of the levels to name, their names, and the font families to write them in."""
    numbers = [each for each in levels if not isinstance(each, str)]
    most_names = 10 if numbers else 20
    step = math.ceil(len(levels) / most_names)
    positions = range(0, len(levels), step)
    if numbers:
        return positions, _rounded(numbers[::step]), ["DejaVu Sans"]
    names, families = legible(levels[::step], [position + 1 for position in positions], level)
    return positions, names, families


def name_ticks(axis: Axis, levels: Sequence[Label], level: str = "level") -> None:
    """Name the positions 0, 1, 2 and so on. Long names slant along the bottom."""
    positions, names, families = ticks(levels, level)
    look: dict[str, Any] = {"fontfamily": families, "parse_math": False}
    lengths = [len(name) for name in names]
    if axis is axis.axes.xaxis and max(lengths) > 3 and sum(lengths) > 20:
        look.update(SLANTED)
    axis.set_ticks(positions, names, **look)
