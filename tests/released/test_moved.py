"""A module that has moved still answers to its old path, however a program spelled it."""

import importlib
import subprocess
import sys

import pytest

from endogamy._internal.releases import MOVED


@pytest.mark.parametrize("old", MOVED)
def test_an_old_path_imports_the_module(old):
    assert importlib.import_module(f"endogamy.{old}") is importlib.import_module(f"endogamy.{MOVED[old]}")


def test_old_paths_are_attributes_without_being_imported():
    program = "import endogamy\n" + "".join(f"print(endogamy.{old}.__name__)\n" for old in MOVED)
    printed = subprocess.check_output([sys.executable, "-c", program], text=True)
    assert printed.split() == [f"endogamy.{new}" for new in MOVED.values()]


def test_a_package_still_lacks_a_name_that_it_never_had():
    import endogamy.extensions

    with pytest.raises(AttributeError, match="no attribute 'pedigrees'"):
        endogamy.extensions.pedigrees  # noqa: B018
