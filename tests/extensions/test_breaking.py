"""The search for a break, on claims whose breaking point is known."""

import itertools
import pickle

import numpy as np
import pytest
from scipy.stats import binomtest

from endogamy import InputError, Model, find_classes, paper_model, simulate
from endogamy.extensions import break_claim
from endogamy.extensions.breaking import Evidence
from endogamy.extensions.breaking.search import Search, shell

TINY = paper_model("M3", population=40, levels=4, marriages=10)
QUICK = {"runs": 6, "fresh_runs": 6, "workers": 1}


def model_of(run):
    return Model.from_json(run.attrs["model"])


def classes(run):
    return find_classes(run["marriages"].isel(t=-1)).count


@pytest.mark.parametrize(
    ("count", "values", "expected"),
    [(10, range(9, 0, -1), 8), (5, range(19, 60), 24), (5, range(19, 0, -1), 18)],
)
def test_rational_agents_change_their_number_of_classes_where_the_proof_says(count, values, expected):
    """There are ceil(100 / (epsilon + 1)) classes: five for epsilon from 19 to 23."""
    model = paper_model("M1", epsilon=values[0], marriages=10_000)
    found = break_claim(model, lambda run: classes(run) == count, {"epsilon": values}, **QUICK)
    assert (found.verdict, found.changes, found.exhaustive) == ("confirmed", {"epsilon": expected}, True)
    assert (found.distance, found.before, found.after) == (values.index(expected), (6, 6, 0), (0, 6, 0))
    assert f"epsilon = {expected} (distance {found.distance}) it held in 0 of 6 (0% to 46%)" in str(found)


def test_a_break_that_needs_two_changes_at_once_and_no_third():
    def holds(run):
        return not (model_of(run).achieved_sd >= 0.3 and model_of(run).edges == "redraw")

    ranges = {"achieved_sd": np.arange(6) * 0.1, "edges": ["clip", "redraw"], "memory": [100, 200, 400]}
    found = break_claim(TINY, holds, ranges, **QUICK)
    assert (found.changes, found.distance) == ({"achieved_sd": 0.3, "edges": "redraw"}, 4)
    assert not found.tried.duplicated(list(ranges)).any()


def test_the_optimiser_usually_reaches_a_break_too_far_away_to_enumerate():
    def trial(point):
        broken = point[0] >= 6 and point[3] <= -5
        return Evidence(0 if broken else 1, 1), broken

    searches = [Search([(-10, 10)] * 5, trial) for _ in range(10)]
    assert not any(search.run(150, seed) for seed, search in enumerate(searches))
    assert all(len(search.tried) == 150 for search in searches)
    assert sum(search.best == (6, 0, 0, -5, 0) for search in searches) >= 8


@pytest.mark.parametrize("edge", [1, 2, 137, 500])
def test_a_break_by_one_parameter_is_found_exactly_on_a_small_budget(edge):
    search = Search([(-500, 500)] * 3, lambda point: (Evidence(1, 1), point[2] <= -edge))
    search.run(16, seed=0)
    assert search.best == (0, 0, -edge)


def test_shells_hold_every_point_once():
    bounds = [(-1, 3), (0, 1), (-2, 0)]
    grid = list(itertools.product(*(range(low, high + 1) for low, high in bounds)))
    for distance in range(8):
        assert list(shell(bounds, distance)) == [p for p in grid if sum(map(abs, p)) == distance]


@pytest.mark.parametrize(("budget", "tried", "exhaustive"), [(100, 8, True), (8, 8, True), (3, 3, False)])
def test_no_break_is_reported_with_how_far_the_search_went(budget, tried, exhaustive):
    found = break_claim(
        TINY, lambda run: True, {"epsilon": [8, 9, 10], "memory": [1, 2, 200]}, budget=budget, **QUICK
    )
    assert (found.verdict, found.changes, found.after) == ("no break found", {}, None)
    assert (len(found.tried), found.exhaustive) == (tried, exhaustive)
    assert ("not including" in str(found)) != exhaustive


def test_a_claim_that_was_never_true_is_not_searched():
    found = break_claim(TINY, lambda run: False, {"epsilon": [8, 9]}, **QUICK)
    assert (found.verdict, found.before.held, len(found.tried)) == ("not established", 0, 0)


def test_a_fluke_of_the_searched_seeds_is_not_confirmed():
    unlucky = simulate(TINY, 6, seed=3)["run_seed"].values
    found = break_claim(
        TINY, lambda run: run["run_seed"].item() not in unlucky, {"epsilon": [8, 9]}, seed=3, **QUICK
    )
    assert (found.verdict, found.changes, found.after.held) == ("not confirmed", {"epsilon": 8}, 6)


def test_the_result_depends_on_the_seed_and_not_on_the_workers():
    def search(seed, workers):
        ranges = {"epsilon": [0, 1, 2, 3, 9], "marriages": [10, 11, 12, 13]}
        return break_claim(
            TINY, lambda run: run["encounters"].sum() < 15, ranges, seed=seed, **QUICK | {"workers": workers}
        )

    one, two, other = search(0, 1), search(0, 2), search(1, 1)
    assert one == two
    assert one.tried.equals(two.tried)
    assert not one.tried.equals(other.tried)


@pytest.mark.parametrize(
    ("stalls", "answer", "verdict"),
    [
        ("hold", False, "no break found"),
        ("break", True, "confirmed"),
        ("ask", True, "no break found"),
        ("ask", False, "confirmed"),
    ],
)
def test_stalls_count_as_told(stalls, answer, verdict):
    model = paper_model("M6", population=500, levels=2, marriages=100)
    found = break_claim(
        model, lambda run: answer or run["completed"] == 100, {"population": [2, 500]}, stalls=stalls, **QUICK
    )
    assert found.verdict == verdict
    assert found.tried["stalled"].item() == found.tried["runs"].item() > 0


def test_an_extensions_parameter_can_be_searched():
    found = break_claim(
        TINY.replace(pedigree=False), lambda run: "mother" not in run, {"pedigree": [False, True]}, **QUICK
    )
    assert (found.verdict, found.changes) == ("confirmed", {"pedigree": True})


VILLAGES = TINY.replace(villages=4, offices=4)  # of ten people each


def test_a_combination_that_cannot_be_run_is_passed_over():
    ranges = {"villages": [4, 8], "offices": [4, 9]}
    found = break_claim(VILLAGES, lambda run: True, ranges, **QUICK)
    assert (found.verdict, found.exhaustive, len(found.tried)) == ("no break found", True, 2)
    assert found.passed_over[["villages", "offices", "distance"]].values.tolist() == [[8, 9, 2]]
    assert "including every one in the ranges that can be run" in str(found)
    assert "These have 5 people and 9 offices" in str(found)


def test_a_value_that_needs_another_change_first_can_be_part_of_the_break():
    ranges = {"mother_weight": [0.5, 0.75, 1], "inheritance": ["clone", "average"]}
    found = break_claim(TINY, lambda run: model_of(run).mother_weight < 1, ranges, **QUICK)
    assert (found.changes, found.exhaustive) == ({"mother_weight": 1, "inheritance": "average"}, True)
    assert sorted(found.passed_over["mother_weight"]) == [0.75, 1]


def test_the_search_closes_in_from_settings_that_cannot_be_run():
    def trial(point):
        return Evidence(1, 1), point[0] >= 137

    search = Search([(0, 1000)], trial, lambda point: "too large" if point[0] > 200 else None)
    assert (search.run(200, seed=0), search.best) == (True, (137,))
    assert max(search.tried) <= (200,) < min(search.passed_over)


def test_a_result_that_an_older_release_pickled_still_prints():
    found = break_claim(TINY, lambda run: True, {"epsilon": [8, 9]}, **QUICK)
    summary = str(found)
    del vars(found)["passed_over"]
    assert str(pickle.loads(pickle.dumps(found))) == summary


@pytest.mark.parametrize("held", [0, 1, 17, 40])
def test_intervals_are_the_exact_binomial_ones(held):
    assert Evidence(held, 40).interval == pytest.approx(tuple(binomtest(held, 40).proportion_ci()))


def test_an_error_in_the_claim_comes_through_the_optimiser_as_it_is():
    with pytest.raises(ValueError, match="invalid literal"):
        break_claim(TINY, lambda run: model_of(run).epsilon == 9 or int("x"), {"epsilon": range(20)}, **QUICK)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"model": "M3"}, "needs a Model"),
        ({"holds": True}, "must be a function"),
        ({"holds": lambda run: 3}, "one True or False"),
        ({"holds": lambda run: run["census"] > 0}, "one True or False"),
        ({"ranges": {}}, "ranges must be like"),
        ({"ranges": {"epsilom": [8, 9]}}, "Did you mean 'epsilon'"),
        ({"ranges": {"epsilon": 9}}, "2 to 1,000 values"),
        ({"ranges": {"epsilon": range(10**30)}}, "2 to 1,000 values"),
        ({"ranges": {"epsilon": (1, 20)}}, "the model's own, 9"),
        ({"ranges": {"epsilon": [9, 3, 12]}}, "in order"),
        ({"ranges": {"epsilon": [9, 9]}}, "each value once"),
        ({"ranges": {"epsilon": [-1, 9]}}, "epsilon must be a whole number"),
        ({"ranges": {"mother_weight": [0.5, 1]}, **QUICK}, "no other setting.*no effect on clones"),
        ({"ranges": {"love": [0, 0.1]}}, "starting value"),
        ({"ranges": {"levels": [4, 10_000]}, "fresh_runs": 10_000}, "GB of memory"),
        ({"runs": 5}, "Set runs to 6 or more"),
        ({"share": 0.9, "fresh_runs": 30}, "Set fresh_runs to 36 or more"),
        ({"share": 1}, "share must be"),
        ({"budget": 0}, "budget must be"),
        ({"stalls": "skip"}, "stalls must be one of"),
    ],
)
def test_bad_input_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        break_claim(**{"model": TINY, "holds": lambda run: True, "ranges": {"epsilon": [8, 9]}} | changes)
