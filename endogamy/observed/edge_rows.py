"""Find the rows at the edges of a list that are no couples: units under the header, and closing notes."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from endogamy.observed import vocabulary
from endogamy.observed.cells import Cell, is_number, key, label
from endogamy.observed.source import Reading, Row

REMARK = re.compile(r"(sources?|notes?)\b.*:|# |\*+ [^\W\d]|\*+[^\W\d].* |```")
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

    def _column_has_names(self, column: int, above: int) -> bool:
        """Whether a column holds plain words, such as first names, in the rows above some row."""
        texts = [key(_cell(row, column)) for number, row in self.others if number < above]
        return any(text.isalpha() and not _is_like_summary(text) for text in texts)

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
        if column not in self.used and _is_like_summary(text):  # but Max may be a name, and Count a title
            return _is_summary(text) or not self._column_has_names(column, above=number)
        if len(filled) == 1:
            return " " in text or len(row) == 1 or bool(REMARK.match(text))
        has_both_statuses = all(self._is_known_status(cell, number) for cell in self._statuses(row))
        return bool(REMARK.match(text)) and not has_both_statuses
