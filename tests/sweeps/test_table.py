"""What a sweep's table holds, against `simulate` and the public measures."""

import dataclasses
import itertools
import json
import math
import tracemalloc
import warnings

import numpy as np
import pandas as pd
import pytest

from endogamy import InputError, Model, StalledWarning, paper_model, simulate, spouse_gap
from endogamy.measures import find_classes
from endogamy.model import model_kinds
from endogamy.sweeps import sweep

SMALL = paper_model("M6", population=2000, levels=20, epsilon=3, marriages=2500, sample_every=1000)


def assert_describes(row, run):
    """Work out each column again from a run of `simulate`, a couple or an agent at a time."""
    at = run.sel(t=row["t"])
    table = at["marriages"].values
    wives, husbands = np.divmod(np.repeat(np.arange(table.size), table.ravel()), len(table))
    statuses = np.repeat(at["status"].values, at["census"].sum("sex").values)
    classes = find_classes(table)
    assert (row["classes"], row["index"]) == (classes.count, classes.index)
    assert (row["couples"], row["alive"]) == (len(wives), len(statuses))
    assert (row["encounters"], row["completed"]) == (at["encounters"], at["completed"])
    assert row["gap"] == pytest.approx(float(spouse_gap(table)))
    assert row["correlation"] == pytest.approx(np.corrcoef(wives, husbands)[0, 1])
    assert (row["status_mean"], row["status_sd"]) == pytest.approx((statuses.mean(), statuses.std()))


def test_every_row_is_a_run_of_simulate_and_can_be_made_alone():
    grid = {"strategy": ["learning", "interval"], "epsilon": [2, 5]}
    table = sweep(SMALL, grid, runs=3, seed=7)
    assert list(table[["strategy", "epsilon", "run"]].itertuples(index=False, name=None)) == list(
        itertools.product(*grid.values(), range(3))
    )
    for row in table.to_dict("records"):
        model = SMALL.replace(strategy=row["strategy"], epsilon=row["epsilon"])
        assert row["t"] == 2500
        assert_describes(row, simulate(model, runs=3, seed=7).sel(run=row["run"]))
        assert_describes(row, simulate(model, runs=1, seed=row["seed"]).isel(run=0))


def test_every_sample_gives_each_window_even_when_their_numbers_differ():
    settings = [{"marriages": 2500}, {"marriages": 900}, {"sample_every": 2000}]
    table = sweep(SMALL, settings, runs=2, every_sample=True)
    assert table["t"].tolist() == [1000, 2000, 2500] * 2 + [900] * 2 + [2000, 2500] * 2
    for row in table.to_dict("records"):
        model = SMALL.replace(**settings[row["setting"]])
        assert_describes(row, simulate(model, runs=1, seed=row["seed"]).isel(run=0))
    last = table[table["t"] == table["marriages"]].reset_index(drop=True)
    pd.testing.assert_frame_equal(last, sweep(SMALL, settings, runs=2), check_exact=True)


def test_replicates_differ_and_rows_do_not_depend_on_the_rest_of_the_sweep():
    table = sweep(SMALL, {"epsilon": [2, 5]}, runs=12, workers=3)
    assert not table.duplicated(["setting", "seed"]).any()
    assert not table.duplicated(["encounters", "status_mean"]).any()
    part = table.query("epsilon == 5 and run < 4").reset_index(drop=True).assign(setting=0)
    pd.testing.assert_frame_equal(part, sweep(SMALL, {"epsilon": [5]}, runs=4, workers=1), check_exact=True)


def test_rational_clones_form_the_number_of_classes_in_the_proof():
    table = sweep(paper_model("M1", marriages=10_000), {"epsilon": [4, 9, 19, 49]}, runs=1)
    assert table["classes"].tolist() == [100 / (epsilon + 1) for epsilon in (4, 9, 19, 49)]


@pytest.mark.parametrize(
    "settings",
    [
        {"epsilon": range(2, 4), "memory": 5},
        {"epsilon": np.array([2.0, 3.0]), "memory": np.array(5)},
        {"epsilon": pd.Series([2, 3]), "memory": iter([5])},
        [{"epsilon": np.int8(2), "memory": 5}, {"memory": 5}],
        pd.DataFrame({"epsilon": [2, 3], "memory": 5}),
    ],
)
def test_ways_to_give_the_same_settings(settings):
    expected = sweep(SMALL, {"epsilon": [2, 3], "memory": [5]}, runs=1)
    pd.testing.assert_frame_equal(sweep(SMALL, settings, runs=1), expected, check_exact=True)


def test_the_papers_models_can_be_named():
    named = sweep(SMALL, {"model": ["m1", "M8"]}, runs=1)
    spelt = [
        {"strategy": "rational", "inheritance": "clone"},
        {"strategy": "learning", "achieved_sd": 2},
    ]
    assert named["model"].tolist() == ["M1", "M8"]
    assert named.loc[:, "run":].equals(sweep(SMALL, spelt, runs=1).loc[:, "run":])


def test_distributions_can_be_varied():
    low, high = [1] * 10 + [0] * 10, [0] * 10 + [1] * 10
    settings = [{"female_distribution": w, "male_distribution": w} for w in (low, high)]
    table = sweep(SMALL, settings, runs=2)
    assert table.groupby("male_distribution")["status_mean"].mean().to_dict() == pytest.approx(
        {tuple(low): 4.5, tuple(high): 14.5}, abs=0.3
    )


def test_the_attributes_make_the_table_again():
    table = sweep(SMALL, {"achieved_sd": [0.1, 1 / 3]}, runs=2, seed=2**63 - 1, every_sample=True)
    made = table.attrs
    again = sweep(
        Model.from_json(made["model"]),
        json.loads(made["settings"]),
        made["runs"],
        made["seed"],
        every_sample=made["every_sample"],
    )
    pd.testing.assert_frame_equal(again, table, check_exact=True)


def test_stalled_runs_are_marked_warned_of_once_and_have_no_classes_after_the_stall():
    with pytest.warns(StalledWarning, match="3 of 6 runs, in 1 of 2 settings") as caught:
        table = sweep(SMALL, {"population": [10, 2000]}, runs=3, every_sample=True)
    assert [warning.filename for warning in caught] == [__file__]
    assert table["stalled"].tolist() == (table["population"] == 10).tolist()
    assert table["stalled"].equals(table["completed"] < 2500)
    assert (table.groupby(["setting", "run"])["couples"].transform("sum") == table["completed"]).all()
    empty = table["couples"] == 0
    assert 0 < empty.sum() < table["stalled"].sum()
    assert table.loc[empty, "classes":"gap"].isna().all(axis=None)
    assert table.loc[~empty, ["classes", "index", "gap"]].notna().all(axis=None)


@pytest.mark.parametrize("kind", model_kinds().values())
def test_every_kind_of_model_can_be_swept(kind):
    model = kind(marriages=2000)
    row = sweep(model, {"epsilon": [19]}, runs=2).iloc[1]
    assert_describes(row, simulate(model.replace(epsilon=19), runs=1, seed=int(row["seed"])).isel(run=0))
    assert not {field.name for field in dataclasses.fields(kind)} & (set(row.index) - {"epsilon"})


def test_memory_does_not_grow_with_the_runs_marriage_tables():
    def peak(runs):
        tracemalloc.start()
        sweep(paper_model("M3", population=500, marriages=20, sample_every=2), {}, runs, workers=1)
        _, most = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return most

    peak(1)
    one_run = 11 * 100 * 100 * 4
    assert peak(60) - peak(5) < one_run


def test_every_bad_setting_is_reported_before_anything_runs(monkeypatch, tmp_path):
    monkeypatch.setattr("endogamy.sweeps.running.summarise_run", lambda *_: pytest.fail("a run was started"))
    settings = [{}, {"epsilon": -1}, {"epsilom": 4}, {"epsilon": -1}, {"achieved_sd": math.nan}, {"seed": 1}]
    settings += [{"levels": 10_000, "marriages": 10**9}, {"model": "M10"}]
    with pytest.raises(InputError) as caught:
        sweep(SMALL, settings, out=tmp_path / "table.csv")
    expected = [
        "7 of 8 settings",
        "setting 1 {'epsilon': -1} and 1 more: epsilon must be",
        "Did you mean 'epsilon'?",
        "achieved_sd must be",
        "seed belongs to the whole sweep",
        "GB of memory",
        "not 'M10'",
    ]
    for part, line in zip(expected, str(caught.value).splitlines(), strict=True):
        assert part in line
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"model": "M6"}, "needs a Model"),
        ({"settings": []}, "must be a grid"),
        ({"settings": [4, 9]}, "must be a grid"),
        ({"settings": "epsilon"}, "must be a grid"),
        ({"settings": None}, "must be a grid"),
        ({"settings": {"epsilon": []}}, "no values for epsilon"),
        ({"settings": {"epsilon": {4, 9}}}, "as a list"),
        ({"settings": {"epsilon": [True]}}, "whole number"),
        ({"settings": {3: [4]}}, "Unknown parameter"),
        ({"settings": {"epsilon": range(-50, 0)}}, "and 30 other faults"),
        ({"settings": {"epsilon": range(10**30)}}, "at most 100,000 settings"),
        ({"settings": {"epsilon": range(400), "memory": range(1, 400)}}, "at most 100,000 settings"),
        ({"settings": itertools.repeat({})}, "at most 100,000 settings"),
        ({"runs": 6_000_000}, "12,000,000 rows"),
        ({"runs": 2_000_000, "every_sample": True}, "12,000,000 rows"),
        ({"runs": 0}, "runs must be"),
        ({"seed": -1}, "seed must be"),
        ({"workers": 0}, "workers must be"),
        ({"every_sample": "no"}, "True or False"),
        ({"overwrite": "no"}, "True or False"),
        ({"out": "table.nc"}, "ends in .csv"),
        ({"out": "no such folder/table.csv"}, "does not exist"),
        ({"workers": 2, "scheduler": "tcp://127.0.0.1:1"}, "only one of"),
    ],
)
def test_bad_requests(change, message):
    with pytest.raises(InputError, match=message):
        sweep(**{"model": SMALL, "settings": {"epsilon": [2, 3]}} | change)


def test_the_smallest_models_give_no_other_warning():
    settings = [{"levels": 1}, {"levels": 2}, {"marriages": 1}, {"population": 2}]
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", StalledWarning)
        table = sweep(SMALL, settings, runs=2)
    assert table["classes"].tolist()[:6] == [1] * 6
