"""Recording a pedigree, and reading and writing one."""

import warnings

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import endogamy
from endogamy import InputError, StalledWarning, paper_model, simulate, simulation
from endogamy.extensions import Pedigree
from endogamy.extensions.lineages import validation

SMALL = {"population": 200, "levels": 16, "epsilon": 2, "memory": 12, "marriages": 500, "sample_every": 150}
DYING = SMALL | {"population": 6, "marriages": 400}
each_model = pytest.mark.parametrize("name", [f"M{n}" for n in range(1, 10)])


def quietly(model, runs=3, seed=0, workers=1):
    with warnings.catch_warnings(action="ignore", category=StalledWarning):
        return simulate(model, runs, seed, workers)


def recorded(name, seed=0, **changes):
    return Pedigree.from_runs(quietly(paper_model(name, pedigree=True, **SMALL | changes), 1, seed))


@each_model
@pytest.mark.parametrize("size", [SMALL, DYING], ids=["small", "dying"])
def test_recording_changes_nothing_and_the_pedigree_retells_the_run(name, size):
    model = paper_model(name, **size)
    plain, runs = quietly(model), quietly(model.replace(pedigree=True), workers=2)
    xr.testing.assert_equal(runs[list(plain)], plain)
    if size is DYING and model.inheritance == "average":
        assert (runs["completed"] < model.marriages).all()
    for run in range(3):
        family, one = Pedigree.from_runs(runs, run), runs.sel(run=run)
        status, children = family.status.astype(int), np.arange(model.population, len(family))
        assert len(children) == 2 * one["completed"]
        assert (one["person_sex"][len(family) :] == -1).all()
        parents = np.concatenate([family.mother[children], family.father[children]])
        assert set(np.bincount(parents)) <= {0, 2}  # nobody marries twice
        for t, census, table in zip(
            one["t"].values, one["census"].values, one["marriages"].cumsum("t"), strict=True
        ):
            alive, elder = family.alive(t), children[: 2 * t : 2]
            counts, couples = np.zeros_like(census), np.zeros(table.shape)
            np.add.at(counts, (family.sex[alive], status[alive]), 1)
            np.add.at(couples, (status[family.mother[elder]], status[family.father[elder]]), 1)
            np.testing.assert_array_equal(counts, census)
            np.testing.assert_array_equal(couples, table)


def test_the_paper_sized_run_is_unchanged():
    plain = simulate(paper_model("M8"), 1)
    xr.testing.assert_equal(simulate(paper_model("M8", pedigree=True), 1)[list(plain)], plain)


def test_children_have_the_status_that_their_recorded_parents_give_them():
    clones, mixed, born = recorded("M3"), recorded("M6"), slice(SMALL["population"], None)
    model = np.where(clones.sex == 0, clones.mother, clones.father)
    np.testing.assert_array_equal(clones.status[born], clones.status[model[born]])
    midway = (mixed.status[mixed.mother] + mixed.status[mixed.father]) / 2
    np.testing.assert_array_equal(mixed.status[born], midway[born].round())


@each_model
def test_a_pedigree_depends_only_on_the_model_and_the_seed(name, monkeypatch):
    runs = quietly(paper_model(name, pedigree=True, **SMALL), workers=2)
    monkeypatch.setattr(simulation, "STRETCH", 7)
    alone = recorded(name, int(runs["run_seed"][2]), sample_every=11)
    pd.testing.assert_frame_equal(alone.to_frame(), Pedigree.from_runs(runs.isel(run=2)).to_frame())


def test_saving_sweeping_and_switching_off(tmp_path):
    plain = paper_model("M9", **SMALL)
    runs = simulate(plain.replace(pedigree=True), 2)
    endogamy.save(runs, tmp_path / "runs.nc")
    loaded = endogamy.load(tmp_path / "runs.nc")
    xr.testing.assert_identical(loaded, runs)
    assert Pedigree.from_runs(loaded, 1).to_frame().equals(Pedigree.from_runs(runs, 1).to_frame())
    tables = [endogamy.sweep(m, {"epsilon": [2, 4]}, runs=2) for m in (plain, plain.replace(pedigree=True))]
    pd.testing.assert_frame_equal(*tables)
    xr.testing.assert_equal(simulate(plain.replace(pedigree=False), 2), simulate(plain, 2))


def test_a_fam_file_counts_from_one_with_fathers_and_parents_first(tmp_path):
    path, family = tmp_path / "family.fam", Pedigree(mother=[2, -1, -1], father=[1, -1, -1])
    family.to_fam(path)
    *parents, child = path.read_text().splitlines()
    assert (sorted(parents), child) == (["1 2 0 0 1 0", "1 3 0 0 2 0"], "1 1 2 3 0 0")
    with pytest.raises(InputError, match="already exists"):
        family.to_fam(path)
    family = recorded("M6")
    family.to_fam(path, overwrite=True)
    _, _, father, mother, sex, _ = np.loadtxt(path, int).T
    np.testing.assert_array_equal(
        [mother - 1, father - 1, 2 - sex], [family.mother, family.father, family.sex]
    )


def test_a_frame_reads_back_and_arguments_are_copied():
    frame = recorded("M9").to_frame()
    pd.testing.assert_frame_equal(Pedigree(**frame).to_frame(), frame)
    mother = np.array([-1, 0])
    family = Pedigree(mother, [-1, -1])
    mother[1] = 1
    assert family.mother.tolist() == [-1, 0]
    with pytest.raises(ValueError, match="read-only"):
        family.mother[1] = 1


def test_a_past_leaves_both_histories_as_they_were():
    earlier, later = recorded("M3"), recorded("M4")
    both = later.after(earlier)

    def facts(family, t):
        alive = family.alive(t)
        return sorted(
            zip(family.sex[alive], family.status[alive], family.died[alive].clip(max=1e9), strict=True)
        )

    for t in (0, 1, 250, None):
        assert facts(both, t) == facts(later, t)
    np.testing.assert_array_equal(both.alive(-100), earlier.alive(SMALL["marriages"] - 100))
    np.testing.assert_array_equal(both.status[: len(earlier)], earlier.status)
    np.testing.assert_array_equal(both.mother[: len(earlier)], earlier.mother)
    for now, was in ((both.mother, later.mother), (both.father, later.father)):
        np.testing.assert_array_equal(both.died[now[len(earlier) :]], both.born[len(earlier) :])
        np.testing.assert_array_equal(both.status[now[len(earlier) :]], later.status[was[200:]])
    with pytest.raises(InputError, match="numbers of each sex"):
        later.after(recorded("M3", population=100))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"mother": []}, "flat list"),
        ({"mother": [[-1], [0, 1]]}, "flat list"),
        ({"mother": ["a", "b", "c"]}, "flat list"),
        ({"father": None}, "flat list"),
        ({"father": [-1, -1]}, "each of 3 people"),
        ({"mother": [-1, -1, 3]}, r"mother\[2\] must be a whole number from -1 to 2"),
        ({"mother": [-1, -1, 0.5]}, "whole number"),
        ({"mother": [np.nan, -1, 0]}, "Write -1 for unknown"),
        ({"mother": [-1, -1, 2]}, "Person 2 is their own ancestor"),
        ({"mother": [2, -1, 0]}, "own ancestor"),
        ({"father": [-1, -1, 0]}, "Person 0 is a father, but also female or a mother"),
        ({"sex": [1, 1, 1]}, "Person 0 is a mother, but also male"),
        ({"sex": [0, 1, 2]}, r"sex\[2\]"),
        ({"born": [0, 0, 5], "died": [9, 9, 4]}, "Person 2 is born at 5"),
        ({"died": [1, 1, np.nan]}, "inf as the death"),
    ],
)
def test_impossible_pedigrees_are_refused(changes, message):
    with pytest.raises(InputError, match=message):
        Pedigree(**{"mother": [-1, -1, 0], "father": [-1, -1, 1]} | changes)


def test_datasets_without_a_whole_pedigree_and_huge_requests_are_refused(monkeypatch):
    runs = simulate(paper_model("M3", pedigree=True, **SMALL), 1)
    for given, run, message in [
        (simulate(paper_model("M3", **SMALL), 1), None, "pedigree=True"),
        (runs, 1, "no run 1"),
        (runs.isel(person=slice(5, None)), 0, "were cut"),
    ]:
        with pytest.raises(InputError, match=message):
            Pedigree.from_runs(given, run)
    with pytest.raises(InputError, match="fewer marriages"):
        paper_model("M1", pedigree=True, marriages=2**30)
    with pytest.raises(InputError, match="GB of memory"):
        simulate(paper_model("M1", pedigree=True, marriages=10**9, sample_every=10**9), 1000)
    monkeypatch.setattr(validation, "MOST_UNSORTED", 1)
    with pytest.raises(InputError, match="parents before their children"):
        Pedigree([1, -1], [-1, -1])
