"""`find_gaps` on distributions whose truth is known. `benchmarks.gap_errors` has the full error rates."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from benchmarks.class_errors import margins
from endogamy import InputError, find_classes
from endogamy.measures import Gaps, find_gaps

NONE = Gaps(0, ())
TWO_CLUMPS = [12, 30, 14, 1, 0, 0, 9, 21, 6]


@pytest.mark.parametrize("empty", [1, 2, 3, 6])
def test_a_boundary_lies_where_find_classes_puts_it(empty):
    counts = np.r_[np.full(5, 200), np.zeros(empty), np.full(7, 200)]
    upper = np.arange(len(counts)) >= 5
    closed = np.outer(counts, counts) * (upper[:, None] == upper) / 1000
    assert find_gaps(counts) == Gaps(1, find_classes(closed, couples=2400).boundaries)


def test_ten_points_have_nine_gaps():
    counts = np.zeros(100)
    counts[4::10] = 1000
    assert find_gaps(counts) == Gaps(9, tuple(range(10, 100, 10)))


def test_a_valley_is_not_a_gap():
    def dip(floor):
        return [1000, 1000, floor, 2000, 2000]

    assert [find_gaps(dip(floor)).count for floor in (0, 100, 101, 500)] == [1, 1, 0, 0]
    assert [find_gaps(dip(floor), fullness=0.5).count for floor in (500, 501)] == [1, 0]


def test_the_evidence_is_that_of_tossing_a_coin():
    """Three levels hold three stretches, so the chance may be 1 in 300: 2**-9 passes and 2**-8 does not."""
    assert find_gaps([9, 0, 9]).count == 1
    assert find_gaps([8, 0, 800]) == find_gaps([8, 0, 8]) == NONE
    assert find_gaps([0.5, 0, 0.5], people=18).count == 1
    assert find_gaps([5000, 0, 5000], people=16) == NONE


def test_a_clump_needs_one_person_in_a_hundred():
    assert find_gaps([99_000, 0, 0, 1_001]).count == 1
    assert find_gaps([99_000, 0, 0, 999]) == NONE


def test_strays_do_not_make_two_gaps_of_one():
    assert find_gaps([500, 0, 3, 0, 0, 0, 2, 0, 500]) == Gaps(1, (5,))


def test_a_small_clump_between_large_ones_has_a_gap_on_each_side():
    assert find_gaps([5000, 0, 0, 200, 0, 0, 5000]) == Gaps(2, (2, 5))


def test_a_wide_gap_shows_in_a_thin_sample():
    assert find_gaps(np.r_[np.ones(30), np.zeros(40), np.ones(30)]) == Gaps(1, (50,))


def test_rounding_to_fives_makes_no_gaps_unless_levels_are_said_to_be_exact():
    counts = np.zeros(100)
    counts[::5] = 1000
    assert find_gaps(counts) == NONE
    assert find_gaps(counts, width=1).count == 19


def test_empty_levels_at_the_ends_only_move_the_boundaries():
    assert find_gaps(np.pad(TWO_CLUMPS, (7, 300))) == Gaps(1, (12,))
    assert find_gaps([0, 50, 0]) == find_gaps([50]) == NONE


@pytest.mark.parametrize("shape", ["flat", "normal", "skewed"])
def test_smooth_distributions_seldom_show_a_gap(shape):
    random = np.random.default_rng(0)
    people = np.repeat([20, 60, 150, 300, 10_000], 60)
    found = [find_gaps(counts).count > 0 for counts in random.multinomial(people, margins(100)[shape])]
    assert np.mean(found) <= 0.02


@pytest.mark.parametrize("bins", [15, 20, 33, 100])
@pytest.mark.parametrize("step", [1, 0.1, 20])
def test_bins_narrower_than_the_values_steps_are_warned_of(bins, step):
    values = step * np.repeat(np.arange(8), [50, 40, 35, 30, 25, 20, 18, 16])
    for counts in (np.histogram(values, bins)[0], pd.Series(pd.cut(values, bins)).value_counts(sort=False)):
        with pytest.warns(UserWarning, match="empty by turns"):
            assert find_gaps(list(counts)).count > 0
    assert find_gaps(np.bincount(np.rint(values / step).astype(int))) == NONE


@pytest.mark.filterwarnings("error")
def test_true_gaps_are_not_doubted():
    random = np.random.default_rng(0)
    areas = random.normal(random.choice([25, 85], 200), 4)
    assert [find_gaps(np.histogram(areas, bins)[0]).count for bins in (10, 20, 50, 200)] == [1, 1, 1, 1]
    assert find_gaps(np.histogram(np.repeat([0, 1, 2, 17, 18], 50), 20)[0]).count == 1
    assert find_gaps(np.tile([0, 0, 500, 0, 0], 10)).count == 9


def test_decimals_look_like_measurements_unless_the_sample_has_a_size(recwarn):
    areas = [78.0, 26.7, 85.7, 30.0, 26.8]
    find_gaps(areas, people=200)
    find_gaps(np.rint(areas))
    assert not recwarn
    with pytest.warns(UserWarning, match="looks like measurements"):
        find_gaps(areas)


def test_a_far_outlier_hides_a_gap_until_a_width_is_given():
    counts = np.bincount([*range(20, 35), *range(75, 90)] * 5 + [1500])
    assert find_gaps(counts) == NONE
    assert find_gaps(counts, width=5) == Gaps(1, (55,))


def test_every_kind_of_list_gives_the_same_answer():
    sizes = np.repeat(np.arange(9) / 3 + 0.1, TWO_CLUMPS)
    kinds = [
        tuple(TWO_CLUMPS),
        np.array(TWO_CLUMPS, np.uint8),
        pd.Series(TWO_CLUMPS, range(10, 100, 10)),
        pd.Series(TWO_CLUMPS, list("abcdefghi")),
        pd.Series(pd.cut(sizes, np.arange(10) / 3)).value_counts(sort=False),
        xr.DataArray(TWO_CLUMPS, dims="status"),
    ]
    assert {find_gaps(counts) for counts in kinds} == {Gaps(1, (5,))}


@pytest.mark.parametrize(
    ("counts", "options", "message"),
    [
        ([], {}, "holds nobody"),
        ([0, 0], {}, "holds nobody"),
        ([[1, 2], [3, 4]], {}, "one dimension"),
        ([[1, 2], [3]], {}, "one list"),
        ([1, -2, 3], {}, "Level 1"),
        ([1, 2, np.nan], {}, "Level 2"),
        ([1, 10**400], {}, "Level 1"),
        ([1, "2"], {}, "level 1 .* '2'"),
        ([True, False], {}, "must hold numbers"),
        (np.ma.masked_equal([1, 2], 2), {}, "masked"),
        (np.ones(10_001), {}, "Group them"),
        (xr.Dataset(), {}, "one census"),
        ([0.5, 0, 0.5], {}, "people="),
        (pd.Series([1, 1, 2, 9]).value_counts().sort_index(), {}, "even steps"),
        (pd.Series([5, 0, 5], [3, 2, 1]), {}, "even steps"),
        (pd.Series(pd.cut([1, 3, 9], [0, 2, 4, np.inf])).value_counts(sort=False), {}, "even steps"),
        (TWO_CLUMPS, {"fullness": 10}, "fullness"),
        (TWO_CLUMPS, {"width": 0}, "width"),
        (TWO_CLUMPS, {"people": 0}, "people"),
    ],
)
def test_bad_input_is_refused_with_its_cause(counts, options, message):
    with pytest.raises(InputError, match=message):
        find_gaps(counts, **options)
