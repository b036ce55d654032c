"""Release 1.2.0's sweeps with own measures and own rules read back, resume and grow."""

import shutil
import sys

import pandas as pd
import pytest
from released.v1_2_0.cases import HERE, KEPT, PYTHON, sweep

FOLDER = HERE / "sweeps"

pytestmark = pytest.mark.skipif(sys.version_info[:2] != PYTHON, reason="a measure is known by its bytecode")
each_case = pytest.mark.parametrize("case", ["measures", "rules"])


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(FOLDER, tmp_path / "sweeps")


@each_case
def test_a_finished_sweep_is_read_back_untouched(case, folder):
    table = sweep(case, folder / f"{case}.csv")
    assert table.attrs["endogamy_version"] == "1.2.0"
    assert all(path.read_bytes() == (FOLDER / path.name).read_bytes() for path in folder.iterdir())
    pd.testing.assert_frame_equal(table, sweep(case, None), check_exact=True)


@each_case
def test_an_interrupted_sweep_ends_in_the_released_table(case, folder):
    sweep(case, folder / f"{case}-interrupted.csv")
    assert (folder / f"{case}-interrupted.csv").read_bytes() == (FOLDER / f"{case}.csv").read_bytes()


@each_case
def test_a_finished_sweep_takes_more_runs(case, folder):
    sweep(case, folder / f"{case}.csv", runs=3)
    sweep(case, folder / "fresh.csv", runs=3)
    assert (folder / f"{case}.csv").read_bytes() == (folder / "fresh.csv").read_bytes()


def test_a_sweep_with_a_random_and_a_timed_measure_keeps_its_saved_runs(folder):
    journal = (FOLDER / "unrepeatable-interrupted.csv.journal").read_text()
    with pytest.warns(UserWarning, match="could not be checked") as caught:
        table = sweep("unrepeatable", folder / "unrepeatable-interrupted.csv")
    assert [str(warning.message).split("'")[1] for warning in caught] == ["chance", "clock"]
    assert len(table) == 6
    assert sum(repr(value) in journal for value in table["chance"]) == KEPT


def test_so_does_its_finished_table(folder):
    with pytest.warns(UserWarning, match="could not be checked"):
        table = sweep("unrepeatable", folder / "unrepeatable.csv")
    saved = pd.read_csv(FOLDER / "unrepeatable.csv", converters={"chance": float, "clock": float})
    pd.testing.assert_frame_equal(table[["chance", "clock"]], saved[["chance", "clock"]], check_exact=True)
