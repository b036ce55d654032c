"""The cache of machine code is never stale, and no fault in it stops a run."""

import errno
import importlib
import pkgutil
from pathlib import Path

import numba
import numpy as np
import pytest
from numba.extending import is_jitted

import endogamy
from endogamy import jit
from endogamy._internal.compiling.fingerprints import Fingerprint
from endogamy.engine import amending, loop

pytestmark = pytest.mark.skipif(numba.config.DISABLE_JIT, reason="nothing is compiled")

SOURCE = """
from endogamy.jit import compiled, inlined

FACTOR = 2

@inlined
def helper(x):
    return FACTOR * x

@compiled
def scale(x):
    return helper(x)
"""


@pytest.fixture
def imported(tmp_path, monkeypatch):
    """Give `scale` as a new process would find it, from a module of the package or of a user."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.chdir(tmp_path)

    def scale(source=SOURCE, module="endogamy.engine"):
        path = tmp_path / "probe.py"
        path.write_text(source)
        names = {"__name__": module}
        exec(compile(source, path, "exec"), names)
        return names["scale"]

    return scale


def entries():
    return list(Path("cache").rglob("*.nbc"))


def was_read_from_disk(function):
    return bool(function.stats.cache_hits)


def test_code_is_read_back_until_a_helper_or_a_constant_changes(imported):
    assert imported()(21) == 42
    commented = imported("# a comment moves every line" + SOURCE)
    assert (commented(21), was_read_from_disk(commented)) == (42, True)
    assert imported(SOURCE.replace("FACTOR = 2", "FACTOR = 3"))(21) == 63
    assert imported(SOURCE.replace("FACTOR * x", "FACTOR + x"))(21) == 23


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("f(x, low=40, high=60)", "f(x, high=40, low=60)"),
        ("f(x, low=40)", "f(x, high=40)"),
        ("[f(y, low=40) for y in x]", "[f(y, high=40) for y in x]"),
        ("f(x, 1)", "f(x, 1.0)"),
        ("x * 0.0", "x * -0.0"),
        ("x[1:2]", "x[1:3]"),
    ],
)
def test_the_digest_covers_every_constant_and_the_names_of_keywords(before, after):
    first, second = (Fingerprint(eval(f"lambda f, x: {body}")) for body in (before, after))
    assert first.digest != second.digest


def test_a_users_code_is_never_kept(imported):
    assert imported(module="mine")(21) == 42
    assert entries() == []


@pytest.mark.parametrize(
    "damage",
    [
        lambda code: b"",
        lambda code: code[: len(code) // 2],
        lambda code: code[:900] + b"\0" * 99 + code[999:],
    ],
    ids=["empty", "truncated", "overwritten"],
)
def test_a_damaged_entry_is_compiled_afresh_and_mended(imported, damage):
    imported()(21)
    (entry,) = entries()
    entry.write_bytes(damage(entry.read_bytes()))
    first, second = imported(), imported()
    assert (first(21), was_read_from_disk(first)) == (42, False)
    assert (second(21), was_read_from_disk(second)) == (42, True)


def test_a_full_disk_only_means_that_nothing_is_kept(imported, monkeypatch):
    def fill_up(path, content):
        path.write_text("the start of it")
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", fill_up)
    assert imported()(21) == 42
    assert entries() == []


def test_code_is_compiled_where_no_cache_can_be_written(imported, monkeypatch, tmp_path):
    """A file stands where each cache would go, which stops even an administrator."""
    blocked = tmp_path / "__pycache__"
    blocked.touch()
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(blocked))
    monkeypatch.setattr("numba.misc.appdirs.AppDirs.user_cache_dir", str(blocked))
    scale = imported()
    assert (scale(21), scale.stats.cache_path) == (42, None)


def test_all_of_the_packages_own_code_can_be_kept():
    """A function that reads something unknown to `Fingerprint` would be compiled in every process."""
    functions = {}
    for package in ("engine", "extensions", "measures"):
        folder = Path(endogamy.__file__).with_name(package)
        for found in pkgutil.walk_packages([str(folder)], f"endogamy.{package}."):
            for name, value in vars(importlib.import_module(found.name)).items():
                if is_jitted(value):
                    functions[name] = Fingerprint(value.py_func)
    built_in = tuple(kind for kind in amending._amendments if not amending.has_users_code(kind))
    functions["loop"] = Fingerprint(loop.loop, amending.amended_steps(built_in))

    assert {"deduce", "open_offices"} < functions.keys()
    assert [name for name, fingerprint in functions.items() if not fingerprint.shareable] == []


def test_numba_can_still_compile_without_reference_counting():
    """If this fails, numba has dropped its private `_nrt` option, and the loop is about nine times slower."""
    assert jit.LEAN.get("_nrt") is False
    with pytest.raises(Exception, match="NRT"):
        jit.compiled(lambda: np.empty(1).size)()
