"""The starter notebook goes from the README's command to a report, and the worked answers are true."""

import os
import re
import runpy
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from PIL import Image

ROOT = Path(__file__).parents[2]


def test_the_starter_is_copied_run_and_exported_as_it_says(tiny, monkeypatch):
    shutil.copytree(ROOT / "examples", "examples")
    Path("env").symlink_to(sys.prefix)
    monkeypatch.setenv("CONDA_PREFIX", str(Path("env").absolute()))
    monkeypatch.delenv("MPLBACKEND")
    assert "make mine" in (ROOT / "README.md").read_text(encoding="utf-8")
    subprocess.run(["make", "mine"], check=True)

    own = Path("mine/project.ipynb")
    own.write_text(own.read_text().replace("My project", "Ann's thesis"))
    again = subprocess.run(["make", "mine"], capture_output=True, text=True)
    assert "exists" in again.stderr

    export = re.search(r"\.venv(/bin/jupyter .*)", Path("examples/starter.py").read_text())[1]
    settings = os.environ | {"JUPYTER_PATH": str(Path(sys.prefix, "share", "jupyter"))}
    subprocess.run(shlex.split(f"env{export}"), env=settings, check=True)
    report = Path("mine/project.html").read_text(encoding="utf-8")
    assert "Ann's thesis" in report
    assert report.partition("<body")[2].count("data:image/png") == 1
    assert "import seaborn" not in re.sub("<.*?>", "", report)
    assert "application/vnd.jupyter.stderr" not in report.partition("<body")[2]
    assert Image.open("mine/classes.png").width == 6.5 * 200


@pytest.fixture(scope="module")
def answers():
    return runpy.run_path(str(ROOT / "examples/answers.py"))


def test_one_tolerance_gives_five_classes_or_two(answers):
    assert set(answers["rational_clones"]["classes"]) == {5}
    assert set(answers["averaging"]["classes"]) == {2}


def test_only_rational_classes_survive_much_luck(answers):
    counts = answers["luck"].groupby(["strategy", "achieved_sd"])["classes"].agg(set)
    assert counts["rational"].tolist() == [{10}, {10}]
    assert counts["interval"].tolist() == [{4, 5}, {1}]


def test_the_starters_rule_makes_no_classes_among_clones(answers):
    assert set(answers["clones"]["classes"]) == {1}


def test_the_higher_status_raises_the_mean(answers):
    means = answers["inheriting"].groupby("inherit")["status_mean"]
    assert means.mean()["average"] == pytest.approx(49.5, abs=0.5)
    assert means.min()["higher"] > means.max()["average"] + 10


def test_chance_makes_classes_only_in_the_small_societies(answers):
    with_classes = (answers["sizes"]["classes"] > 1).groupby(answers["sizes"]["population"]).mean()
    assert min(with_classes[200], with_classes[1000]) > 0.5
    assert with_classes[10_000] == 0
