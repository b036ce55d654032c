"""A notebook's parameters: those that were published, and those that papermill or a reader has set."""

import ast
import configparser
import contextlib
import functools
import hashlib
import linecache
import re
from collections.abc import Iterable, Mapping
from itertools import pairwise
from math import inf
from pathlib import Path
from typing import Any, NamedTuple

from endogamy import checks
from endogamy.checks import InputError

RECORD = Path("notebooks/parameters.ini")
LARGEST_WHOLE = 2**63 - 1
PAPERMILLS_OWN = {"PAPERMILL_INPUT_PATH", "PAPERMILL_OUTPUT_PATH"}  # what `--inject-paths` adds


def project_folder() -> Path | None:
    """The clone that we are working in, if any. JupyterLab starts a kernel beside its notebook."""
    for folder in (Path.cwd(), *Path.cwd().parents):
        if (folder / RECORD).is_file():
            return folder
    return None


def published() -> dict[str, dict[str, str]]:
    """Each published notebook's parameters as written, as in `{"02_cloning": {"epsilon": "9"}}`.

    Outside a clone there are none.
    """
    folder = project_folder() or Path()
    record = configparser.ConfigParser(interpolation=None)
    record.optionxform = str  # type: ignore[assignment]  # names keep their capitals
    try:
        record.read(folder / RECORD, encoding="utf-8")
    except configparser.Error as error:
        raise InputError(f"{RECORD} is damaged. `git restore {RECORD}` puts it back.") from error
    return {name: dict(record[name]) for name in record.sections()}


def differing(values: Mapping[str, Any], written: Mapping[str, str]) -> dict[str, Any]:
    """Those of these plain values that differ from one notebook's entry in `published()`."""
    changed = {}
    for name, text in written.items():
        if name in values and as_python(values[name]) != as_python(ast.literal_eval(text)):
            changed[name] = values[name]
    return changed


def as_python(value: Any) -> Any:
    """NumPy's numbers as Python's, and any sequence as a list, which prints plainly and in full."""
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, list | tuple | range):
        return [as_python(item) for item in value]
    return value


def results_folder(name: str, parameters: Mapping[str, Any]) -> Path:
    """The folder for a run of a notebook that sets these parameters, as `results/03_inheritance/epsilon=4`.

    If they are too long for a folder's name, or hold signs that it cannot, the name is shortened and ends
    with a digest of them.
    """
    settings = [f"{key}={value}" for key, value in sorted(parameters.items())]
    text = ",".join(settings) or "defaults"
    safe = re.sub(r"[^\w=,.-]", "", text)[:80]
    if safe != text:
        safe += "-" + hashlib.sha256(text.encode()).hexdigest()[:8]
    return Path("results", name, safe)


@functools.lru_cache(maxsize=1024)
def statements(cell: str) -> tuple[ast.stmt, ...]:
    """The statements at the top level of a cell, or none if it is not Python."""
    python = re.sub(r"(?m)^[%!]", "#", cell)  # IPython's own commands become comments
    try:
        return tuple(ast.parse(python).body)
    except SyntaxError:
        return ()


def assignments(cell: str) -> list[tuple[str, ast.expr]]:
    """The name and right-hand side of each `name = ...` at the top level of a cell."""
    found = []
    for statement in statements(cell):
        if isinstance(statement, ast.Assign) and isinstance(statement.targets[0], ast.Name):
            found.append((statement.targets[0].id, statement.value))
    return found


def literals(cells: Iterable[str]) -> dict[str, Any]:
    """The last plain value, such as 4 or [1, 2], that these cells give to each name."""
    values = {}
    for cell in cells:
        for name, value in assignments(cell):
            with contextlib.suppress(ValueError, TypeError):
                values[name] = ast.literal_eval(value)
    return values


class Injected(NamedTuple):
    """The names of a notebook's parameters, and of those among them that papermill has set."""

    every: list[str]
    given: list[str]


def injected(shell: Any) -> Injected:
    """Check what papermill has set against the cell before its own, which has the defaults.

    Each variable that it set is given the type of its default. An unknown name or a wrong type is refused.
    """
    for before, cell in pairwise(shell.history_manager.input_hist_raw):
        if cell.startswith("# Parameters\n") and _is_papermills(cell, shell):
            every = list(dict(assignments(before)))
            given = [name for name, _ in assignments(cell) if name not in PAPERMILLS_OWN]
            checks.known(given, every)
            defaults = literals([before])
            for name in given:
                shell.user_ns[name] = _like(defaults.get(name), name, shell.user_ns[name])
            return Injected(every, given)
    return Injected([], [])


def _is_papermills(cell: str, shell: Any) -> bool:
    """A kernel is not told a cell's tags. But papermill has no keyboard, and ends its cell with a newline.

    IPython's history drops that newline. The name under which the kernel keeps the cell's code does not.
    """
    if not hasattr(shell, "kernel"):
        return False
    has_keyboard = shell.get_parent()["content"].get("allow_stdin")
    name_with_newline = shell.compile.get_code_name(cell + "\n", "", 0)
    return not has_keyboard and name_with_newline in linecache.cache


def _like(default: Any, name: str, value: Any) -> Any:
    """The value, if it is of the default's type. Its range is for whatever uses it to check."""
    if isinstance(default, bool):
        return checks.flag(name, value)
    if isinstance(default, int):
        return _whole(name, value)
    if isinstance(default, float):
        return checks.real(name, value, -inf, inf)
    if isinstance(default, list) and default:
        return _like_list(default, name, value)
    if default is not None and not isinstance(value, type(default)):
        raise InputError(f"{name} must be something like {default!r}, not {value!r}.")
    return value


def _whole(name: str, value: Any) -> int:
    try:
        return checks.whole(name, value, -LARGEST_WHOLE, LARGEST_WHOLE)
    except InputError:
        raise InputError(f"{name} must be a whole number that fits in 64 bits, not {value!r}.") from None


def _like_list(default: list[Any], name: str, value: Any) -> list[Any]:
    if not (isinstance(value, list) and value):
        raise InputError(f'{name} must be a list, not {value!r}. Pass it as -y "{name}: {default}".')
    floats = [item for item in default if isinstance(item, float)]
    example = floats[0] if floats else default[0]  # in [0, 0.5, 1], any item may have a fraction
    return [_like(example, f"{name}[{index}]", item) for index, item in enumerate(value)]
