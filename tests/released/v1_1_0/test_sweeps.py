"""Release 1.1.0's sweeps with own measures and own rules read back, resume and grow."""

import shutil
import sys
from unittest import mock

import pandas as pd
import pytest
from released.v1_1_0.cases import HERE, KEPT, MEASURES, PYTHON, sweep

import endogamy
from endogamy import sweeps

FOLDER = HERE / "sweeps"
JOBS = 6
CHECKS = {"measures": 1, "rules": 0}  # for each saved run. An own rule is saved whole, and needs none

same_python = pytest.mark.skipif(sys.version_info[:2] != PYTHON, reason="a measure is known by its bytecode")
each_case = pytest.mark.parametrize("case", [pytest.param("measures", marks=same_python), "rules"])


@pytest.fixture
def folder(monkeypatch, tmp_path):
    monkeypatch.setattr(sweeps.running, "summarise_run", mock.Mock(wraps=sweeps.running.summarise_run))
    return shutil.copytree(FOLDER, tmp_path / "sweeps")


@each_case
def test_a_finished_sweep_is_read_back_untouched(case, folder):
    table = sweep(case, folder / f"{case}.csv")
    assert sweeps.running.summarise_run.call_count == JOBS * CHECKS[case]
    assert table.attrs["endogamy_version"] == "1.1.0"
    assert all(path.read_bytes() == (FOLDER / path.name).read_bytes() for path in folder.iterdir())
    pd.testing.assert_frame_equal(table, sweep(case, None), check_exact=True)


@each_case
def test_an_interrupted_sweep_ends_in_the_released_table(case, folder):
    sweep(case, folder / f"{case}-interrupted.csv")
    assert sweeps.running.summarise_run.call_count == JOBS - KEPT + KEPT * CHECKS[case]
    assert (folder / f"{case}-interrupted.csv").read_bytes() == (FOLDER / f"{case}.csv").read_bytes()


@each_case
def test_a_finished_sweep_takes_more_runs(case, folder):
    sweep(case, folder / f"{case}.csv", runs=3)
    assert sweeps.running.summarise_run.call_count == JOBS // 2 + JOBS * CHECKS[case]
    sweep(case, folder / "fresh.csv", runs=3)
    assert (folder / f"{case}.csv").read_bytes() == (folder / "fresh.csv").read_bytes()


@same_python
def test_a_released_sweep_refuses_an_edited_measure(folder, monkeypatch):
    monkeypatch.setitem(MEASURES, "waited", lambda run: int(run["encounters"].max()))
    with pytest.raises(endogamy.InputError, match="waited"):
        sweep("measures", folder / "measures-interrupted.csv")
