"""The compiled loop against a plain transcription, closed forms and reference values."""

import numpy as np
import plain
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from endogamy import Model, hypergamy, paper_model, partition, simulate, spouse_gap
from endogamy.engine import random

SMALL = {"population": 300, "levels": 20, "epsilon": 3, "memory": 12, "marriages": 700, "sample_every": 300}
OPTIONS = [
    {},
    {"rounding": "floor"},
    {"rounding": "random"},
    {"boundaries": "fixed"},
    {"edges": "redraw"},
    {"unwanted": "anyone", "memory": 2},
    {"memory": 2},
    {"female_distribution": range(20), "male_distribution": [0, 0, 5, 1] * 5},
]


def assert_matches_plain(model, seed, **options):
    runs = simulate(model, runs=1, seed=seed)
    for name, expected in plain.run(model, seed, **options).items():
        np.testing.assert_array_equal(runs[name][0], expected, err_msg=name)


@pytest.mark.filterwarnings("ignore::endogamy.StalledWarning")
@pytest.mark.parametrize("options", OPTIONS, ids=lambda options: ",".join(options) or "defaults")
@pytest.mark.parametrize("name", [f"M{k}" for k in range(1, 10)])
def test_every_model_and_option_matches_the_plain_transcription(name, options):
    assert_matches_plain(paper_model(name, **SMALL | options), seed=1)


@pytest.mark.filterwarnings("ignore::endogamy.StalledWarning")
@given(
    st.builds(
        Model,
        strategy=st.sampled_from(["rational", "learning", "interval"]),
        inheritance=st.just("average"),
        mother_weight=st.sampled_from([0, 0.1, 0.3, 0.5, 0.75, 1]),
        achieved_sd=st.sampled_from([0, 0.4, 3, 50]),
        epsilon=st.integers(0, 9),
        memory=st.integers(1, 6),
        levels=st.integers(1, 12),
        population=st.integers(2, 14),
        marriages=st.integers(1, 60),
        sample_every=st.integers(1, 70),
        rounding=st.sampled_from(["even", "floor", "random"]),
        boundaries=st.sampled_from(["living", "fixed"]),
        edges=st.sampled_from(["clip", "redraw"]),
        unwanted=st.sampled_from(["interval", "anyone"]),
    ),
    st.integers(0, 2**63 - 1),
)
def test_tiny_societies_match_too_and_stall_when_the_plain_one_gives_up(model, seed):
    assert_matches_plain(model, seed, patience=3000)


@np.errstate(over="ignore")
def test_the_generator_is_numpys_sfc64():
    rng = random.stream(7)
    assert [random.bits(rng) for _ in range(100)] == np.random.SFC64(7).random_raw(100).tolist()


@np.errstate(over="ignore")
def test_choosing_agents_has_no_bias_even_where_plain_scaling_would():
    rng, n = random.stream(0), 3 * 2**30  # scaling 32 bits to n would hit multiples of 3 twice as often
    draws = np.array([random.pair(rng, n, n) for _ in range(3000)]).ravel()
    assert stats.chisquare(np.bincount((draws % 3).astype(int))).pvalue > 1e-3


def test_m1_hypergamy_is_a_saw_tooth():
    # The k-th lowest of ten equal levels has 9 - k levels above it in its class, and k below.
    h = hypergamy(simulate(paper_model("M1"), runs=20)["marriages"].sum(("run", "t")))
    np.testing.assert_allclose(h, (9 - 2 * (np.arange(100) % 10)) / 10, atol=0.04)


@pytest.mark.parametrize("name", ["M1", "M3"])
def test_clones_marry_in_proportion_to_the_willing_pairs(name):
    run = simulate(paper_model(name, levels=30), runs=1).isel(run=0)
    wife, husband = np.indices((30, 30))
    willing = wife // 10 == husband // 10 if name == "M1" else abs(wife - husband) <= 9
    pairs = np.outer(*run["census"][0].values)
    table = run["marriages"].sum("t").values
    assert not table[~willing].any()
    assert stats.chisquare(table[willing], 100_000 * pairs[willing] / pairs[willing].sum()).pvalue > 1e-3
    assert run["encounters"].sum() / 100_000 == pytest.approx(pairs.sum() / pairs[willing].sum(), rel=0.015)


def test_rational_clones_marry_exactly_as_the_proof_says():
    run = simulate(paper_model("M1", population=60), runs=1).isel(run=0)
    classes = partition(*(np.repeat(np.arange(100), counts) for counts in run["census"][0].values), 9)
    she, he = classes.females, classes.males
    i, j = np.nonzero((she.rank[:, None] == he.rank) & (he.rank >= 0))
    married = zip(*np.nonzero(run["marriages"].sum("t").values), strict=True)
    assert set(married) == set(zip(she.status[i], he.status[j], strict=True))


@pytest.mark.parametrize("edges", ["clip", "redraw"])
def test_achieved_status_is_a_rounded_normal(edges):
    start = [0, 1, 0, 0, 0, 0]
    model = paper_model("M9", levels=6, edges=edges, female_distribution=start, male_distribution=start)
    counts = simulate(model.replace(marriages=1), runs=10)["census"].sel(t=0).sum(("run", "sex"))
    cuts = stats.norm.cdf(np.arange(7) - 0.5, 1, 2)
    shares = np.diff(cuts if edges == "redraw" else [0, *cuts[1:-1], 1])
    assert stats.chisquare(counts, 100_000 * shares / shares.sum()).pvalue > 1e-3


# From a separate program: mean and sd over 200 runs of the encounters a marriage, and of the gap
# between spouses at t = 10,000, 20,000 and 100,000.
REFERENCE = {
    "M1": [(10.00, 0.03), (3.30, 0.03), (3.30, 0.03), (3.31, 0.03)],
    "M2": [(10.53, 0.05), (3.45, 0.04), (2.87, 0.06), (2.90, 0.06)],
    "M3": [(5.52, 0.02), (4.65, 0.03), (4.66, 0.03), (4.66, 0.03)],
    "M4": [(10.09, 0.05), (2.58, 0.02), (1.54, 0.02), (0.01, 0.00)],
    "M5": [(8.75, 0.22), (3.37, 0.03), (2.48, 0.05), (0.21, 0.17)],
    "M6": [(5.07, 0.12), (4.61, 0.03), (4.53, 0.03), (1.18, 0.48)],
    "M7": [(10.10, 0.05), (3.07, 0.02), (2.85, 0.02), (2.78, 0.02)],
    "M8": [(10.37, 0.04), (3.44, 0.04), (2.77, 0.04), (2.74, 0.04)],
    "M9": [(5.27, 0.03), (4.66, 0.03), (4.65, 0.03), (4.48, 0.05)],
}


@pytest.mark.parametrize("name", REFERENCE)
def test_the_papers_models_give_the_reference_values_and_conserve_agents(name):
    runs = simulate(paper_model(name), runs=50)
    gaps = spouse_gap(runs["marriages"].sel(t=[10_000, 20_000, 100_000])).mean("run").values
    for value, (mean, sd) in zip([runs["encounters"].sum() / 5e6, *gaps], REFERENCE[name], strict=True):
        # Four standard errors of the difference, plus the reference's rounding.
        assert value == pytest.approx(mean, abs=4 * (sd + 0.005) * np.sqrt(1 / 50 + 1 / 200) + 0.005)

    assert (runs["census"].sum(("sex", "status")) == 10_000).all()
    assert (runs["marriages"].sum(("wife", "husband")) == [0] + [10_000] * 10).all()
    assert bool((runs["census"] == runs["census"].sel(t=0)).all()) == (name in ("M1", "M2", "M3"))


def test_rounding_down_sinks_mean_status_and_the_other_rules_do_not():
    def drift(rounding):
        census = simulate(paper_model("M6", rounding=rounding), runs=5)["census"].sum(("run", "sex"))
        mean = (census * census["status"]).sum("status") / census.sum("status")
        return float(mean[-1] - mean[0])

    # Half of all averages lose half a level, and each place changes hands 20 times: -5, or less once
    # spouses are equals.
    assert -5.5 < drift("floor") < -3
    assert abs(drift("even")) < 0.1
    assert abs(drift("random")) < 0.1
