"""The Makefile, on a tiny project, in an environment that looks like environment.yml's."""

import ast
import os
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
import yaml

from tools import stamps

ROOT = Path(__file__).parents[2]


@pytest.fixture
def project(tiny, environment_name, monkeypatch):
    Path("my envs").mkdir()
    Path("my envs", environment_name).symlink_to(sys.prefix)
    monkeypatch.setenv("CONDA_PREFIX", str(Path("my envs", environment_name).absolute()))
    Path("endogamy").mkdir()  # without __init__.py it hides nothing
    for name in ("used", "unused"):
        Path(f"{name}.py").touch()  # these stand for the library
    tiny.write_text(tiny.read_text() + '\n# %%\nlazily = __import__("us" + "ed")\n')
    return tiny


@pytest.fixture
def environment_name():
    return yaml.safe_load((ROOT / "environment.yml").read_text())["name"]


def make(*arguments):
    return subprocess.run(["make", *arguments], capture_output=True, text=True)


def up_to_date():
    return make("-q", "paper").returncode == 0


def contents():
    return {path: path.read_bytes() for folder in ("notebooks", "figures") for path in Path(folder).iterdir()}


@pytest.mark.slow
def test_make_rebuilds_what_changed_and_only_that(project):
    first = make("paper")
    assert "[1/1] tiny: running" in first.stdout, first.stderr
    assert "figures saved in figures/" in first.stdout
    assert not first.stderr
    assert not Path(".venv").exists()
    built = contents()
    Path("unused.py").touch()
    for path in (project, project.with_suffix(".ipynb"), Path("used.py")):
        assert up_to_date()
        times = path.stat()
        path.touch()
        assert not up_to_date()
        os.utime(path, ns=(times.st_atime_ns, times.st_mtime_ns))

    assert "are in results/tiny/height=4" in make("notebook", "NB=tiny", "PARAMS=-p height 4").stdout
    assert Path("results/tiny/height=4/fig01_line.png").read_bytes() not in built.values()
    assert contents() == built

    Path("figures/fig01_line.png").unlink()
    assert not up_to_date()
    assert make("clean").returncode == make("paper").returncode == 0
    assert contents() == built
    assert Path("results/tiny/height=4/tiny.ipynb").exists()


@pytest.mark.slow
def test_an_interrupted_build_leaves_nothing_half_written(project):
    project.write_text(project.read_text() + '\n# %%\nimport time\n\nopen("running", "w")\ntime.sleep(600)\n')
    before = project.read_bytes()
    build = subprocess.Popen(
        ["make", "paper"],
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    while not Path("running").exists():
        assert build.poll() is None
        time.sleep(0.05)
    os.killpg(build.pid, signal.SIGINT)
    assert "Traceback" not in build.communicate(timeout=120)[1]
    assert build.returncode
    assert {path.name for path in Path("notebooks").iterdir()} == {
        "tiny.py",
        "parameters.ini",
        "matplotlibrc",
    }
    assert project.read_bytes() == before
    assert not Path("figures").exists()
    assert not up_to_date()


def test_a_build_depends_on_the_files_behind_lazy_names_and_old_paths(root):
    code = "import endogamy, endogamy.style, sys; endogamy.partition; "
    code += "print({name: vars(module).get('__file__') for name, module in sys.modules.items()})"
    modules = ast.literal_eval(subprocess.check_output([sys.executable, "-c", code], text=True))
    used = stamps.used(modules)
    assert {Path("endogamy/proof.py"), Path("endogamy/plots/style.py")} <= used
    assert {path.parts[0] for path in used} == {"endogamy"}
    assert Path("endogamy/explorer.py") not in used
    assert Path("endogamy/explorer.py") in stamps.used(modules | {"multiprocessing.popen_spawn_posix": None})


@pytest.mark.parametrize(
    ("target", "extras"),
    [
        ("all", ["article"]),
        ("paper", []),
        ("article", ["article"]),
        ("notebook", []),
        ("test", ["test"]),
        ("test-rest", ["test"]),
        ("quick", ["quick"]),
        ("lab", ["explore"]),
        ("mine", ["explore"]),
    ],
)
def test_each_target_installs_what_it_needs_on_a_fresh_machine(tiny, monkeypatch, target, extras):
    monkeypatch.delenv("CONDA_PREFIX", raising=False)
    for name in ("pyproject.toml", "requirements.lock"):
        Path(name).touch()
    assert re.findall(r"install\.py (.*)", make("-n", target).stdout) == ["library notebooks", *extras]


def test_a_conda_environment_is_used_under_any_name_if_it_holds_the_project(tiny, monkeypatch):
    for name in ("pyproject.toml", "requirements.lock"):
        Path(name).touch()
    Path("thesis 2").symlink_to(sys.prefix)
    Path("base/bin").mkdir(parents=True)
    for name, is_used in (("thesis 2", True), ("base", False)):
        monkeypatch.setenv("CONDA_PREFIX", str(Path(name).absolute()))
        commands = make("-n", "paper").stdout
        assert (f"{name}/bin/python" in commands) == is_used
        assert ("install.py" in commands) != is_used


def test_a_readers_copy_of_a_notebook_is_neither_built_nor_checked(project):
    for name in ("copy.py", "copy.ipynb", "tiny-Copy1.ipynb"):
        project.with_name(name).write_text("not even a notebook")
    for target in ("all", "paper", "test"):
        commands = make("-n", target).stdout
        assert "notebooks/tiny." in commands
        assert "copy" not in commands.lower().replace(str(Path.cwd()).lower(), "")


def test_a_wrong_notebook_name_gets_the_nearest_and_no_traceback(project):
    done = make("notebook", "NB=tinny")
    assert "Did you mean 'tiny'" in done.stderr
    assert "Traceback" not in done.stderr


def test_help_lists_every_target(project):
    targets = re.search(r"^\.PHONY: (.*)", Path("Makefile").read_text(), re.MULTILINE)[1].split()
    assert [line.split()[1] for line in make("help").stdout.splitlines()] == targets


@pytest.mark.parametrize("target", ["article", "site", "test-rest"])
def test_after_make_clean_a_target_that_needs_the_figures_says_to_run_make(project, target):
    done = make(target)
    assert done.returncode
    assert "Run `make` first" in done.stderr
    assert not done.stdout


def test_the_two_targets_for_tests_differ_only_in_taking_opposite_halves(project):
    choices, others = [], []
    for target in ("test", "test-rest"):
        command = re.sub(r" -n \d", "", make("-n", target).stdout.splitlines()[-1])
        choices += re.findall(r' -m ("not rest"|rest) ', command)
        others.append(command.replace(choices[-1], ""))
    assert choices == ['"not rest"', "rest"]
    assert others[0] == others[1]
    assert {"make test", "make test-rest"} <= set((ROOT / ".ci/run").read_text().splitlines())


def test_make_writes_the_article_last(project):
    *earlier, article, _stamp = make("-n").stdout.splitlines()
    assert article.endswith("-m tools.article")
    assert {"tools.notebooks", "tools.claims", "tools.gallery"} <= set(" ".join(earlier).split())
