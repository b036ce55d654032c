"""The harder settings are what the notebooks say they are, and the end of a run is truly put into words."""

import numpy as np
import pytest
import xarray as xr

from endogamy import StalledWarning, find_classes, paper_model, simulate
from endogamy.measures import robustness
from endogamy.measures.robustness import outcome
from endogamy.simulation import sample_times


@pytest.mark.parametrize(("marriages", "last"), [(1, 1), (5001, 2500), (20_000, 10_000), (10**6, 10_000)])
def test_the_last_window_is_the_papers_unless_the_run_is_short(marriages, last):
    times = sample_times(robustness.ending(paper_model("M6", marriages=marriages)))
    assert (times[-1], times[-1] - times[-2]) == (marriages, last)


def test_each_harder_setting_changes_one_thing():
    same, nobles, pyramid, longer = robustness.harder(paper_model("M7")).values()
    assert same == paper_model("M7", sample_every=90_000)
    assert nobles == same.replace(epsilon=49)
    assert longer == same.replace(marriages=1_000_000, sample_every=990_000)
    assert pyramid.female_distribution == pyramid.male_distribution
    assert pyramid.male_distribution[0] == pytest.approx(100 * pyramid.male_distribution[99])


def test_runs_are_tallied_and_a_stall_is_named():
    closed = simulate(paper_model("M1", levels=20, marriages=5000), 2)["marriages"].values[:, -1]
    tables = [*closed, np.zeros((20, 20))]
    np.testing.assert_array_equal(robustness.classes(tables), [2, 2, np.nan])
    assert robustness.barriers(closed) == "1"
    assert robustness.barriers(tables) == "1 in 2 of 3 runs, stalled in 1"


def closed_classes(count):
    """A table of 24 levels, in so many equal classes whose members marry each other at random."""
    return np.kron(np.eye(count, dtype=int), np.full((24 // count, 24 // count), 50))


@pytest.mark.parametrize(
    ("counts", "words"),
    [
        ([4, 4], "3"),
        ([1, 1], "none"),
        ([2, 4, 4], "1 to 3 (3 in 2 of 3 runs)"),
        ([4, 2], "1 to 3 (1 in 1 of 2 runs)"),
        ([1, 2, 1, 4, 1], "1 to 3 in 2 of 5 runs, none in 3"),
    ],
)
def test_barriers_are_given_as_shares_of_runs_where_runs_disagree(counts, words):
    assert robustness.barriers([closed_classes(count) for count in counts]) == words


@pytest.mark.parametrize("pool", [1, 2])
def test_barriers_are_counted_in_each_run_that_did_not_stall(pool):
    tables = [closed_classes(3), closed_classes(1), np.zeros((24, 24))]
    np.testing.assert_array_equal(robustness.count_barriers(tables, pool), [2, 0, np.nan])


@pytest.mark.parametrize(
    ("counts", "words"),
    [
        ([0, 0], "0 in 2 of 2 runs"),
        ([3, 1, 3], "1 to 3 (3 in 2 of 3 runs)"),
        ([2.0, np.nan], "2 in 1 of 1 runs; another 1 of 2 stalled"),
        ([np.nan], "stalled"),
    ],
)
def test_a_tally_gives_the_share_of_the_commonest_count(counts, words):
    assert robustness.tally(counts) == words


def test_gaps_are_counted_with_the_sexes_together():
    ends, middle = np.repeat([100, 0, 100], 20), np.repeat([0, 100, 0], 20)
    np.testing.assert_array_equal(robustness.count_gaps([[ends, ends], [ends, middle]]), [1, 0])


def test_an_outcome_gives_shares_of_runs_and_counts_stalls_apart(monkeypatch):
    tables = np.array([closed_classes(2), closed_classes(4), closed_classes(4), np.zeros((24, 24))])
    monkeypatch.setattr(robustness, "simulate", lambda *_: {"marriages": xr.DataArray(tables[:, None])})
    assert outcome(paper_model("M1"), 4, 0) == (
        "2 to 4 classes (4 in 2 of 3 runs; index 1.00); barriers: 1 to 3 (3 in 2 of 3 runs); "
        "another 1 of 4 stalled"
    )


def test_the_trials_by_name_are_the_harder_settings_of_the_papers_models():
    by_name = [robustness.ending(paper_model("M5", **changes)) for changes in robustness.TRIALS.values()]
    assert by_name == list(robustness.harder(paper_model("M5")).values())


def test_an_outcome_gives_what_the_proof_predicts():
    model = paper_model("M1", levels=20, epsilon=4, marriages=10_000)
    assert outcome(model, 2, 0) == "4 classes (index 1.00); barriers: 3"
    assert outcome(model, 2, 0, barriers=False) == "4 classes (index 1.00)"


def test_an_outcome_tells_no_barriers_from_a_stall():
    band = outcome(paper_model("M3", levels=20, epsilon=4, marriages=10_000), 1, 0)
    assert band.startswith("1 class (index ")
    assert band.endswith("barriers: none")
    with pytest.warns(StalledWarning):
        assert outcome(paper_model("M6", population=10), 2, 0) == "stalled"


def test_a_short_window_gives_learners_fewer_classes_and_a_higher_index():
    windows = simulate(paper_model("M2", marriages=40_000, sample_every=1000), 12)["marriages"].values
    short, long = ([find_classes(run[-length:].sum(0)) for run in windows] for length in (1, 10))
    assert np.mean([found.count for found in short]) < np.mean([found.count for found in long])
    assert np.mean([found.index for found in short]) > np.mean([found.index for found in long])


def test_the_quick_trials_give_the_classes_of_the_proof():
    table = robustness.class_trials("M1", runs=2, seed=0)
    counts = {trial: words.split(" (")[0] for trial, words in table["M1, rational"].items()}
    assert counts == {"Epsilon 49": "2 classes", "A pyramid": "10 classes"}
