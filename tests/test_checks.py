"""The check of an array of numbers, which the proof, the theory and pedigrees share."""

import numpy as np
import pytest

from endogamy import checks
from endogamy.checks import InputError


def test_an_array_comes_back_as_a_copy_in_floats():
    given = np.array([[1.0, np.nan], [np.inf, -4.0]])
    checked = checks.array("x", given)
    np.testing.assert_array_equal(checked, given)
    assert not np.shares_memory(checked, given)
    assert checks.array("x", [0, 2], flat=True, low=0).dtype == float
    assert checks.array("x", [], flat=True).size == 0


@pytest.mark.parametrize(
    ("value", "options", "wanted"),
    [
        ([[1], [1, 2]], {}, "numbers"),
        (["1"], {"low": 0}, "finite numbers of at least 0"),
        ([True], {}, "numbers"),
        ([1, -1], {"low": 0}, "finite numbers of at least 0"),
        ([np.nan], {"low": -np.inf}, "finite numbers"),
        (3, {"flat": True}, "a flat list of numbers"),
        ([], {"flat": True, "may_be_empty": False}, "a flat list of numbers"),
    ],
)
def test_a_refusal_says_what_is_wanted(value, options, wanted):
    with pytest.raises(InputError, match=f"^x must be {wanted}, not "):
        checks.array("x", value, **options)
