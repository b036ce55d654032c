"""The names that pin release 1.1.0. Their file, names.json, is never made again.

It was written by `python -m released.v1_1_0.names CLONE`, run in `tests` with the package as it stood at
commit 8b66ecd. It lists what each `__all__` held, and what the manual and the notebooks in CLONE used.
A function or class comes with the names of its arguments, and a class with its public attributes.
"""

import ast
import importlib
import inspect
import json
import pkgutil
import re
import sys
from pathlib import Path

import endogamy

FILE = Path(__file__).with_name("names.json")


def programs(clone):
    """Each notebook, and the examples of each page of the manual."""
    for notebook in clone.glob("notebooks/**/*.py"):
        yield notebook.read_text()
    for page in [clone / "README.md", *clone.glob("docs/*.md")]:
        yield "\n".join(re.findall(r"^```python\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL))


def used(program):
    """The paths of what a program imports from the package, and of the attributes that it takes from that."""
    imported = {"endogamy": "endogamy"}
    nodes = list(ast.walk(ast.parse(program)))
    for node in nodes:
        if isinstance(node, ast.ImportFrom) and node.module.startswith("endogamy"):
            for alias in node.names:
                imported[alias.asname or alias.name] = f"{node.module}.{alias.name}"
    yield from imported.values()
    for node in nodes:
        if isinstance(node, ast.Attribute):
            first, _, rest = ast.unparse(node).partition(".")
            if first in imported and re.fullmatch(r"[\w.]+", rest):
                yield f"{imported[first]}.{rest}"


def exported():
    """The paths of the names in every `__all__`."""
    modules = [module.name for module in pkgutil.walk_packages(endogamy.__path__, "endogamy.")]
    for module in ["endogamy", *modules]:
        for name in getattr(importlib.import_module(module), "__all__", []):
            yield f"{module}.{name}"


def is_ours(thing):
    return (inspect.isfunction(thing) or inspect.isclass(thing)) and thing.__module__.startswith("endogamy")


def arguments(thing):
    """The names that can be given by position, and those that can be given only by name."""
    if not is_ours(thing) or (inspect.isclass(thing) and issubclass(thing, Exception)):
        return [], []
    parameters = inspect.signature(thing).parameters.values()
    return (
        [one.name for one in parameters if one.kind == one.POSITIONAL_OR_KEYWORD],
        [one.name for one in parameters if one.kind == one.KEYWORD_ONLY],
    )


def offered(clone):
    paths = set(exported())
    for program in programs(clone):
        paths.update(used(program))
    for path in list(paths):
        thing = pkgutil.resolve_name(path)
        if inspect.isclass(thing) and is_ours(thing) and not issubclass(thing, endogamy.Model):
            paths.update(f"{path}.{name}" for name in vars(thing) if not name.startswith("_"))
    return {
        path: [" ".join(names) for names in arguments(pkgutil.resolve_name(path))] for path in sorted(paths)
    }


if __name__ == "__main__":
    assert endogamy.__version__ == "1.1.0"
    lines = [f"{json.dumps(path)}: {json.dumps(names)}" for path, names in offered(Path(sys.argv[1])).items()]
    FILE.write_text("{\n" + ",\n".join(lines) + "\n}\n")
