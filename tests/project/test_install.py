"""The package, installed outside the checkout and with none of its extras, and the Makefile's .venv."""

import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

EXTRAS = ["IPython", "dask", "distributed", "ipywidgets", "jupyterlab", "nbformat", "papermill", "yaml"]


def run(*command, **options):
    return subprocess.run(command, check=True, capture_output=True, text=True, **options).stdout


def modules(folder):
    return {path.relative_to(folder): path.read_bytes() for path in (folder / "endogamy").rglob("*.py")}


def test_a_wheel_and_a_git_url_install_a_package_that_works_alone(root, tmp_path):
    source = tmp_path / "source"
    shutil.copytree("endogamy", source / "endogamy", ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(name, source)
    git = [
        "git",
        "-c",
        "user.name=test",
        "-c",
        "user.email=test@example.invalid",
        "-c",
        "commit.gpgsign=false",
    ]
    for command in (["init"], ["add", "."], ["commit", "-m", "Test"]):
        run(*git, *command, cwd=source)
    pip, offline = [sys.executable, "-m", "pip"], ["--no-deps", "--no-index", "--no-build-isolation"]
    run(*pip, "wheel", *offline, "--wheel-dir", tmp_path, source)
    for name, origin in (("wheel", next(tmp_path.glob("*.whl"))), ("git", f"git+{source.as_uri()}")):
        run(*pip, "install", *offline, "--no-compile", "--target", tmp_path / name, origin)
        assert modules(tmp_path / name) == modules(root)

    installed, work = tmp_path / "wheel", tmp_path / "work"
    work.mkdir()
    # The sources are the same, so the checkout's machine code serves. numba goes by their file times too.
    for path in (*modules(root), *Path("endogamy").rglob("*.nb[ci]")):
        (installed / path).parent.mkdir(exist_ok=True)
        shutil.copy2(path, installed / path)
    (installed / "sitecustomize.py").write_text(f"import sys; sys.modules.update(dict.fromkeys({EXTRAS}))")
    outside = {"cwd": work, "env": os.environ | {"PYTHONPATH": str(installed)}}
    where = run(sys.executable, "-c", "import endogamy; print(endogamy.__file__)", **outside)
    assert Path(where.strip()).is_relative_to(installed)

    command = installed / "bin/endogamy"
    (work / "table.csv").write_text(",low,high\nlow,500,3\nhigh,2,90\n")
    assert "2 of 2 runs" in run(command, "run", "M6", "--runs", "2", "--out", "m6.nc", **outside)
    assert "m6.png" in run(command, "plot", "m6.nc", **outside)
    assert '"classes": 2' in run(command, "measure", "table.csv", "--table", "--json", **outside)
    sweep = ["sweep", "M1", "--vary", "epsilon=9,49", "--runs", "1", "--out"]
    run(command, *sweep, "table_of_runs.csv", **outside)
    assert len((work / "table_of_runs.csv").read_text().splitlines()) == 3
    for arguments, extra in (
        ([*sweep, "x.csv", "--scheduler", "tcp://127.0.0.1:1"], "dask"),
        (["explore"], "explore"),
    ):
        done = subprocess.run([command, *arguments], capture_output=True, text=True, **outside)
        assert done.returncode == 1
        assert f"endogamy[{extra}]" in done.stderr
        assert "Traceback" not in done.stderr


@pytest.fixture
def clone(root, tmp_path, monkeypatch):
    """A clone named endogamy, installed as by make, but offline: its .venv borrows our other packages."""
    for name in ("PYTHONPATH", "CONDA_PREFIX", "MAKEFLAGS", "MFLAGS", "MAKELEVEL"):
        monkeypatch.delenv(name, raising=False)
    clone = tmp_path / "endogamy"
    for folder in ("endogamy", "tools"):
        shutil.copytree(folder, clone / folder, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("Makefile", "pyproject.toml", "requirements.lock", "README.md", "LICENSE"):
        shutil.copy(name, clone)
    run(sys.executable, "-m", "venv", "--without-pip", clone / ".venv")
    (packages,) = clone.glob(".venv/lib/*/site-packages")
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    offline = ["--no-deps", "--no-index", "--no-build-isolation"]
    run(clone / ".venv/bin/python", "-m", "pip", "install", *offline, "--editable", ".", cwd=clone)
    shutil.copy(clone / ".venv/bin/endogamy", clone / ".venv/bin/pip")  # a command that pip wrote
    (clone / ".venv/ready").touch()
    return clone


def library_of(clone, cwd):
    code = "import endogamy; print(endogamy.__file__)"
    return Path(run(clone / ".venv/bin/python", "-c", code, cwd=cwd).strip())


@pytest.mark.slow
def test_a_clone_named_endogamy_does_not_hide_the_package_from_a_script_beside_it(clone):
    assert library_of(clone, cwd=clone.parent) == clone / "endogamy/__init__.py"


@pytest.mark.slow
def test_make_repairs_the_environment_of_a_renamed_or_copied_folder(clone, tmp_path, monkeypatch):
    monkeypatch.setenv("PIP_USER", "true")
    monkeypatch.setenv("PIP_TARGET", str(tmp_path / "elsewhere"))
    assert "Repairing" not in run("make", ".venv/ready", cwd=clone)
    installed = (clone / ".venv/ready").stat().st_mtime_ns
    renamed = clone.rename(tmp_path / "Ann's new name")
    copied = tmp_path / "copy"
    for folder in (renamed, copied):
        if folder is copied:
            shutil.copytree(renamed, copied, symlinks=True)
        assert "Repairing .venv" in run("make", ".venv/ready", cwd=folder)
        assert library_of(folder, cwd=tmp_path) == folder / "endogamy/__init__.py"
        assert run(folder / ".venv/bin/endogamy", "--version", cwd=tmp_path).startswith("endogamy")
        assert "Repairing" not in run("make", ".venv/ready", cwd=folder)
        assert (folder / ".venv/ready").stat().st_mtime_ns == installed  # so no notebook is run again
    assert str(copied) in (copied / ".venv/bin/activate").read_text()
    assert str(copied) in (copied / ".venv/bin/endogamy").read_text()
