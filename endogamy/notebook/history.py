"""Which of a notebook's variables were computed before a parameter was changed.

A reader may change `epsilon` and run only the cell that draws `m1`, which still holds runs with the old
value. To notice that, we read the cells in the order in which they ran, and note for each variable the
parameters that its cell used, directly or through other variables and functions. The code tells only
which names were used. The parameters' values are read from the running notebook.
"""

import ast
import functools
import symtable
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

Code = Sequence[ast.stmt]
Values = Mapping[str, str]  # each parameter's value, as Python would print it


class Setting(NamedTuple):
    """A parameter and a value that it has had."""

    name: str
    value: str


class History:
    """What the code that has run so far made, and from which settings."""

    def __init__(self) -> None:
        self._made_with: dict[str, set[Setting]] = {}
        self._read_by_function: dict[str, set[str]] = {}

    def copy(self) -> "History":
        other = History()
        other._made_with = dict(self._made_with)
        other._read_by_function = dict(self._read_by_function)
        return other

    def add(self, code: Code, values: Values, failed: bool = False) -> None:
        """Take in code that has run. If it `failed`, it may have left its variables as they were."""
        made: set[str] = set()
        used: set[Setting] = set()
        for settings in self._follow(code, values, made):
            used.update(*settings.values())
        for name in made:
            if failed:
                self._made_with[name] = used | self._made_with.get(name, set())
            else:
                self._made_with[name] = used

    def outdated(self, code: Code, values: Values) -> dict[str, set[Setting]]:
        """The variables that running code reads and that are out of date, each with its old settings."""
        found: dict[str, set[Setting]] = {}
        for settings in self._follow(code, values, made=set()):
            for name, used in settings.items():
                if old := {setting for setting in used if setting.value != values.get(*setting)}:
                    found[name] = old
        return found

    def _follow(self, code: Code, values: Values, made: set[str]) -> Iterator[dict[str, set[Setting]]]:
        """For each statement, the settings behind what it reads from earlier code. Fills `made`."""
        for name, value in values.items():
            self._made_with[name] = {Setting(name, value)}
        for statement in code:
            if isinstance(statement, ast.FunctionDef) and not statement.decorator_list:
                self._define(statement)  # a decorator may keep results, so it is read as a variable is
            elif isinstance(statement, ast.Import | ast.ImportFrom):
                self.forget(_names(statement).assigned)
            else:
                names = _names(statement)
                assigned = names.assigned - set(values)
                if isinstance(statement, ast.Assign | ast.AugAssign):  # as in `total = total + 1`
                    read = names.read
                else:  # as in `for name in names: print(name)`
                    read = names.read - assigned
                yield self._settings_behind(read, except_for=made)
                made |= assigned
                for name in assigned:
                    self._read_by_function.pop(name, None)

    def _define(self, function: ast.FunctionDef) -> None:
        """A function reads its default arguments now, and whatever its body names when it is called."""
        defaults = self._settings_behind(_names_in_defaults(function), except_for=set())
        self._made_with[function.name] = set().union(*defaults.values())
        self._read_by_function[function.name] = _names(function).read

    def forget(self, names: Collection[str]) -> None:
        """Take these variables to hold no result, and so never to go out of date."""
        for name in names:
            self._made_with.pop(name, None)
            self._read_by_function.pop(name, None)

    def _settings_behind(self, names: set[str], except_for: set[str]) -> dict[str, set[Setting]]:
        """The settings behind these names, and behind those that the functions among them read."""
        found: dict[str, set[Setting]] = {}
        waiting = list(names)
        while waiting:
            name = waiting.pop()
            if name not in found and name not in except_for:
                found[name] = self._made_with.get(name, set())
                waiting += self._read_by_function.get(name, set())
        return found


def split_at_change(code: Code, before: Values, after: Values) -> tuple[Code, Code]:
    """The statements of a cell that ran with the old values, and those from the first that changes one."""
    changed = {name for name, value in after.items() if before.get(name) != value}
    for place, statement in enumerate(code):
        if changed & _names(statement).assigned:
            return code[:place], code[place:]
    return [], code


class _Names(NamedTuple):
    read: set[str]
    assigned: set[str]


@functools.lru_cache(maxsize=4096)
def _names(statement: ast.stmt) -> _Names:
    """The notebook's own names that a statement reads and assigns, leaving out those local to it."""
    try:
        top = symtable.symtable(ast.unparse(statement), "cell", "exec")
    except SyntaxError:  # such as `await` outside a function, which only IPython allows
        return _Names(set(), set())
    symbols = top.get_symbols()
    read = {symbol.get_name() for symbol in symbols if symbol.is_referenced()}
    assigned = {symbol.get_name() for symbol in symbols if symbol.is_assigned() or symbol.is_imported()}
    if isinstance(statement, ast.AugAssign):
        read |= assigned

    scopes = list(top.get_children())
    while scopes:
        scope = scopes.pop()
        read |= {symbol.get_name() for symbol in scope.get_symbols() if symbol.is_global()}
        scopes += scope.get_children()
    return _Names(read, assigned)


def _names_in_defaults(function: ast.FunctionDef) -> set[str]:
    names: set[str] = set()
    for default in [*function.args.defaults, *function.args.kw_defaults]:
        if default is not None:
            names |= _names(ast.Expr(default)).read
    return names
