"""Labels and numbers as the report prints them."""

import math

from endogamy.observed.reading.cells import Label, quoted


def status(level: Label) -> str:
    """A level as it is printed."""
    return f"{level:.10g}" if isinstance(level, float) else str(level)


def _in_a_sentence(level: Label) -> str:
    return quoted([level]) if isinstance(level, str) else status(level)


def listed(levels: tuple[Label, ...]) -> str:
    """Levels as a phrase, as in "2, 5 and 7". Text is quoted."""
    *others, last = map(_in_a_sentence, levels)
    return f"{', '.join(others)} and {last}" if others else last


def some_of(some: int, total: int, plural: str) -> str:
    """A number out of a total, as in "2 of the 5 groups", "both groups" and "all 5 groups"."""
    if some < total:
        return f"{some} of the {total} {plural}"
    if total == 2:
        return f"both {plural}"
    return f"all {total} {plural}"


def percent(share: float, digits: int = 1) -> str:
    """A share that is never rounded to all or to none."""
    least = 10 ** -(digits + 2)
    if 1 - least / 2 <= share < 1 - 1e-12:
        return f"over {1 - least:.{digits}%}"
    if 0 < share <= least / 2:
        return f"under {least:.{digits}%}"
    return f"{share:.{digits}%}"


def odds_ratio(logarithm: float) -> str:
    """An odds ratio to two significant digits, as in "an odds ratio of 2,500"."""
    rounded = float(f"{math.exp(logarithm):.2g}")
    return f"an odds ratio of {rounded:,.10g}"
