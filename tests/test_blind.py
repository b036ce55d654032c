"""The parts of the blind test. `benchmarks.blind_test` runs it at full size."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import binomtest

from benchmarks import blind_test
from benchmarks.class_errors import planted
from endogamy import InputError, paper_model
from endogamy.measures.blind import MECHANISMS, Society, observe, random_society, share_of_societies
from endogamy.measures.records import BINS, Record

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


def test_a_record_is_trusted_only_if_finer_ones_are_and_it_shows_true_barriers():
    rows = []
    for record in blind_test.RECORDS:
        misleads = record.error > 0 or record.bins != "equal width" or record.levels == 30
        shows_choice = record.levels != 100
        rows.append(vars(record) | {"mechanism": "inheritance", "barrier": misleads})
        rows.append(vars(record) | {"mechanism": "choice", "barrier": shows_choice})
    assert blind_test.trusted_records(pd.DataFrame(rows)) == [Record(50)]
