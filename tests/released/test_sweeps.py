"""Release 1.0.0's sweeps read back, resume and grow under this version and any later one."""

import shutil
from unittest import mock

import pandas as pd
import pytest
from released.sweep_cases import CASES, FOLDER, KEPT, run

from endogamy import sweeps
from endogamy._internal.releases import VERSION

pytestmark = pytest.mark.parametrize("case", CASES)
JOBS = 8


@pytest.fixture(params=[VERSION, "99.0.0"])
def folder(request, monkeypatch, tmp_path):
    monkeypatch.setattr(sweeps.recipes, "VERSION", request.param)
    monkeypatch.setattr(sweeps.running, "summarise_run", mock.Mock(wraps=sweeps.running.summarise_run))
    return shutil.copytree(FOLDER, tmp_path / "sweeps")


def test_a_finished_sweep_is_read_back_untouched(case, folder):
    table = run(case, folder / f"{case}.csv")
    assert (sweeps.running.summarise_run.call_count, table.attrs["endogamy_version"]) == (0, "1.0.0")
    assert all(path.read_bytes() == (FOLDER / path.name).read_bytes() for path in folder.iterdir())
    pd.testing.assert_frame_equal(table, run(case, None), check_exact=True)


def test_an_interrupted_sweep_ends_in_the_released_table(case, folder):
    run(case, folder / f"{case}-interrupted.csv")
    assert sweeps.running.summarise_run.call_count == JOBS - KEPT
    assert (folder / f"{case}-interrupted.csv").read_bytes() == (FOLDER / f"{case}.csv").read_bytes()


@pytest.mark.parametrize(("ending", "done"), [(".csv", JOBS), ("-interrupted.csv", KEPT)])
def test_either_takes_more_runs(case, folder, ending, done):
    run(case, folder / f"{case}{ending}", runs=3)
    assert sweeps.running.summarise_run.call_count == JOBS * 3 // 2 - done
    run(case, folder / "fresh.csv", runs=3)
    assert (folder / f"{case}{ending}").read_bytes() == (folder / "fresh.csv").read_bytes()
