"""The programs that the library is timed against do the same work as the library."""

import shutil

import pytest

from benchmarks import build, mesa_model, speed
from endogamy import paper_model, simulate, summarise

NAMES = [f"M{k}" for k in range(1, 10)]


def assert_typical(model, search, gap):
    """Within four standard deviations of the library's runs."""
    runs = simulate(model, 30)
    searches = runs["encounters"].sum("t") / model.marriages
    for value, ours in ((search, searches), (gap, summarise(runs.isel(t=[-1]))["gap"])):
        assert value == pytest.approx(float(ours.mean()), abs=4 * float(ours.std()))


@pytest.fixture(scope="module")
def program(tmp_path_factory):
    if not shutil.which("cc"):
        pytest.skip("needs a C compiler")
    return speed.compile_c(tmp_path_factory.mktemp("c"))


@pytest.mark.parametrize("name", NAMES)
def test_the_c_loop(program, name):
    assert_typical(paper_model(name), *speed.in_c(program, name, 5)[1:])


@pytest.mark.parametrize("name", NAMES)
def test_the_mesa_model(name):
    model = paper_model(
        name, population=1000, levels=20, epsilon=3, memory=40, marriages=3000, sample_every=1000
    )
    assert_typical(model, *mesa_model.run(model))


def test_the_builds_take_turns_and_one_that_fails_gets_no_time(tmp_path):
    sides = [tmp_path / "checkout", tmp_path / "earlier"]
    for side in sides:
        side.mkdir()
    step = build.Step("a step", 'basename "$PWD" >> ../log', "echo prepared >> ../log", tries=2)
    assert build.timed(step, sides).count(" s |") == 2
    assert (tmp_path / "log").read_text().split() == ["prepared", "checkout", "prepared", "earlier"] * 2
    (tmp_path / "checkout/new").touch()
    for step in (build.Step("a step", "test -f new"), build.Step("a step", "true", prepare="test -f new")):
        assert build.timed(step, sides).endswith(" s | failed | failed |")
    assert build.row("size", [700, 1400], "MB") == "| size | 700 MB | 1,400 MB | 0.50 |"
    assert build.row("size", [700], "MB") == "| size | 700 MB |"
