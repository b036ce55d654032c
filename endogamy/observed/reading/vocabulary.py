"""The labels that have a meaning of their own. The manual gives each list in full, and a test compares them.

No other label may drop or merge data. A word that could also be a name or a code is in a list apart,
and takes the meaning only where it cannot be a status.
"""

import re
from string import ascii_lowercase

from endogamy.observed.reading.cells import Cell, key, label

DASHES = ("-", "--", "–", "—", ".")
MISSING_LABELS = (
    *DASHES,
    *("..", "...", "?", "NA", "n/a", "n.a.", "#N/A", "<NA>", "NaN", "null", "\\N"),
    *("missing", "(missing)", "(blank)", "unknown", "refused", "refusal", "no answer"),
    *("don't know", "dont know", "do not know", "does not know", "not known", "not stated"),
    *("not reported", "not applicable", "not available", "not in universe"),
)
LETTERED_MISSING = tuple(f".{letter}" for letter in ascii_lowercase)  # Stata's and SAS's kinds of missing
PERHAPS_MISSING = ("DK", "NIU", "none")
SURNAMES = ("Na", "Nan", "Null")  # only perhaps missing, when written just so

TOTAL_LABELS = (
    *("total", "totals", "subtotal", "subtotals", "sub-total", "all", "totaal", "totale", "totalt"),
    *("gesamt", "insgesamt", "yhteensä", "celkem", "ogółem", "összesen", "toplam"),
    *("итого", "всего", "合計", "合计", "总计"),
)
TOTAL_PHRASES = ("… total", "… totals")  # Grand total, Serf total
PERHAPS_TOTAL = (
    "sum",
    "sums",
    "summe",
    "summa",
    "suma",
    "soma",
    "margin",
    "margins",
    "ensemble",
    "razem",
    "Σ",
)
PERHAPS_TOTAL_PHRASES = ("total …", "totals …", "sum …", "sums …", "all …", "… sum", "… sums")  # All Saints
SUMMARIES = ("mean", "average", "median")  # these start a closing row that is no couple
PERHAPS_SUMMARIES = ("count", "min", "max", "sd")
SIZES = ("N", "count", "base", "cases", "couples", "number", "marriages", "wives", "husbands")

# Any prefix or suffix may mark the sex. These are believed on less evidence.
SEX_MARKS = (
    *("B", "F", "G", "H", "M", "W", "wife", "husband", "bride", "groom", "her", "his", "female", "male"),
    *("woman", "man", "women", "men", "mother", "father", "femme", "homme", "Frau", "Mann"),
)


def _any_of(labels: tuple[str, ...]) -> re.Pattern[str]:
    """A pattern for the keys of some labels, with or without a colon. "…" stands for any words."""
    patterns = [re.escape(each.casefold()).replace("…", ".*") for each in labels]
    return re.compile(f"({'|'.join(patterns)}):?")


_MISSING = {"", *map(key, MISSING_LABELS + LETTERED_MISSING)}
_PERHAPS_MISSING = set(map(key, PERHAPS_MISSING))
_TOTALS = _any_of(TOTAL_LABELS + TOTAL_PHRASES)
_PERHAPS_TOTALS = _any_of(PERHAPS_TOTAL + PERHAPS_TOTAL_PHRASES)
_SIZE = re.compile(rf"\(?({'|'.join(SIZES)})\b.*", re.IGNORECASE)


def means_missing(cell: Cell) -> bool:
    """Whether a cell is empty, or says beyond doubt that its value is missing."""
    return key(cell).replace("’", "'") in _MISSING and label(cell) not in SURNAMES


def may_mean_missing(cell: Cell) -> bool:
    """Whether a cell is a word such as DK, which is "don't know" in one file and Denmark in another."""
    return key(cell) in _PERHAPS_MISSING or label(cell) in SURNAMES


def means_total(cell: Cell) -> bool:
    """Whether a cell says beyond doubt that its row or column is a total."""
    return bool(_TOTALS.fullmatch(key(cell)))


def may_mean_total(cell: Cell) -> bool:
    """Whether a cell is a word such as Soma, which is a total in Portuguese and a clan in Japan."""
    return bool(_PERHAPS_TOTALS.fullmatch(key(cell))) and not means_total(cell)


def is_like_total(cell: Cell) -> bool:
    """Whether a cell means a total, or may mean one."""
    return means_total(cell) or may_mean_total(cell)


def may_mean_size(cell: Cell) -> bool:
    """Whether a cross-table's label, such as "N" or "Number of couples", may head the sizes of the levels."""
    return bool(_SIZE.fullmatch(key(cell)))
