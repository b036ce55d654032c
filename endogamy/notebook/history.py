"""Which of a notebook's variables were computed before a parameter was changed.

A reader may change `epsilon` and run only the cell that draws `m1`, which still holds runs with the old
value. To notice that, we read the cells in the order in which they ran, and note for each variable the
parameters that its cell used, directly or through other variables and functions.
"""

import ast
import functools
import symtable
from collections.abc import Collection, Iterator
from typing import NamedTuple

from endogamy.notebook_parameters import assignments, literals, statements


class Setting(NamedTuple):
    """A parameter and a value that it has had, as written in Python."""

    name: str
    value: str


class History:
    """What the cells that have run so far made, and from which settings.

    Parameters
    ----------
    parameters : collection of str
        The names of the notebook's parameters.
    ignored : collection of str
        Variables that hold no result, and so never go out of date.
    """

    def __init__(self, parameters: Collection[str], ignored: Collection[str] = ()) -> None:
        self._parameters = set(parameters)
        self._ignored = set(ignored)
        self._current: dict[str, Setting] = {}
        self._made_with: dict[str, set[Setting]] = {}
        self._read_by_function: dict[str, set[str]] = {}

    def add(self, cell: str, failed: bool = False) -> None:
        """Take in a cell that has run.

        Parameters
        ----------
        cell : str
            Its code.
        failed : bool
            Whether it ended in an error, and so may have left its variables as they were.
        """
        made: set[str] = set()
        used: set[Setting] = set()
        for settings in self._follow(cell, made):
            used.update(*settings.values())
        for name in made - self._ignored:
            if failed:
                self._made_with[name] = used | self._made_with.get(name, set())
            else:
                self._made_with[name] = used

    def outdated(self, cell: str) -> dict[str, set[Setting]]:
        """Find the variables that a cell reads and that are out of date.

        Parameters
        ----------
        cell : str
            The code of the cell that is running.

        Returns
        -------
        dict
            For each such variable, the old settings that it was made with.
        """
        found: dict[str, set[Setting]] = {}
        for settings in self._follow(cell, made=set()):
            for name, used in settings.items():
                if old := used - set(self._current.values()):
                    found[name] = old
        return found

    def _follow(self, cell: str, made: set[str]) -> Iterator[dict[str, set[Setting]]]:
        """For each statement, the settings behind what it reads from earlier cells. Fills `made`."""
        set_here = parameters_set_by(cell, self._parameters)
        for statement in statements(cell):
            if setting := _setting(statement, set_here):
                self._current[setting.name] = setting
                self._made_with[setting.name] = {setting}
            elif isinstance(statement, ast.FunctionDef) and not statement.decorator_list:
                self._define(statement)  # a decorator may keep results, so it is read as a variable is
            elif isinstance(statement, ast.Import | ast.ImportFrom):
                self._forget(_names(statement).assigned)
            else:
                names = _names(statement)
                if isinstance(statement, ast.Assign | ast.AugAssign):  # as in `total = total + 1`
                    read = names.read
                else:  # as in `for name in names: print(name)`
                    read = names.read - names.assigned
                yield self._settings_behind(read, except_for=made)
                made |= names.assigned
                for name in names.assigned:
                    self._read_by_function.pop(name, None)

    def _define(self, function: ast.FunctionDef) -> None:
        """A function reads its default arguments now, and whatever its body names when it is called."""
        defaults = self._settings_behind(_names_in_defaults(function), except_for=set())
        self._made_with[function.name] = set().union(*defaults.values())
        self._read_by_function[function.name] = _names(function).read

    def _forget(self, names: set[str]) -> None:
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


def parameters_set_by(cell: str, parameters: Collection[str]) -> set[str]:
    """The parameters to which a cell gives a value.

    In the cell that sets them all, any value counts. Elsewhere only a plain one does, as in `epsilon = 4`:
    `runs = simulate(model)` borrows the name for something else.
    """
    assigned = {name for name, _ in assignments(cell)}
    if assigned >= set(parameters):
        return set(parameters)
    return set(literals([cell])) & set(parameters)


def _setting(statement: ast.stmt, parameters: set[str]) -> Setting | None:
    match statement:
        case ast.Assign(targets=[ast.Name(id=name)], value=value) if name in parameters:
            return Setting(name, ast.unparse(value))
    return None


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
