import numpy as np
import pytest
from scipy.special import ndtr

from endogamy import InputError, StalledWarning, paper_model, simulate
from endogamy.extensions import NoisyModel, generous_noble
from endogamy.extensions.noise import errors_of


def apart(name, levels, **changes):
    """All the women are at the top of the scale and all the men at the bottom."""
    men = [1] + [0] * (levels - 1)
    changes = {"population": 200, "marriages": 4000, "epsilon": 0} | changes
    return paper_model(name, levels=levels, female_distribution=men[::-1], male_distribution=men, **changes)


def rate(runs):
    return float(runs["completed"].sum() / runs["encounters"].sum())


@pytest.mark.parametrize("sd", [0.3, 2.0, 11.5])
def test_errors_are_rounded_normal_deviates_within_four_standard_deviations(sd):
    errors = errors_of(NoisyModel(misperception=sd))
    steps = np.arange(-60, 61)
    assert np.abs((errors[:, None] <= steps).mean(0) - ndtr((steps + 0.5) / sd)).max() <= 2**-14
    assert errors.max() == -errors.min() == round(4 * sd)


def test_love_alone_marries_across_any_gap_at_its_own_rate():
    assert rate(simulate(apart("M3", 50, love=0.02), 5)) == pytest.approx(0.02, rel=0.03)


def test_a_mistake_must_cover_the_gap():
    assert rate(simulate(apart("M3", 5, misperception=2), 5)) == pytest.approx(ndtr(-3.5 / 2), rel=0.03)


def test_certain_love_is_random_marriage():
    runs = simulate(paper_model("M2", love=1, marriages=20_000), 1)
    assert rate(runs) == 1
    wives, husbands = np.indices((100, 100))
    gap = np.average(abs(wives - husbands), weights=runs["marriages"][0].sum("t"))
    assert gap == pytest.approx(33.33, abs=0.8)


def test_a_gap_that_only_the_greatest_mistake_covers_is_slow_and_a_wider_one_stalls():
    assert (simulate(apart("M3", 9, misperception=2, marriages=40), 2)["completed"] == 40).all()
    with pytest.warns(StalledWarning):
        assert (simulate(apart("M3", 10, misperception=2), 2)["completed"] == 0).all()


def test_the_rarest_love_is_waited_for():
    runs = simulate(apart("M3", 50, love=1e-6, marriages=3), 1)
    assert runs["completed"] == 3
    assert runs["encounters"].sum() > 2**17  # more than a stretch without a marriage, on average


def test_learners_remember_what_they_saw():
    runs = simulate(apart("M2", 20, epsilon=19, misperception=2, memory=500), 3).isel(t=-1)
    best_man_seen = runs["aspiration"].sel(sex="female", status=19)
    assert ((best_man_seen >= 4) & (best_man_seen <= 8)).all()  # every man is really at 0


def test_a_generous_noble_stops_a_lists_marriages_for_as_long_as_it_remembers():
    model = paper_model("M2", population=3000, levels=30, epsilon=2, memory=60, marriages=6000)
    seen = generous_noble(model, 10, runs=30)
    control, generous = (seen.sel(case=case) for case in ("control", "generous"))
    assert (generous["aspiration"].sel(time=slice(0, 30)) == 29).all()
    assert (generous["brides"].sel(time=30) == 0).all()
    assert control["brides"].sel(time=30).mean() > 1
    assert (control["aspiration"] < 20).all()
    assert (generous["aspiration"].sel(time=120) < 20).all()
    misled_for = (generous["aspiration"] == 29).sum("time").mean() * 6
    assert misled_for == pytest.approx(60 + 3, abs=6)  # samples are 6 apart, and the first is at 0
    assert generous_noble(model, 10, runs=2).equals(seen.isel(run=[0, 1]))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: NoisyModel(love=1.5), "love must be"),
        (lambda: NoisyModel(love=1e-9), "0 or at least 1e-06"),
        (lambda: NoisyModel(misperception=float("nan")), "misperception must be"),
        (lambda: NoisyModel(lov=0.1), "Did you mean 'love'"),
        (lambda: generous_noble(paper_model("M1"), 50), "learning models"),
        (lambda: generous_noble(paper_model("M2"), 100), "status must be"),
        (lambda: generous_noble(apart("M2", 5), 2), "no woman has status 2"),
        (lambda: generous_noble(paper_model("M5", population=4), 2), "died out"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()
