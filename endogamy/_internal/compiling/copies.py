"""Copies of users' functions that numba has never seen.

numba compiles a helper once. If a user then edits a constant that the helper reads, or another helper
that it calls, the old machine code would go on being used. A copy is compiled from what they are now.
"""

from collections.abc import Callable
from types import CellType, FunctionType, ModuleType
from typing import Any

import numba

from endogamy._internal.compiling.fingerprints import (
    LIBRARIES,
    globals_read_by,
    is_compiled,
    is_inlined,
    is_ours,
    package_of,
    read_bytecode,
)


def fresh_copy(function: Any, inlined: Callable[[Any], Any]) -> Any:
    """Copy a user's inlined function, and all of the user's compiled functions that it calls.

    One of ours is returned as it is. `inlined` is the decorator that lets compiled code call a function.
    """
    copies: dict[Any, Any] = {}

    def copy(value: Any, attribute_names: frozenset[str] = frozenset()) -> Any:
        if is_ours(value) or package_of(value) in LIBRARIES:
            return value
        if isinstance(value, ModuleType):
            return copy_module(value, attribute_names)
        if is_inlined(value) and not hasattr(value, "paper"):  # a step makes copies of its own
            return copy_function(value, inlined)
        if is_compiled(value) and value._can_compile:  # and not if it was compiled for stated types
            return copy_function(value.py_func, numba.jit(locals=value.locals, **value.targetoptions))
        return value

    def copy_module(module: ModuleType, attribute_names: frozenset[str]) -> ModuleType:
        new = ModuleType(module.__name__)
        vars(new).update(vars(module))
        for name in attribute_names & vars(module).keys():
            setattr(new, name, copy(getattr(module, name), attribute_names - {name}))
        return new

    def copy_function(old: Any, decorate: Callable[[Any], Any]) -> Any:
        if old in copies:
            return copies[old]
        cells = tuple(CellType() for _ in old.__closure__ or ())
        new = FunctionType(old.__code__, dict(old.__globals__), old.__name__, old.__defaults__, cells)
        copies[old] = decorate(new)  # before its helpers are copied, since it may be one of them

        attribute_names = read_bytecode(old.__code__).attribute_names
        for name, value in globals_read_by(old).items():
            new.__globals__[name] = copy(value, attribute_names)
        for cell, old_cell in zip(cells, old.__closure__ or (), strict=True):
            cell.cell_contents = copy(old_cell.cell_contents, attribute_names)
        return copies[old]

    return copy(function)
