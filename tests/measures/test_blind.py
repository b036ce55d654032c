"""The parts of the blind test. `benchmarks.blind_test` runs it at full size."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import binomtest

from benchmarks import blind_test
from benchmarks.class_errors import planted
from endogamy import InputError, find_barriers, paper_model, simulate
from endogamy.measures.blind import MECHANISMS, Society, observe, random_society, share_of_societies
from endogamy.measures.records import BINS, Record
from endogamy.measures.registers import favouring_the_elite, village
from endogamy.measures.tables import pooled

EQUALS = np.diag(np.full(100, 100))  # everyone marries an equal
CLASSES = np.rint(planted((13, 71)) * 100_000).astype(int)


@pytest.fixture
def random():
    return np.random.default_rng(0)


def test_an_exact_record_of_everyone_is_the_table_itself(random):
    table = np.triu(CLASSES)  # so that wives and husbands differ
    assert (Record(100).of_marriages(table, int(table.sum()), random) == table).all()
    assert Record(4).of_people(np.arange(100), 4950, random).tolist() == [300, 925, 1550, 2175]


@pytest.mark.parametrize("bins", BINS)
def test_both_spouses_are_recorded_on_one_scale(bins, random):
    table = Record(7, bins).of_marriages(EQUALS, 5000, random)
    assert table.trace() == 5000
    assert table.diagonal().all()


def test_equal_numbers_follow_the_people(random):
    crowded = np.diag(np.r_[np.full(20, 500), np.zeros(80, int)])
    assert Record(4, "equal numbers").of_marriages(crowded, 10_000, random).diagonal().tolist() == [2500] * 4


def test_no_marriage_crosses_a_level_that_follows_the_class_lines(random):
    table = Record(3, "class lines").of_marriages(CLASSES, 5000, random)
    assert table.trace() == 5000
    assert table.diagonal() / 5000 == pytest.approx([0.13, 0.58, 0.29], abs=0.02)


def test_each_spouse_gets_an_error_of_the_stated_size(random):
    table = np.zeros((100, 100), int)
    table[50, 50] = 10_000
    recorded = Record(100, error=5).of_marriages(table, 10_000, random)
    difference = np.arange(100)[:, None] - np.arange(100)
    assert np.average(difference**2, weights=recorded) == pytest.approx(2 * 5**2, rel=0.05)


def test_a_sample_larger_than_the_society_is_refused(random):
    with pytest.raises(InputError, match="size of the sample"):
        Record(10).of_marriages(EQUALS, 10_001, random)


def test_the_truth_is_that_of_the_models():
    for name, mechanism in MECHANISMS.items():
        model = paper_model(name)
        assert (mechanism in ("choice", "both")) == (model.strategy != "interval")
        assert (mechanism in ("inheritance", "both")) == (model.inheritance == "average")


def test_a_society_depends_only_on_its_random_numbers():
    one, again, other = (random_society("M6", np.random.default_rng(seed), ()) for seed in (1, 1, 2))
    assert one.truth == again.truth != other.truth
    assert (one.marriages == again.marriages).all()
    assert one.marriages.sum() == one.living.sum() == 10_000


def test_barriers_come_from_the_marriages_and_gaps_from_the_living(random):
    even, parted = np.full(100, 100), np.repeat([200, 0, 0, 200], 25)
    closed = observe(Society({}, CLASSES, even), Record(50), 3000, random)
    clumped = observe(Society({}, np.ones((100, 100), int), parted), Record(50), 3000, random)
    assert (closed["barrier"], closed["gap"]) == (True, False)
    assert (clumped["barrier"], clumped["gap"]) == (False, True)


@pytest.mark.parametrize("shown", [0, 3, 20])
def test_more_records_of_the_same_societies_do_not_narrow_the_interval(shown):
    rows = pd.DataFrame({"society": range(20), "barrier": np.arange(20) < shown})
    exact = (shown / 20, *binomtest(shown, 20).proportion_ci())
    assert share_of_societies(rows, "barrier") == pytest.approx(exact)
    assert share_of_societies(pd.concat([rows] * 5), "barrier") == pytest.approx(exact)


def test_an_average_comes_with_its_worst_setting():
    shown = {("M3", 300): 0, ("M6", 300): 1, ("M6", 1000): 7, ("M1", 300): 9, ("M4", 300): 3}
    rows = []
    for (model, size), barriers in shown.items():
        setting = {"model": model, "mechanism": MECHANISMS[model], "size": size}
        rows += [setting | {"barrier": k < barriers} for k in range(10)]
    rates = blind_test.barrier_rates(pd.DataFrame(rows).reset_index(names="society"))
    false, true = rates["without_choice"], rates["with_choice"]
    assert (false["average"]["percent"], false["worst"]["percent"]) == (26.7, 70)
    assert (true["average"]["percent"], true["worst"]["model"]) == (60, "M4")


def test_a_village_has_founders_in_its_range_alone():
    census = simulate(village(paper_model("M3", marriages=1), 10, 49), 1)["census"].values[0, 0]
    for sex in census:
        assert np.flatnonzero(sex).tolist() == list(range(10, 50))


def test_a_selective_register_keeps_every_couple_of_the_elite_and_a_share_of_the_rest(random):
    kept = favouring_the_elite(np.full((4, 4), 10_000), 2, 4, random)
    assert (kept[2:, 2:] == 10_000).all()
    assert np.r_[kept[:2], kept.T[:2]] == pytest.approx(2_500, rel=0.1)


def test_exact_records_show_barriers_that_nobody_keeps(random):
    def barriers(table):
        return find_barriers(pooled(table, np.arange(0, 100, 5))).boundaries

    m3 = paper_model("M3", marriages=10_000)
    seat, outlying = (simulate(model, 1)["marriages"].values[0, -1] for model in (m3, village(m3, 0, 49)))
    assert barriers(seat) == barriers(outlying) == ()
    assert barriers(seat + outlying) == (10,)
    assert barriers(favouring_the_elite(seat, 80, 5, random)) == (16,)
