"""The labels that have a meaning of their own. The manual gives each list in full, and a test compares them.

No other label may drop or merge data. A word that could also be a name or a code is in a list apart,
and takes the meaning only where it cannot be a status.
"""

import re
from string import ascii_lowercase

from endogamy.observed.cells import Cell, key, label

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
SUMMARIES = ("mean", "average", "median", "sd")  # these start a closing row that is no couple
PERHAPS_SUMMARIES = ("count", "min", "max")
SIZES = ("N", "count", "base", "cases", "couples", "number", "marriages", "wives", "husbands")

SEX_MARKS = (
    *("B", "F", "G", "H", "M", "W", "wife", "husband", "bride", "groom", "her", "his", "female", "male"),
    *("woman", "man", "women", "men", "mother", "father", "femme", "homme", "Frau", "Mann"),
)

MISSING = {"", *map(key, MISSING_LABELS + LETTERED_MISSING)}
_PERHAPS_MISSING = set(map(key, PERHAPS_MISSING))
_TOTALS = set(map(key, TOTAL_LABELS))
_PERHAPS_TOTALS = set(map(key, PERHAPS_TOTAL))
_ENDS_IN_TOTAL = re.compile(r".* totals?")  # Grand total, Serf total
_PHRASE_LIKE_TOTAL = re.compile(r"(totals?|sums?|all) .*|.* sums?")  # Total wives, but also Total abstainer
_SIZE = re.compile(rf"\(?({'|'.join(SIZES)})\b.*", re.IGNORECASE)


def means_missing(cell: Cell) -> bool:
    """Whether a cell is empty, or says beyond doubt that its value is missing."""
    return key(cell).replace("’", "'") in MISSING and label(cell) not in SURNAMES


def may_mean_missing(cell: Cell) -> bool:
    """Whether a cell is a word such as DK, which is "don't know" in one file and Denmark in another."""
    return key(cell) in _PERHAPS_MISSING or label(cell) in SURNAMES


def means_total(cell: Cell) -> bool:
    """Whether a cell says beyond doubt that its row or column is a total."""
    text = key(cell).removesuffix(":")
    return text in _TOTALS or bool(_ENDS_IN_TOTAL.fullmatch(text))


def may_mean_total(cell: Cell) -> bool:
    """Whether a cell is a word such as Soma, which is a total in Portuguese and a clan in Japan."""
    text = key(cell).removesuffix(":")
    is_listed = text in _PERHAPS_TOTALS or bool(_PHRASE_LIKE_TOTAL.fullmatch(text))
    return is_listed and not means_total(cell)


def may_mean_size(cell: Cell) -> bool:
    """Whether a cross-table's label, such as "N" or "Number of couples", may head the sizes of the levels."""
    return bool(_SIZE.fullmatch(key(cell)))
