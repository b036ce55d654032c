"""The large-population equation against closed forms, a plain transcription, and simulation."""

import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from endogamy import InputError, Model, paper_model, simulate, spouse_gap
from endogamy.theory import large_population, population


def plain_births(model, inherited):
    """{final status: chance}, from the normal distribution function."""
    if not model.achieved_sd:
        return {inherited: 1.0}
    cdf = [
        (1 + math.erf((level - 0.5 - inherited) / model.achieved_sd / math.sqrt(2))) / 2
        for level in range(model.levels + 1)
    ]
    if model.edges == "clip":
        cdf[0], cdf[-1] = 0, 1
    return {level: (cdf[level + 1] - cdf[level]) / (cdf[-1] - cdf[0]) for level in range(model.levels)}


def plain_average(model, mother, father):
    weight = Fraction(str(model.mother_weight))
    mean = weight * mother + (1 - weight) * father
    if mean.denominator != 2 or model.rounding == "even":
        return [round(mean)]
    return [math.floor(mean)] if model.rounding == "floor" else [math.floor(mean), math.ceil(mean)]


def plain_events(model):
    """{(wife, husband): the expected change in the census}, for every willing couple."""
    events, top = {}, model.levels - 1
    for wife, husband in np.ndindex(model.levels, model.levels):
        same_class = (top - wife) // (model.epsilon + 1) == (top - husband) // (model.epsilon + 1)
        if same_class if model.strategy == "rational" else abs(wife - husband) <= model.epsilon:
            change = events[wife, husband] = np.zeros((2, model.levels))
            for sex, parent in enumerate((wife, husband)):
                change[sex, parent] -= 1
                options = [parent] if model.inheritance == "clone" else plain_average(model, wife, husband)
                for inherited in options:
                    for level, chance in plain_births(model, inherited).items():
                        change[sex, level] += chance / len(options)
    return events


def plain_equation(model):
    """One expected marriage at a time, which is Euler's method with a step of 1 / population."""
    census, table, encounters = np.zeros((2, model.levels)), np.zeros((model.levels,) * 2), 0
    for sex, weights in enumerate((model.female_distribution, model.male_distribution)):
        for inherited, weight in enumerate(weights):
            for level, chance in plain_births(model, inherited).items():
                census[sex, level] += model.population / 2 * weight / sum(weights) * chance
    events = plain_events(model)
    (wives, husbands), changes = np.transpose(list(events)), np.array(list(events.values()))
    for _ in range(model.marriages):
        pairs = census[0, wives] * census[1, husbands]
        encounters += census[0].sum() * census[1].sum() / pairs.sum()
        table[wives, husbands] += pairs / pairs.sum()
        census += np.einsum("p,psl->sl", pairs / pairs.sum(), changes)
    return census, table, encounters


@st.composite
def small_models(draw):
    levels, inheritance = draw(st.integers(1, 7)), draw(st.sampled_from(["average", "clone"]))
    weights = st.lists(st.integers(1, 4), min_size=levels, max_size=levels)
    return Model(
        strategy=draw(st.sampled_from(["rational", "interval"])),
        inheritance=inheritance,
        mother_weight=draw(st.sampled_from([0.5, 0.25, 0.7, 1.0])) if inheritance == "average" else 0.5,
        rounding=draw(st.sampled_from(["even", "floor", "random"])),
        edges=draw(st.sampled_from(["clip", "redraw"])),
        boundaries=draw(st.sampled_from(["living", "fixed"])),
        achieved_sd=draw(st.sampled_from([0, 0.4, 3])),
        epsilon=draw(st.integers(0, 4)),
        levels=levels,
        female_distribution=draw(weights),
        male_distribution=draw(weights),
        population=1000,
        marriages=700,
        sample_every=300,
    )


@given(small_models())
@settings(max_examples=50)
def test_matches_a_plain_transcription(model):
    census, table, encounters = plain_equation(model)
    limit = large_population(model)
    np.testing.assert_allclose(limit.census[-1], census, atol=0.5)
    np.testing.assert_allclose(limit.marriages.sum("t"), table, atol=0.5)
    assert limit.encounters.sum() == pytest.approx(encounters, rel=2e-3)
    np.testing.assert_allclose(limit.census.sum("status"), 500)
    np.testing.assert_allclose(limit.marriages.sum(("wife", "husband")), [0, 300, 300, 100])


def test_clones_give_the_closed_forms():
    m1, m3 = large_population(paper_model("M1")), large_population(paper_model("M3"))
    np.testing.assert_allclose(m3.census, 50)
    np.testing.assert_allclose(spouse_gap(m1.marriages[1:]), 3.3)
    np.testing.assert_allclose(m1.encounters[1:], 10 * 10_000)
    np.testing.assert_allclose(m3.encounters[1:], 10_000 * 100**2 / (19 * 100 - 9 * 10))


def test_two_levels_with_floor_rounding_follow_the_logistic_curve():
    # The upper share p is replaced by p**2, at the rate of two agents a marriage.
    model = paper_model("M6", levels=2, rounding="floor", marriages=30_000, sample_every=2500)
    limit = large_population(model)
    upper = limit.census.sum("sex")[:, 1] / model.population
    np.testing.assert_allclose(upper, 1 / (1 + np.exp(2 * limit.t / model.population)), atol=1e-6)


def test_random_rounding_keeps_the_mean_and_averaging_shrinks_the_variance():
    ramp = range(1, 101)
    limit = large_population(paper_model("M6", rounding="random", female_distribution=ramp))
    shares = limit.census.sum("sex") / 10_000
    np.testing.assert_allclose((shares * limit.status).sum("status"), (66 + 49.5) / 2)
    assert ((shares * limit.status**2).sum("status").diff("t") < 0).all()


@pytest.mark.parametrize("published", [1.871, 4.079, 6.259, 8.431])
def test_the_middle_cluster_splits_where_ben_naim_krapivsky_and_redner_say(published):
    # Their parameter is levels / (2 epsilon + 1). docs/references.md says how we came by their values.
    middles = []
    for levels in (round(19 * published) - 2, round(19 * published) + 1):
        model = paper_model("M6", levels=levels, rounding="random", marriages=400_000, sample_every=400_000)
        middles.append(large_population(model).census[-1, :, levels // 2 - 4 : levels // 2 + 5].sum())
    assert middles[0] > 1000
    assert middles[1] < 10


def test_living_boundaries_count_down_from_the_best_founder():
    founders = [1, 1, 1, 1, 0, 0, 1, 0, 1, 0]
    model = paper_model("M4", levels=10, epsilon=2, female_distribution=founders, male_distribution=founders)
    living = large_population(model).marriages.sum("t")
    fixed = large_population(model.replace(boundaries="fixed")).marriages.sum("t")
    assert min(living[8, 6], living[7, 6], living[3, 1]) > 0
    assert living[1, 0] == fixed[8, 6] == 0


@pytest.mark.parametrize(
    "model",
    [
        paper_model("M4", boundaries="fixed"),
        paper_model("M6", rounding="floor"),
        paper_model("M7", edges="redraw", mother_weight=0.8),
        paper_model("M9", rounding="random", female_distribution=range(1, 21), levels=20),
        paper_model("M3", achieved_sd=1),
    ],
    ids=["M4", "M6", "M7", "M9", "M3"],
)
def test_simulation_converges_as_one_over_the_root_of_the_population(model):
    errors = []
    for size in (2000, 200_000):
        sized = model.replace(levels=20, epsilon=4, population=size, marriages=size, sample_every=size)
        difference = (simulate(sized, runs=6) - large_population(sized))[["census", "marriages"]] / size
        errors.append(abs(difference.isel(t=-1)).sum().to_array().values)
    np.testing.assert_allclose(np.log10(errors[1] / errors[0]) / 2, -0.5, atol=0.08)


@pytest.mark.parametrize(
    ("model", "message"),
    [
        ("M6", "plain Model"),
        (paper_model("M5"), "not 'learning'"),
        (paper_model("M6", levels=501), "levels up to 500"),
        (paper_model("M6", marriages=10**9), "marriages an agent"),
        (paper_model("M6", population=10**8, marriages=10**11, sample_every=1), "GB"),
        (
            paper_model("M6", levels=2, epsilon=0, female_distribution=[1, 0], male_distribution=[0, 1]),
            "marry",
        ),
    ],
)
def test_refuses_what_it_does_not_cover(model, message):
    with pytest.raises(InputError, match=message):
        large_population(model)


def test_gives_up_rather_than_run_without_end(monkeypatch):
    monkeypatch.setattr(population, "MOST_STEPS", 10)
    with pytest.raises(InputError, match="cannot be followed"):
        large_population(paper_model("M6"))
