"""Find the rows at the edges of a list that are no couples: units under the header, and closing notes."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from endogamy.observed.reading import vocabulary
from endogamy.observed.reading.cells import Cell, is_number, key, label
from endogamy.observed.reading.source import Reading, Row

REMARK = re.compile(r"(sources?|notes?)\b.*:|# |\*+ [^\W\d]|\*+[^\W\d].* |```")
FOOT = 30  # rows at the end that may be notes or totals
NEARBY = 6  # rows within which one summary vouches for another
NAME = re.compile(r"[^\W\d]\D*")
UNIT = re.compile(r"-|\(\D*\)|\[\D*\]")


def _cell(row: Sequence[Cell], column: int) -> Cell:
    return row[column] if column < len(row) else ""


def _is_summary(text: str) -> bool:
    return vocabulary.means_total(text) or text in vocabulary.SUMMARIES


def _is_like_summary(text: str) -> bool:
    return _is_summary(text) or vocabulary.may_mean_total(text) or text in vocabulary.PERHAPS_SUMMARIES


@dataclass
class EdgeRows:
    """Judges a row by the `others`, which are the first and last few of the list.

    `used` has the positions of the columns that are read, the wife's and the husband's first.
    """

    others: list[Row]
    used: list[int]
    reading: Reading

    @cached_property
    def _rows_by_status(self) -> dict[str, set[int]]:
        """The rows in which each status occurs with a spouse's."""
        rows: dict[str, set[int]] = {}
        for number, row in self.others:
            statuses = [key(cell) for cell in self._statuses(row)]
            if all(statuses):
                for status in statuses:
                    rows.setdefault(status, set()).add(number)
        return rows

    def _statuses(self, row: Sequence[Cell]) -> list[Cell]:
        return [_cell(row, column) for column in self.used[:2]]

    def _is_known_status(self, cell: Cell, number: int) -> bool:
        """Whether a cell of row `number` is a number, a status in the options, or one that others have."""
        if is_number(cell) or self.reading.is_in_given_order(cell) or self.reading.recode.changes(cell):
            return True
        return bool(self._rows_by_status.get(key(cell), set()) - {number})

    def _is_summary_row(self, number: int, column: int, text: str) -> bool:
        """Whether a row is a summary, given the text that starts it in a column that is not read."""
        texts = {other: key(_cell(row, column)) for other, row in self.others}
        repeats = list(texts.values()).count(text)
        if _is_summary(text):  # but a column may say "All" throughout
            return repeats < min(FOOT, len(texts))
        if repeats > 1:
            return False
        if any(_is_summary(texts[other]) for other in texts if abs(other - number) <= NEARBY):
            return True
        # Among other names, Max is a person, SD a state and All Saints a parish.
        above = [texts[other] for other in texts if other < number]
        is_among_names = any(NAME.fullmatch(name) and not _is_like_summary(name) for name in above)
        if is_among_names:
            self.reading.doubt(f"Used row {number} as a couple. If it is a summary, delete it.")
        return not is_among_names

    def _statuses_are_bracketed(self, below: int) -> bool:
        """Whether later rows have statuses such as "[A]", so that brackets are no sign of units."""
        later = [status for status, rows in self._rows_by_status.items() if max(rows) > below]
        return any(UNIT.fullmatch(status) and not self.reading.is_missing(status) for status in later)

    def is_units(self, number: int, row: Sequence[Cell]) -> bool:
        """Whether the row under the header gives units, such as "(years)", in place of both statuses."""
        if not all(UNIT.fullmatch(key(cell)) for cell in row if label(cell)):
            return False
        statuses = self._statuses(row)
        if not all(map(label, statuses)) or any(self._is_known_status(cell, number) for cell in statuses):
            return False
        return not self._statuses_are_bracketed(below=number)

    def is_closing_note(self, number: int, row: Sequence[Cell]) -> bool:
        """Whether a row at the end is a footnote, or a summary such as a mean."""
        filled = [column for column, cell in enumerate(row) if label(cell)]
        if not filled:
            return False
        column = filled[0]
        text = key(row[column])
        if is_number(text) or self.reading.is_missing(text):
            return False
        if column in self.used[:2] and self._is_known_status(row[column], number):
            return False
        if column not in self.used and _is_like_summary(text):
            return self._is_summary_row(number, column, text)
        if len(filled) == 1:
            return " " in text or len(row) == 1 or bool(REMARK.match(text))
        known = [cell for cell in self._statuses(row) if self._is_known_status(cell, number)]
        is_couple = len(known) == 2 or not all(map(is_number, known))  # a remark may end in a year
        return bool(REMARK.match(text)) and not is_couple
