"""A digest of all that numba would freeze into a function's machine code.

That is its bytecode, the constants that it reads, and the same for every function that it calls, in
whatever file. The functions are read as they are in memory, since a file may have been edited since it
was imported. Comments, docstrings and line numbers do not count.
"""

import dis
import functools
import hashlib
import weakref
from types import CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

import numpy as np
from numba import types
from numba.core.dispatcher import Dispatcher

LIBRARIES = {"builtins", "math", "numba", "numpy"}  # these count by name; the cache adds their versions
PLAIN = bool | int | float | complex | str | bytes | np.generic | np.dtype | None

# The digest that each of the package's functions had when this process first met it.
_first_digests: weakref.WeakKeyDictionary[FunctionType, str] = weakref.WeakKeyDictionary()


class Bytecode(NamedTuple):
    """What a function's code does, and the names that it takes from outside."""

    text: str
    global_names: frozenset[str]
    attribute_names: frozenset[str]


@functools.cache
def read_bytecode(code: CodeType) -> Bytecode:
    """Read a function's code, with that of any functions and comprehensions inside it."""
    lines = [f"{code.co_argcount} {code.co_varnames}"]
    global_names: set[str] = set()
    attribute_names: set[str] = set()
    for instruction in dis.get_instructions(code):
        argument = instruction.argval
        if instruction.opcode in dis.hasconst:  # Python 3.11 gives no `argval` for the names of keywords
            argument = code.co_consts[instruction.arg or 0]
        if isinstance(argument, CodeType):
            inner = read_bytecode(argument)
            global_names |= inner.global_names
            attribute_names |= inner.attribute_names
            argument = inner.text
        elif isinstance(argument, frozenset):  # whose order differs from one process to the next
            argument = sorted(argument, key=repr)
        elif instruction.opname == "LOAD_GLOBAL":
            global_names.add(argument)
        elif instruction.opname in ("LOAD_ATTR", "LOAD_METHOD"):
            attribute_names.add(argument)
        lines.append(f"{instruction.opname} {argument!r}")
    return Bytecode("\n".join(lines), frozenset(global_names), frozenset(attribute_names))


def package_of(thing: Any) -> str:
    """The top-level package in which a module, class or function was defined."""
    module = thing.__name__ if isinstance(thing, ModuleType) else getattr(thing, "__module__", None)
    return str(module).partition(".")[0]


def is_ours(thing: Any) -> bool:
    """Whether a module, class or function is this package's, and neither a user's nor a library's."""
    return package_of(thing) == "endogamy"


def is_compiled(thing: Any) -> bool:
    """Whether something is a function marked with `jit.compiled` or `numba.njit`."""
    return isinstance(thing, Dispatcher)


def is_inlined(thing: Any) -> bool:
    """Whether something is a function marked with `jit.inlined`."""
    return isinstance(thing, FunctionType) and hasattr(thing, "inlined")


def globals_read_by(function: FunctionType) -> dict[str, Any]:
    """The globals that a function reads, by name."""
    names = read_bytecode(function.__code__).global_names & function.__globals__.keys()
    return {name: function.__globals__[name] for name in sorted(names)}


class Fingerprint:
    """The digest of a function, and of anything else that its machine code depends on.

    The `others` are options, numba's types for the arguments, and inlined functions that it reaches only
    indirectly.

    Attributes
    ----------
    digest : str
        It changes if anything that would be compiled does.
    shareable : bool
        Whether all of that is the package's own, as it was imported. Only then does the digest mean
        the same in another process.
    """

    def __init__(self, function: Any, *others: Any) -> None:
        self.shareable = True
        self._digests: dict[FunctionType, str] = {}
        self._kept_alive: list[Any] = []  # what counts by its id, which nothing else may take over
        self.digest = _hashed(self._of_function(function), self._of(others))

    def _of(self, value: Any, attribute_names: frozenset[str] = frozenset()) -> str:
        """A text that stands for a value. Of a module, only the attributes named can matter."""
        if isinstance(value, PLAIN):
            return repr(value)
        if isinstance(value, np.ndarray):
            return f"{value.dtype} {value.shape} {hashlib.sha256(value.tobytes()).hexdigest()}"
        if isinstance(value, tuple):
            return _hashed(self._of(type(value)), *map(self._of, value))
        if isinstance(value, types.Type):
            return self._of_numba_type(value)
        if is_compiled(value):
            return _hashed(repr(sorted(value.targetoptions.items())), self._of_function(value.py_func))
        if is_inlined(value):
            return self._of_function(getattr(value, "paper", value))  # a step stands for the paper's version
        if package_of(value) in LIBRARIES and hasattr(value, "__name__"):
            return f"{package_of(value)} {value.__name__}"
        if isinstance(value, ModuleType):
            return self._of_module(value, attribute_names)
        if isinstance(value, type) and is_ours(value):
            fields = getattr(value, "_fields", ())
            return f"{value.__module__}.{value.__name__} {fields} {getattr(value, '_field_defaults', '')}"
        self.shareable = False
        self._kept_alive.append(value)
        return f"object {id(value)}"

    def _of_function(self, function: FunctionType) -> str:
        if function in self._digests:
            return self._digests[function]
        self._digests[function] = function.__name__  # for a function that calls itself

        bytecode = read_bytecode(function.__code__)
        values = list(globals_read_by(function).values())
        values += [cell.cell_contents for cell in function.__closure__ or ()]
        values += [function.__defaults__]
        digest = _hashed(bytecode.text, *(self._of(value, bytecode.attribute_names) for value in values))

        # numba may still hold what it compiled from a function that has been patched since.
        if not is_ours(function) or _first_digests.setdefault(function, digest) != digest:
            self.shareable = False
        self._digests[function] = digest
        return digest

    def _of_module(self, module: ModuleType, attribute_names: frozenset[str]) -> str:
        texts = [module.__name__]
        for name in sorted(attribute_names & vars(module).keys()):
            texts.append(self._of(getattr(module, name), attribute_names - {name}))
        return _hashed(*texts)

    def _of_numba_type(self, kind: Any) -> str:
        """numba's name for a NamedTuple leaves out its module and the names of its fields."""
        texts = [str(kind)]
        if hasattr(kind, "instance_class"):
            texts.append(self._of(kind.instance_class))
        for member in getattr(kind, "types", ()):  # of a tuple
            texts.append(self._of_numba_type(member))
        return _hashed(*texts)


def _hashed(*texts: str) -> str:
    return hashlib.sha256("\n".join(texts).encode()).hexdigest()
