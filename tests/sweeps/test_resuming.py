"""A saved sweep survives interruption, and never loses or mixes anyone's results."""

import json
import os
from unittest import mock

import pandas as pd
import pytest

from endogamy import InputError, StalledWarning, paper_model, sweeps
from endogamy._internal.releases import VERSION
from endogamy.sweeps import sweep

SMALL = paper_model("M9", population=2000, levels=20, epsilon=3, marriages=1000, sample_every=500)
REQUEST = {"model": SMALL, "settings": {"epsilon": [2, 5]}, "runs": 4, "every_sample": True, "workers": 1}


@pytest.fixture(scope="module")
def expected():
    return sweep(**REQUEST)


def ctrl_c(*_, **__):
    raise KeyboardInterrupt


@pytest.fixture
def journal(expected, runs, tmp_path):
    """The journal of a sweep that was interrupted after five of its eight runs."""
    caught = runs.interrupt(5, **REQUEST, out="t.csv")
    assert "5 of 8 runs are kept in t.csv.journal" in caught.value.__notes__[0]
    assert os.listdir() == ["t.csv.journal"]
    return tmp_path / "t.csv.journal"


def files():
    return {entry.name: entry.stat().st_mtime_ns for entry in os.scandir()}


def assert_finishes(expected, **change):
    pd.testing.assert_frame_equal(sweep(**REQUEST | change, out="t.csv"), expected, check_exact=True)
    pd.testing.assert_frame_equal(pd.read_csv("t.csv"), expected, rtol=1e-12, check_dtype=False)
    assert sorted(files()) == ["t.csv", "t.csv.json"]


@pytest.mark.parametrize("change", [{}, {"workers": 2}, {"overwrite": True}])
def test_resuming_runs_only_what_is_missing(journal, runs, expected, change):
    assert_finishes(expected, **change)
    assert runs.count == 3


@pytest.mark.parametrize(
    ("damage", "lost"),
    [
        pytest.param(lambda data: data[:-1], 1, id="last byte"),
        pytest.param(lambda data: data[:-60], 1, id="half a line"),
        pytest.param(lambda data: data[: data.rindex(b"\n") + 4], 1, id="half a checksum"),
        pytest.param(lambda data: data + b"\n" + bytes(99), 0, id="zeros from a power cut"),
        pytest.param(lambda data: data.replace(b" [1,[[500,", b" [1,[[600,"), 1, id="a changed digit"),
        pytest.param(lambda data: data[:90], 5, id="half the recipe"),
        pytest.param(lambda data: data[:5], 5, id="a few bytes"),
        pytest.param(lambda data: b"", 5, id="empty"),
    ],
)
def test_a_torn_journal_costs_only_the_torn_runs(journal, runs, expected, damage, lost):
    journal.write_bytes(damage(journal.read_bytes()))
    runs.interrupt(1, **REQUEST, out="t.csv")  # this shows that the line after a torn one is sound
    assert_finishes(expected)
    assert runs.count == 2 + lost


OTHERS = [
    ({"seed": 1}, "seed was 0 and is now 1"),
    ({"runs": 3}, "runs was 4 and is now 3"),
    ({"every_sample": False}, "every_sample was True"),
    ({"model": SMALL.replace(achieved_sd=1)}, "achieved_sd was 2.0 and is now 1.0"),
    ({"settings": {"epsilon": [2, 6]}}, "setting 1 was {'epsilon': 5}"),
    ({"settings": {"epsilon": [2]}}, "setting 1 was {'epsilon': 5} and is now left out"),
    ({"model": SMALL.replace(love=0.1)}, "the kind of model was 'Model' and is now 'NoisyModel'"),
    ({"measures": {"one": len}}, r"the list of measures was \[\] and is now \['one'\]"),
]


@pytest.mark.parametrize("overwrite", [False, True])
@pytest.mark.parametrize(("change", "message"), OTHERS)
def test_resuming_with_other_parameters_is_refused(journal, change, message, overwrite):
    before = files()
    with pytest.raises(InputError, match=f"unfinished sweep with other parameters: {message}"):
        sweep(**REQUEST | change, out="t.csv", overwrite=overwrite)
    assert files() == before


def test_resuming_with_another_format_is_refused(journal, monkeypatch):
    monkeypatch.setattr(sweeps.recipes, "FORMAT_VERSION", 2)
    with pytest.raises(InputError, match="format version is 1, not 2"):
        sweep(**REQUEST, out="t.csv")


@pytest.mark.parametrize(
    "damage", [{"model": 3}, {"settings": None}, {"measures": 7}, {"extends": 1, "runs": 0}]
)
def test_a_damaged_recipe_is_refused(runs, tmp_path, damage):
    sweep(**REQUEST, out="t.csv")
    recipe = tmp_path / "t.csv.json"
    recipe.write_text(json.dumps(json.loads(recipe.read_text()) | damage))
    with pytest.raises(InputError, match="Choose another name"):
        sweep(**REQUEST, out="t.csv")


def test_a_sweep_under_way_cannot_be_started_again(expected, runs):
    def start_again():
        with pytest.raises(InputError, match="Another process is running"):
            sweep(**REQUEST, out="t.csv")

    runs.limit, runs.then = 2, start_again
    assert_finishes(expected)
    assert (runs.limit, runs.count) == (None, 8)


def test_a_finished_sweep_is_read_back_untouched(expected, runs):
    assert_finishes(expected)
    before = files()
    assert_finishes(expected)
    assert (runs.count, files()) == (8, before)


def test_stalls_and_missing_values_are_read_back_exactly(runs):
    settings = [{"population": 4}, {"male_distribution": range(20)}]
    with pytest.warns(StalledWarning):
        first, second = (sweep(SMALL, settings, 2, seed=2**63 - 1, out="t.csv") for _ in range(2))
    assert first["classes"].isna().any()
    assert runs.count == 4
    pd.testing.assert_frame_equal(first, second, check_exact=True)


@pytest.mark.parametrize(("change", "message"), OTHERS)
def test_a_finished_sweep_is_not_replaced_by_another(runs, change, message):
    sweep(**REQUEST, out="t.csv")
    before = files()
    with pytest.raises(InputError, match=f"a finished sweep with other parameters: {message}"):
        sweep(**REQUEST | change, out="t.csv")
    assert files() == before
    assert_finishes(sweep(**REQUEST | change), **change, overwrite=True)


def test_an_edited_table_is_kept_and_a_deleted_one_is_made_again(expected, runs, tmp_path):
    sweep(**REQUEST, out="t.csv")
    (tmp_path / "t.csv").write_text("my notes")
    with pytest.raises(InputError, match="has changed"):
        sweep(**REQUEST, out="t.csv")
    assert (tmp_path / "t.csv").read_text() == "my notes"
    os.remove("t.csv")
    assert_finishes(expected)


@pytest.mark.parametrize("name", ["t.csv", "t.csv.json", "t.csv.journal"])
@pytest.mark.parametrize("text", ["mine", '{"format": "mine"}\nmore\n'])
def test_other_files_are_left_alone(runs, tmp_path, name, text):
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=f"{name} (already exists|is not a sweep's journal)"):
        sweep(**REQUEST, out="t.csv")
    assert (os.listdir(), (tmp_path / name).read_text(), runs.count) == ([name], text, 0)


def test_a_file_that_appears_meanwhile_is_kept_and_so_is_the_work(expected, runs, tmp_path):
    runs.limit, runs.then = 3, lambda: (tmp_path / "t.csv").write_text("mine")
    with pytest.raises(InputError, match="already exists"):
        sweep(**REQUEST, out="t.csv")
    assert (tmp_path / "t.csv").read_text() == "mine"
    assert_finishes(expected, overwrite=True)
    assert runs.count == 8


def test_an_interrupted_save_leaves_no_table_and_loses_no_run(expected, runs, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(sweeps.saving, "_checksum", ctrl_c)
        with pytest.raises(KeyboardInterrupt):
            sweep(**REQUEST, out="t.csv")
    assert os.listdir() == ["t.csv.journal"]
    assert_finishes(expected)
    assert runs.count == 8


@pytest.mark.parametrize(("room", "file"), [(300, "t.csv.journal"), (1500, "t.csv.journal"), (None, "t.csv")])
def test_a_full_disk_names_the_file_and_loses_no_saved_run(expected, runs, room, file):
    """A limit on the size of files stands in for the disk. With None, it comes as the last run ends."""
    resource = pytest.importorskip("resource")
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)

    def fill_disk(room):
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, usual[1]))

    def fill_and_save(*arguments):
        fill_disk(100)
        save(*arguments)

    save = sweeps.saving.SavedResults._save
    try:
        with mock.patch.object(sweeps.saving.SavedResults, "_save", fill_and_save):
            fill_disk(room or usual[0])
            with pytest.raises(OSError, match=rf"Make room.* '{file}'") as caught:
                sweep(**REQUEST, out="t.csv")
    finally:
        fill_disk(usual[0])
    notes = getattr(caught.value, "__notes__", [])
    kept = int(notes[0].partition(" of 8 runs are kept")[0]) if notes else 0
    assert (kept > 0) == (room != 300)  # which is too little for the recipe
    runs.count = 0
    assert_finishes(expected)
    assert runs.count == 8 - kept


def test_the_recipe_is_saved_beside_the_table(runs, tmp_path):
    table = sweep(**REQUEST, seed=3, out="t.csv")
    recipe = json.loads((tmp_path / "t.csv.json").read_text())
    assert recipe["model"] == json.loads(SMALL.to_json())
    assert recipe["settings"] == [{"epsilon": 2}, {"epsilon": 5}]
    assert (recipe["format_version"], recipe["seed"], recipe["runs"]) == (1, 3, 4)
    assert recipe["endogamy_version"] == table.attrs["endogamy_version"] == VERSION
