import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy import stats

from endogamy import (
    InputError,
    StalledWarning,
    find_classes,
    hypergamy,
    measures,
    paper_model,
    simulate,
    spouse_gap,
    summarise,
)
from endogamy.measures import mean_interval
from endogamy.measures.spouses import hypergamy_swing


@given(arrays(int, (5, 5), elements=st.integers(0, 4)))
def test_hypergamy_and_gap_agree_with_counting_individuals(table):
    couples = [(wife, husband) for (wife, husband), n in np.ndenumerate(table) for _ in range(n)]
    people = couples + [couple[::-1] for couple in couples]
    moves = [[np.sign(spouse - own) for own, spouse in people if own == status] for status in range(5)]
    np.testing.assert_allclose(hypergamy(table), [np.mean(move) if move else np.nan for move in moves])
    np.testing.assert_allclose(spouse_gap(table), np.mean([abs(a - b) for a, b in couples] or np.nan))


def test_labels_carry_over():
    h = hypergamy(simulate(paper_model("M3", marriages=100), runs=2)["marriages"])
    assert h.dims == ("run", "t", "status")
    assert h["t"].values.tolist() == [0, 100]
    assert h.sel(t=0).isnull().all()


@pytest.mark.parametrize("table", [[], 3, [1, 2], [[1, 2]], [[1], [1, 2]], [[-1]], [[np.nan]], [["a"]]])
def test_bad_tables(table):
    with pytest.raises(InputError, match="marriage table"):
        hypergamy(table)


@pytest.fixture(scope="module")
def two_runs():
    return simulate(paper_model("M3", marriages=100), runs=2)


@pytest.mark.parametrize("name", [name for name in measures.__all__ if name.islower()])
def test_a_measure_given_the_wrong_part_of_a_result_says_what_to_pass(name, two_runs):
    wrong = [two_runs["census"], two_runs["encounters"], two_runs["completed"], two_runs[["census"]]]
    if name == "mean_interval":  # any array of numbers has a mean
        wrong = []
    wrong.append(two_runs["marriages"] if name == "summarise" else two_runs)
    for part in wrong:
        with pytest.raises(InputError, match=r"such as (summarise\()?runs|simulate returns"):
            getattr(measures, name)(part)


def test_the_interval_is_students():
    values = [1.0, 4.0, 2.5, 7.0]
    expected = stats.ttest_1samp(values, 0).confidence_interval()
    np.testing.assert_allclose(mean_interval([*values, np.nan]), [3.625, *expected])
    np.testing.assert_array_equal(mean_interval([2.0]), [2, np.nan, np.nan])


def test_an_interval_stays_in_the_possible_range():
    np.testing.assert_array_equal(mean_interval([0, 1], within=(0, 1)), [0.5, 0, 1])
    assert mean_interval([1, 3], within=(1, np.inf)) == (2, 1, mean_interval([1, 3])[2])
    np.testing.assert_array_equal(mean_interval([0.5], within=(0, 1)), [0.5, np.nan, np.nan])
    for within in [(1, 0), 1, (0, None), (0, np.nan), "01"]:
        with pytest.raises(InputError, match="within must be two numbers"):
            mean_interval([0, 1], within=within)


def test_a_summary_measures_each_window_and_skips_empty_ones():
    runs = simulate(paper_model("M2", marriages=20_000), runs=2)
    summary, classes = summarise(runs), find_classes(runs["marriages"][1, 2])
    assert (summary["classes"][1, 2], summary["index"][1, 2]) == (classes.count, classes.index)
    assert summary["search"][1, 2] == runs["encounters"][1, 2] / 10_000
    assert summarise(runs.isel(run=1, t=2))["classes"] == classes.count
    with pytest.warns(StalledWarning):
        stalled = simulate(paper_model("M6", population=10), runs=1)
    assert summarise(stalled).isel(t=[0, -1]).to_dataarray().isnull().all()


def test_the_swing_of_hypergamy_in_closed_classes():
    """In a class of five levels h falls from 4/5 to -4/5, and it rises as far again at the next line."""
    assert hypergamy_swing(np.kron(np.eye(3), np.ones((5, 5)))) == pytest.approx(1.6)
    assert hypergamy_swing(np.kron(np.diag([1, 0, 1]), np.ones((5, 5)))) == pytest.approx(1.6)
    assert hypergamy_swing(np.eye(5)) == 0
    assert np.isnan(hypergamy_swing(np.zeros((5, 5))))
    with pytest.raises(InputError, match="one table"):
        hypergamy_swing(np.ones((2, 5, 5)))
