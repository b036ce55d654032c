"""What noise, ageing, discounting, traits and chiefdoms all promise, as the paper's models do."""

import warnings

import numpy as np
import pytest
import xarray as xr
from extensions.transcription import assert_alike, assert_matches_plain_python, figures
from hypothesis import given
from hypothesis import strategies as st

import endogamy
from endogamy import Model, StalledWarning, paper_model, plots, simulate, simulation
from endogamy.extensions import AgeingModel, DiscountingModel, NoisyModel, TraitsModel

SMALL = {"population": 300, "levels": 16, "epsilon": 2, "memory": 12, "marriages": 450, "sample_every": 150}
NOISE = {"love": 0.05, "misperception": 1.5}
AGEING = {"mortality": 0.05, "senescence": 0.2, "fertility_decline": 0.1, "impatience": 0.5}
TRAITS = {"traits": 3, "disagreement": 0.7, "trait_correlation": 0.3}
DISCOUNTING = {"discount": 0.05, "deviants": 0.2, "deviation": 1}
CHIEFDOMS = {"villages": 4, "offices": 3, "office_bonus": 3, "alliances": 2}
SWITCHED_ON = [
    paper_model("M8", **SMALL, **NOISE),
    paper_model("M7", **SMALL, **AGEING),
    paper_model("M8", **SMALL, **TRAITS),
    paper_model("M1", **SMALL, **DISCOUNTING),
    paper_model("M8", **SMALL, **CHIEFDOMS),
]
BY_WINDOW = {"marriages", "trait_marriages", "between_villages", "encounters", "deaths", "years_single"}
each_extension = pytest.mark.parametrize("model", SWITCHED_ON, ids=lambda model: type(model).__name__)


def quietly(model, runs, seed=0):
    with warnings.catch_warnings(action="ignore", category=StalledWarning):
        return simulate(model, runs, seed, workers=1)


@pytest.mark.parametrize("name", [f"M{n}" for n in range(1, 10)])
@pytest.mark.parametrize(
    "options", [{}, {"rounding": "random", "boundaries": "fixed", "edges": "redraw", "unwanted": "anyone"}]
)
def test_switched_off_each_extension_plays_the_papers_very_run(name, options):
    model = paper_model(name, **SMALL, **options)
    paper = quietly(model, 3)
    for kind in (NoisyModel, AgeingModel, DiscountingModel, TraitsModel):
        xr.testing.assert_equal(quietly(kind(**vars(model)), 3)[list(paper)], paper)


@pytest.mark.parametrize("name", ["M1", "M2", "M3", "M4", "M5", "M6"])
def test_mechanisms_that_run_but_cannot_matter_match_the_paper_in_distribution(name):
    model = paper_model(name, **SMALL)
    paper = figures(model, 100, seed=1)
    for idle in (
        {"love": 1e-6, "misperception": 0.05},
        {"mortality": 0.3, "heirs": "siblings"},
        {"traits": 3, "disagreement": 1, "trait_correlation": 1},
    ):
        assert_alike(figures(model.replace(**idle), 100), paper)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "changes"),
    [
        *((name, NOISE) for name in ("M1", "M2", "M9")),
        *((name, AGEING) for name in ("M3", "M4", "M8")),
        ("M3", {"mortality": 0.2, "impatience": 1, "heirs": "siblings"}),
        *((name, TRAITS) for name in ("M2", "M4", "M9")),
    ],
    ids=lambda value: value if isinstance(value, str) else next(iter(value)),
)
def test_switched_on_each_extension_matches_plain_python(name, changes):
    size = {"population": 100, "marriages": 80} if name in ("M1", "M4") else {}  # plain S1 is slow
    assert_matches_plain_python(paper_model(name, **SMALL | size, **changes))


@each_extension
def test_a_run_depends_only_on_the_model_the_seed_and_its_number(model, monkeypatch):
    runs = simulate(model, 4, seed=7, workers=2)
    assert not runs["marriages"][0].equals(runs["marriages"][1].assign_coords(runs["marriages"][0].coords))
    xr.testing.assert_equal(simulate(model, 2, seed=7, workers=1), runs.isel(run=[0, 1]))
    monkeypatch.setattr(simulation, "STRETCH", 7)
    alone = simulate(Model.from_json(runs.attrs["model"]), 1, int(runs["run_seed"][3]), workers=1)
    for name in runs:
        np.testing.assert_array_equal(alone[name][0], runs[name][3])


@each_extension
def test_sampling_does_not_change_the_history(model):
    coarse, fine = (simulate(model.replace(sample_every=every), 2) for every in (450, 7))
    for name in coarse.drop_vars("completed"):
        by_window = name in BY_WINDOW
        np.testing.assert_array_equal(
            fine[name].sum("t") if by_window else fine[name][:, -1], coarse[name][:, -1]
        )


@each_extension
def test_measures_plots_saving_and_sweeps_work_unchanged(model, tmp_path):
    runs = simulate(model, 2)
    endogamy.save(runs, tmp_path / "runs.nc")
    xr.testing.assert_equal(endogamy.load(tmp_path / "runs.nc"), runs)
    for table in runs.keys() & {"marriages", "trait_marriages", "between_villages"}:
        assert endogamy.hypergamy(runs[table]).dims == ("run", "t", "status")
    title = plots.panels(runs).get_suptitle()
    assert any(f"{name} = " in title for name in vars(model).keys() - vars(Model()).keys())
    setting = {"network": "star"} if "network" in vars(model) else {"memory": 12}
    row = endogamy.sweep(model, [setting], runs=1, workers=1).iloc[0]
    again = endogamy.summarise(simulate(model.replace(**setting), 1, int(row["seed"]))).isel(run=0, t=-1)
    assert (row["classes"], row["index"], row["gap"]) == (again["classes"], again["index"], again["gap"])


@given(
    name=st.sampled_from([f"M{n}" for n in range(1, 10)]),
    changes=st.sampled_from([NOISE, {"misperception": 0.4}, AGEING, {"mortality": 0.1}, TRAITS, DISCOUNTING]),
    population=st.integers(2, 8),
    levels=st.sampled_from([1, 2, 30]),
    epsilon=st.integers(0, 3),
    seed=st.integers(0, 99),
)
def test_tiny_societies_keep_their_books_and_end(name, changes, population, levels, epsilon, seed):
    size = {"population": population, "levels": levels, "marriages": 40, "sample_every": 15, "memory": 3}
    model = paper_model("M1" if changes is DISCOUNTING else name, epsilon=epsilon, **size, **changes)
    runs = quietly(model, 2, seed)
    assert (runs["census"].values >= 0).all()
    assert (runs["census"].values.sum((2, 3)) == population).all()
    np.testing.assert_array_equal(runs["marriages"].values.sum((1, 2, 3)), runs["completed"])


@pytest.mark.parametrize("changes", [NOISE, AGEING, TRAITS, DISCOUNTING])
def test_a_request_too_big_for_memory_is_refused(changes):
    with pytest.raises(endogamy.InputError, match="GB of memory"):
        simulate(paper_model("M1", levels=10_000, sample_every=1, **changes))
