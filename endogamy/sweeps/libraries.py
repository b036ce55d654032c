"""Telling the user's own code from that of libraries.

A library is this package, Python's standard library, or a package that an installer has put in
site-packages from an index. All else is the user's, whatever its name or its folder's: scripts, notebooks,
editable installs, and packages installed from a folder on this machine or from a repository.
A library that is taken for the user's code is only read more closely than it need be.
"""

import functools
import importlib.metadata
import importlib.util
import json
import sys
import sysconfig
from pathlib import Path
from types import FunctionType, ModuleType
from typing import TypeAlias
from urllib.parse import urlparse
from urllib.request import url2pathname

Definition: TypeAlias = FunctionType | ModuleType | type

SITE_FOLDERS = ("site-packages", "dist-packages")


def is_users(definition: Definition) -> bool:
    """Whether a function, module or class is the user's, and not a library's."""
    if isinstance(definition, ModuleType):
        return is_users_module(definition.__name__, vars(definition).get("__file__"))
    if isinstance(definition, FunctionType) and _is_written_by_user(definition):
        return True
    module = definition.__module__ or ""
    if not isinstance(module, str):  # as for some of Cython's types
        return False
    return is_users_module(module, _file_of(module))


def is_users_package(name: str) -> bool:
    """Whether a top-level module is there and is the user's. It is not imported to find out."""
    if name in sys.modules:
        return is_users_module(name, _file_of(name))
    found = importlib.util.find_spec(name)
    return found is not None and is_users_module(name, found.origin)


def is_users_by_name(definition: Definition) -> bool:
    """The cruder test by which sweeps saved by release 1.1.0 were fingerprinted."""
    module = definition.__name__ if isinstance(definition, ModuleType) else definition.__module__ or ""
    if not isinstance(module, str):
        return False
    if module == "__main__":
        return True
    package = module.partition(".")[0]
    if package == "endogamy" or package in sys.stdlib_module_names:
        return False
    return "-packages" not in (_file_of(module) or "")


def _file_of(module: str) -> str | None:
    return getattr(sys.modules.get(module), "__file__", None)


def _is_written_by_user(function: FunctionType) -> bool:
    """Go by the module in which a function runs, since `functools.wraps` can give it a library's name."""
    module = function.__globals__.get("__name__", "")
    file = function.__globals__.get("__file__")
    if module == "__main__":
        return True
    return file is not None and is_users_module(module, file)


def is_users_module(module: str, file: str | None) -> bool:
    """Whether the module of this full name, read from this file, is the user's."""
    package = module.partition(".")[0]
    if module == "__main__":
        return True
    if package == "endogamy":
        return False
    if package in sys.stdlib_module_names and _could_be_standard(file):
        return False
    return file is None or not _is_installed(file)


def _could_be_standard(file: str | None) -> bool:
    """The user's own statistics.py has a standard name, but lies elsewhere."""
    if file is None or not file.endswith(".py"):  # it is built in, or compiled
        return True
    standard_folder = Path(sysconfig.get_path("stdlib")).resolve()
    return Path(file).resolve().is_relative_to(standard_folder)


def _is_installed(file: str) -> bool:
    path = Path(file)
    for entry in (path, *path.parents):
        if entry.parent.name in SITE_FOLDERS:
            return _comes_from_an_index(entry)
    return False


@functools.cache
def _comes_from_an_index(entry: Path) -> bool:
    """Whether a file or folder directly in site-packages is part of a published package."""
    for distribution in importlib.metadata.distributions(path=[str(entry.parent)]):
        if _provides(distribution, entry):
            return not _is_built_by_user(distribution)
    return False


def _provides(distribution: importlib.metadata.Distribution, entry: Path) -> bool:
    record = distribution.read_text("RECORD")  # a line for each file, which starts with its path
    if record is not None:
        return any(line.startswith((f"{entry.name}/", f"{entry.name},")) for line in record.splitlines())
    # Linux distributions remove that list.
    modules = distribution.read_text("top_level.txt") or distribution.name or ""
    return entry.stem in modules.split()


def _is_built_by_user(distribution: importlib.metadata.Distribution) -> bool:
    """Whether it came from a repository, or from a folder that is still here.

    conda and Spack also build from folders, but theirs are gone.
    """
    try:
        origin = json.loads(distribution.read_text("direct_url.json") or "{}")
    except ValueError:
        return False
    if "dir_info" in origin:
        folder = url2pathname(urlparse(origin["url"]).path)
        return Path(folder).is_dir()
    return "vcs_info" in origin
