"""The option `recode`, which reads some statuses as others."""

import shlex
from collections.abc import Iterable, Mapping
from contextlib import suppress

from endogamy.checks import InputError, suggestion
from endogamy.observed.reading.cells import Cell, is_number, key, label, quoted


def _as_number(cell: Cell) -> float | None:
    """The cell's value, if it is a plain number such as 07 or 1.50."""
    if is_number(cell):
        with suppress(ValueError, TypeError):
            return float(cell)
    return None


def _identity(cell: Cell) -> str | float:
    """What a status is known by: its value if it is a number, and otherwise its key."""
    value = _as_number(label(cell))
    return key(cell) if value is None else value


def _as_status(target: Cell) -> Cell:
    """A fraction as a float, so that it suits a file with either decimal mark. All else is text."""
    text = label(target)
    value = _as_number(text)
    if value is not None and "." in text:
        return value
    return text


def option_for(*changes: tuple[Cell, Cell]) -> str:
    """The option as the user would type it, for some pairs of an old status and a new one."""
    typed = [shlex.quote(f"{label(old)}={label(new)}") for old, new in changes]
    if any(change.lstrip("'").startswith("-") for change in typed):  # which would pass for an option
        return " ".join(f"--recode={change}" for change in typed)
    return " ".join(["--recode", *typed])


class Recoding:
    """A function from a status to the one that it is read as. It remembers which changes were used.

    Each status changes at most once, so two may be swapped.
    """

    def __init__(self, changes: Mapping[Cell, Cell] | None = None) -> None:
        if changes is None:
            changes = {}
        if not isinstance(changes, Mapping):
            raise InputError(
                f"recode must map labels to labels, as in {{'Duchess': 'Duke'}}, not {changes!r}."
            )
        self._targets: dict[str | float, Cell] = {}
        self._unused: dict[str | float, str] = {}
        self._unchanged: set[str] = set()
        for old, new in changes.items():
            self._add(old, new)
        self.old_labels = tuple(self._unused.values())

    def _add(self, old: Cell, new: Cell) -> None:
        if isinstance(new, list | tuple | set | dict) or isinstance(old, tuple):
            raise InputError(f"recode takes one label for one label, not {old!r}: {new!r}. List each apart.")
        if new is None or not label(new):
            raise InputError(
                f"--recode gives no new label for {quoted([old])}. To leave it out, use --missing."
            )
        target = self._targets.setdefault(_identity(old), _as_status(new))
        if key(target) != key(_as_status(new)):
            raise InputError(f"--recode changes {quoted([old])} to both {quoted([target, new])}. Keep one.")
        self._unused[_identity(old)] = label(old)

    def changes(self, cell: Cell) -> bool:
        """Whether the user gave a new label for this one."""
        return bool(self._targets) and _identity(cell) in self._targets

    def __call__(self, cell: Cell) -> Cell:
        if not self._targets:
            return cell
        identity = _identity(cell)
        if identity in self._targets:
            self._unused.pop(identity, None)
            return self._targets[identity]
        if isinstance(identity, str):
            self._unchanged.add(label(cell))
        return cell

    def add_synonyms(self, pairs: Iterable[tuple[Cell, Cell]]) -> None:
        """Let the user name statuses in another way, as by their codes where the data have value labels.

        Each pair holds that other name, and then the status as the data have it.
        """
        pairs = list(pairs)
        in_data = {_identity(status) for _, status in pairs}
        status_of = {_identity(name): status for name, status in pairs if _identity(name) not in in_data}
        for name, status in pairs:
            if _identity(name) in status_of and self.changes(name):
                self._targets.setdefault(_identity(status), self(name))
            if self.changes(status):
                target = self._targets[_identity(status)]
                self._targets[_identity(status)] = status_of.get(_identity(target), target)

    def unused_note(self) -> str | None:
        """A note on the labels that never occurred."""
        if not self._unused:
            return None
        unused = list(self._unused.values())
        return f"No status is {quoted(unused)}, which --recode names.{suggestion(unused[0], self._unchanged)}"
