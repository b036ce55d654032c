"""The user's code is watched wherever it is kept, and a library's is not."""

import importlib
import json
import math
import statistics
import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import endogamy
from endogamy import InputError, paper_model
from endogamy.sweeps import recipes, sweep
from endogamy.sweeps.fingerprints import fingerprint
from endogamy.sweeps.libraries import is_users

SMALL = paper_model("M3", population=40, levels=4, marriages=10)


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Write a module into a folder on the path, as if in a new session."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    written = set()

    def forget():
        for name in list(sys.modules):
            if name.partition(".")[0] in written:
                del sys.modules[name]

    def write(folder, file, text):
        path = tmp_path / folder / file
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
        written.add(Path(file).parts[0].removesuffix(".py"))
        forget()
        monkeypatch.syspath_prepend(tmp_path / folder)

    yield write
    forget()


def install(folder, files, origin=None):
    """Leave what an installer would beside a module."""
    metadata = Path(folder, "mine-1.0.dist-info")
    metadata.mkdir(parents=True)
    for name, text in (files | {"METADATA": "Name: mine\n"}).items():
        (metadata / name).write_text(text)
    if origin:
        (metadata / "direct_url.json").write_text(json.dumps(origin))


def run(module, runs):
    return sweep(SMALL, {}, runs, measures={"top": importlib.import_module(module).top}, out="t.csv")


@pytest.mark.parametrize(
    ("folder", "module"),
    [
        ("my-packages", "mine"),
        ("site-packages-old/src", "mine"),
        ("site-packages", "mine"),  # where no installer put it
        ("project", "tabnanny"),  # a name that the standard library has too
    ],
)
def test_an_edited_measure_is_refused_wherever_it_is_kept(write, folder, module):
    write(folder, f"{module}.py", "def top(run): return 1")
    run(module, 1)
    write(folder, f"{module}.py", "# the same\ndef top(run): return 1")
    assert run(module, 2)["top"].tolist() == [1, 1]
    write(folder, f"{module}.py", "def top(run): return 2")
    with pytest.raises(InputError, match="the measure 'top' has changed, in 'code'"):
        run(module, 3)


@pytest.mark.parametrize(
    "measure",
    [
        "from kit.helper import value\ndef top(run): return value()",
        "import kit.helper\ndef top(run): return kit.helper.value()",
        "def top(run):\n from kit.helper import value\n return value()",
        "def top(run):\n import kit.helper\n return kit.helper.value()",
        "def top(run):\n import kit.helper as h\n return h.value()",
        "def top(run):\n from . import helper\n return helper.value()",
    ],
)
def test_so_is_an_edited_helper_however_it_is_imported(write, measure):
    write("my-packages", "kit/measure.py", measure)
    for runs in (1, 2):
        write("my-packages", "kit/helper.py", "def value(): return 1")
        run("kit.measure", runs)
    write("my-packages", "kit/helper.py", "def value(): return 2")
    with pytest.raises(InputError, match="has changed, in 'value: code'"):
        run("kit.measure", 3)


def test_a_library_or_a_missing_module_is_not_imported_for_a_fingerprint():
    def measure(run):
        import tabnanny  # noqa: F401

        import no_such_module  # noqa: F401

    assert set(fingerprint(measure)) == {"definition", "code", "defaults"}
    assert "tabnanny" not in sys.modules


RECORD = {"RECORD": "mine/__init__.py,sha256=0,1\n"}


@pytest.mark.parametrize(
    ("files", "origin", "own"),
    [
        (RECORD, None, False),
        ({"top_level.txt": "mine\n"}, None, False),
        ({}, None, False),
        ({"RECORD": "miner/__init__.py,sha256=0,1\n"}, None, True),
        (RECORD, {"url": "file:///wheels/mine.whl", "archive_info": {}}, False),
        (RECORD, {"url": "file:///a/build/that/is/gone", "dir_info": {}}, False),
        (RECORD, {"url": Path(__file__).parent.as_uri(), "dir_info": {}}, True),
        (RECORD, {"url": "file:///repositories/mine", "vcs_info": {}}, True),
    ],
)
def test_an_installed_package_is_a_library_unless_the_user_built_it(write, files, origin, own):
    write("site-packages", "mine/__init__.py", "def top(run): return 1\nclass Top: pass")
    install("site-packages", files, origin)
    mine = importlib.import_module("mine")
    assert [is_users(mine), is_users(mine.top), is_users(mine.Top)] == [own] * 3


def test_an_editable_install_is_the_users(write):
    write("my-packages/src", "mine.py", "def top(run): return 1")
    install("my-packages/src", {"top_level.txt": "mine\n"})
    assert is_users(importlib.import_module("mine").top)


def test_real_libraries_are_libraries():
    modules = [sys, math, json, statistics, np, pd, xr, endogamy]
    definitions = [int, statistics.mean, np.ones, pd.DataFrame, xr.DataArray, endogamy.simulate]
    assert [one for one in modules + definitions if is_users(one)] == []


@pytest.mark.parametrize(("folder", "warned"), [("project", 0), ("my-packages", 1)])
def test_a_sweep_of_release_1_1_0_resumes_and_says_what_it_cannot_check(write, folder, warned):
    write(folder, "mine.py", "def top(run): return 1")
    run("mine", 1)
    recipe = json.loads(Path("t.csv.json").read_text())
    recipe["endogamy_version"] = recipes.SHALLOW_RELEASE
    recipe["measures"]["top"] = fingerprint(sys.modules["mine"].top, shallow=True)
    Path("t.csv.json").write_text(json.dumps(recipe))
    with warnings.catch_warnings(record=True, action="always") as caught:
        assert run("mine", 2)["top"].tolist() == [1, 1]
    assert sum("did not record all of the measure 'top'" in str(one.message) for one in caught) == warned

    write(folder, "mine.py", "def top(run): return 2")
    with pytest.raises(InputError, match="has changed"):
        run("mine", 3)
