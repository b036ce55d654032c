"""Telling whether a user's function is still the one that measured a sweep's saved runs.

A fingerprint covers the function's compiled code and the values that it reads from outside. It follows
these through the user's other functions, classes and modules. Installed libraries count by name alone.
File names, line numbers and comments do not count, so a notebook can be restarted or a script moved.

Saved sweeps hold these digests, so the texts that are hashed, and their order, must stay as they are.
"""

import dis
import hashlib
import inspect
import sys
from collections import defaultdict, deque
from collections.abc import Iterator
from contextlib import suppress
from importlib.util import resolve_name
from types import CodeType, FunctionType, ModuleType
from typing import Any, TypeAlias

from endogamy.sweeps.libraries import is_users, is_users_by_name, is_users_package

Fingerprint: TypeAlias = dict[str, str]
Versions: TypeAlias = dict[str, set[str]]

FIRST_LINE = "__firstlineno__"  # which every class has, from Python 3.13
ANNOTATORS = ("__annotate__", "__annotate_func__")  # from Python 3.14. They lead to a class's FIRST_LINE


def fingerprint(measure: Any, shallow: bool = False, with_lines: bool = False) -> Fingerprint:
    """A digest of each part of a callable, under a label such as "code", "threshold" or "helper: code".

    Sweeps saved by release 1.1.0 hold `shallow` ones. Those tell libraries by their names, and leave out
    all that `_Reader` adds when it is thorough. Those that releases up to 1.2.0 took under Python 3.13
    or later are `with_lines`: they count the line on which a class starts.
    """
    hashes: dict[str, Any] = defaultdict(hashlib.sha256)
    for label, piece in _Reader(not shallow, with_lines).walk(measure):
        if isinstance(piece, str):
            hashes[label or "definition"].update(piece.encode())
    return {label: hashed.hexdigest()[:16] for label, hashed in hashes.items()}


def code_versions(measures: Any) -> Versions:
    """Digests of the code alone of the user's functions that some measures use, by each function's name.

    Unlike a fingerprint, they do not change when a cache fills, or on the way to another process.
    A name has a set of digests, since lambdas share theirs. The measures may be callables or classes,
    alone or in any containers.
    """
    versions: Versions = {}
    for _, piece in _Reader(thorough=True).walk(measures):
        if isinstance(piece, FunctionType):
            name = f"{piece.__module__}.{piece.__qualname__}"
            versions.setdefault(name, set()).update(fingerprint(piece.__code__).values())
    return versions


class _Reader:
    """Takes the user's values apart.

    A thorough reader also follows modules that a function imports, a function's attributes, the methods
    of the user's kinds of tuple, list and set, and the user's functions inside a library's wrapper.
    """

    def __init__(self, thorough: bool, with_lines: bool = False) -> None:
        self.thorough = thorough
        self.with_lines = with_lines
        self.is_users = is_users if thorough else is_users_by_name

    def walk(self, measure: Any) -> Iterator[tuple[str, Any]]:
        """The `pieces` of a measure and of all that it reads, each with the label of its part."""
        followed: dict[int, Any] = {}  # which keeps each value alive, so that no other takes its id
        waiting = deque([("", measure)])
        while waiting:
            label, part = waiting.popleft()
            for piece in self.pieces(part):
                yield label, piece
                if isinstance(piece, str) or id(piece) in followed:
                    continue
                followed[id(piece)] = piece
                for name, value in self.named_parts(piece):
                    waiting.append((f"{label}: {name}" if label else name, value))

    def pieces(self, whole: Any) -> Iterator[Any]:
        """Texts to hash, and those of the user's functions and objects that have `named_parts`."""
        stack = [whole]
        numbers: dict[int, int] = {}  # of the values met so far, by id
        met: list[Any] = []  # which keeps them alive, so that no other takes their id
        while stack:
            value = stack.pop()
            if self.thorough and self._is_users_collection(value):
                stack.append(type(value))

            if value is None or isinstance(value, str | bytes | int | float | complex):
                yield f"{value!r},"
            elif isinstance(value, FunctionType):
                yield f"{value.__name__},"
                if self.is_users(value):
                    yield value
                elif self.thorough:
                    yield from _own_functions_inside(value)
            elif isinstance(value, ModuleType | type) and not self.is_users(value):
                yield f"{value.__name__},"
            elif isinstance(value, tuple):  # whether equal tuples are one object is a matter of chance
                stack += value
                yield f"tuple of {len(value)},"
            elif id(value) in numbers:
                yield f"again {numbers[id(value)]},"
            else:
                numbers[id(value)] = len(met)
                met.append(value)
                if self._is_users_plain_object(value):
                    yield value
                    contents = [type(value)]
                else:
                    contents = _contents(value, self.with_lines)
                stack += contents
                yield f"{type(value).__name__} of {len(contents)},"

    def named_parts(self, value: Any) -> Iterator[tuple[str, Any]]:
        """An object's attributes, or a function's code and all that it reads apart from its arguments."""
        if not isinstance(value, FunctionType):
            yield from vars(value).items()
            return
        codes = _code_within(value)
        variables = _outside_variables(value, codes)
        modules = [variable for variable in variables.values() if inspect.ismodule(variable)]
        yield "code", value.__code__
        yield "defaults", (value.__defaults__, value.__kwdefaults__)
        yield from variables.items()
        if self.thorough:
            modules += _own_modules_imported(value, codes)
            for name, attribute in vars(value).items():
                if not name.startswith("__"):
                    yield f"attribute {name}", attribute
        yield from self._read_from_modules(modules, codes)

    def _read_from_modules(self, modules: list[Any], codes: list[CodeType]) -> Iterator[tuple[str, Any]]:
        """What the user's modules hold under any name that the code uses."""
        names: list[str] = []
        for code in codes:
            names += code.co_names
        for module in modules:  # which grows as modules are found inside them
            if not self.is_users(module):
                continue
            found = {name: vars(module)[name] for name in names if name in vars(module)}
            modules += [value for value in found.values() if inspect.ismodule(value) and value not in modules]
            yield from found.items()

    def _is_users_plain_object(self, value: Any) -> bool:
        """Whether it is of a class of the user's, and has nothing in it but its attributes."""
        kind = type(value)
        return self.is_users(kind) and kind.__base__ is object and hasattr(value, "__dict__")

    def _is_users_collection(self, value: Any) -> bool:
        return isinstance(value, tuple | list | set | frozenset) and self.is_users(type(value))


def _code_within(function: FunctionType) -> list[CodeType]:
    """A function's code, and that of the functions and comprehensions written inside it."""
    codes = [function.__code__]
    for code in codes:  # which grows
        codes += [constant for constant in code.co_consts if inspect.iscode(constant)]
    return codes


def _outside_variables(function: FunctionType, codes: list[CodeType]) -> dict[str, Any]:
    """The global variables that a function reads, and those of the functions around it."""
    variables = {}
    for code in codes:
        for step in dis.get_instructions(code):
            if step.opname == "LOAD_GLOBAL" and step.argval in function.__globals__:
                variables[step.argval] = function.__globals__[step.argval]
    return variables | _closure_of(function)


def _closure_of(function: FunctionType) -> dict[str, Any]:
    variables = {}
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        with suppress(ValueError):  # not assigned yet
            variables[name] = cell.cell_contents
    return variables


def _own_functions_inside(wrapper: FunctionType) -> Iterator[FunctionType]:
    """The user's functions that a library's decorator has wrapped, in however many layers."""
    layers = [wrapper]
    for layer in layers:  # which grows
        for value in _closure_of(layer).values():
            if not isinstance(value, FunctionType) or value in layers:
                continue
            if is_users(value):
                yield value
            else:
                layers.append(value)


def _own_modules_imported(function: FunctionType, codes: list[CodeType]) -> Iterator[ModuleType]:
    """The user's modules that `import` statements inside a function name. They are imported now."""
    for code in codes:
        steps = [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]
        for at, step in enumerate(steps):
            if step.opname != "IMPORT_NAME":
                continue
            # The two steps before give the number of leading dots, and the names after `from ... import`.
            dots, names = steps[at - 2].argval, steps[at - 1].argval
            with suppress(Exception):  # if it cannot be imported, the measure will say so when it tries
                module = resolve_name("." * dots + step.argval, function.__globals__.get("__package__"))
                if is_users_package(module.partition(".")[0]):
                    __import__(module, fromlist=names)
                    yield sys.modules[module]
                    if "." in module and not names:  # `import a.b` also gives the function `a`
                        yield sys.modules[module.partition(".")[0]]


def _contents(value: Any, with_lines: bool) -> list[Any]:
    """The values that another is made of."""
    if isinstance(value, list):
        return value.copy()
    if isinstance(value, set | frozenset):
        return sorted(value, key=repr)
    if isinstance(value, CodeType):
        is_class_body = not value.co_flags & inspect.CO_NEWLOCALS
        if is_class_body and FIRST_LINE in value.co_names and not with_lines:
            return _class_body(value)
        return [value.co_code, value.co_names, value.co_consts]
    if isinstance(value, type):
        return [*value.__bases__, *_members(value, with_lines)]
    if isinstance(value, property):
        return [value.fget]
    if isinstance(value, staticmethod | classmethod):
        return [value.__func__]
    try:
        wrapped = getattr(value, "__dict__", {}).get("__wrapped__")  # as under functools.cache or numba
        return [wrapped] if wrapped else _what_pickle_stores(value)
    except Exception:  # a file or a lock, which counts by its type alone
        return []


def _class_body(code: CodeType) -> list[Any]:
    """The steps that define a class inside a function, without the one that loads its line number."""
    steps = [(step.opname, step.argval) for step in dis.get_instructions(code)]
    del steps[steps.index(("STORE_NAME", FIRST_LINE)) - 1]
    return steps


def _members(kind: type, with_lines: bool) -> list[Any]:
    members = []
    for name, member in vars(kind).items():
        if name in ANNOTATORS and not with_lines:
            continue
        if callable(member) or not name.startswith("__"):
            members.append(member)
    return members


def _what_pickle_stores(value: Any) -> list[Any]:
    reduced = value.__reduce_ex__(4)
    if isinstance(reduced, str):  # the name of a global
        return [reduced]
    maker_and_state, item_iterators = reduced[:3], reduced[3:5]
    items = [list(iterator or ()) for iterator in item_iterators]
    return [*maker_and_state, *items]
