"""Wright's network of chiefdoms."""

import itertools
import warnings

import numpy as np
import pytest
import xarray as xr
from extensions.plain_chiefdoms import Chiefdoms, neighbours
from extensions.transcription import assert_alike
from hypothesis import given, settings
from hypothesis import strategies as st

from endogamy import InputError, StalledWarning, paper_model, simulate
from endogamy.engine.society import beliefs_of
from endogamy.extensions import ChiefdomModel
from endogamy.extensions.chiefdoms.network import CLAIM, HOME, OFFICE, SEX, STATUS
from endogamy.extensions.parts import ExtendedSociety

NAMES = [f"M{n}" for n in range(1, 10)]
SMALL = {"population": 122, "levels": 40, "epsilon": 6, "memory": 12, "marriages": 120, "sample_every": 50}
NETWORK = SMALL | {"villages": 4, "offices": 3, "office_bonus": 3}
MODEL = paper_model("M8", **NETWORK, alliances=2)
LOW = {"female_distribution": [1] * 15 + [0] * 25, "male_distribution": [1] * 15 + [0] * 25}


def people(society):
    return society.parts[0].state.people


def figures(model, runs, seed=0):
    """What `Chiefdoms.play` returns, from the library, as far as the model records it."""
    data = {name: values.values for name, values in simulate(model, runs, seed, workers=1).items()}
    scale, table = np.arange(model.levels), data["marriages"].sum(1)
    found = {
        "encounters": data["encounters"].sum(1),
        "gap": (table * abs(scale - scale[:, None])).sum((1, 2)),
        "wives": table.sum(2) @ scale,
        "status": data["census"][:, -1].sum(1) @ scale,
        "squares": data["census"][:, -1].sum(1) @ scale**2,
    }
    if "holders" in data:
        found["between"] = data["between_villages"].sum((1, 2, 3))
        found["wives between"] = data["between_villages"].sum((1, 3)) @ scale
        found["seat"] = data["village_census"][:, -1, 0] @ scale
        found["holders"] = data["holders"][:, -1] @ scale
        found["foreign"] = data["foreign_holders"][:, -1]
    return found


@pytest.mark.parametrize("name", NAMES)
def test_one_village_without_offices_is_the_papers_model(name):
    paper = paper_model(name, **SMALL | {"marriages": 240})
    assert_alike(figures(paper.replace(villages=1, offices=0), 150), figures(paper, 150, seed=1))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("M9", LOW),
        ("M3", LOW | {"claim_generations": 0, "visiting": 1}),
        ("M6", LOW | {"network": "none", "claim_generations": 1}),
        ("M8", LOW | {"network": "complete", "succession": "rank"}),
        ("M9", {"succession": "lot", "office_bonus": 6}),
        ("M7", LOW | {"foreign_claims": False, "marriages": 60}),
        ("M6", {"network": "star", "visitors": "anyone", "outlying_scale": 0.5, "alliances": 5}),
    ],
)
def test_the_loop_matches_plain_python(name, changes):
    model = paper_model(name, **NETWORK | changes)
    plain = [Chiefdoms(model, seed).play() for seed in range(30)]
    assert_alike(figures(model, 200), {name: [run[name] for run in plain] for name in plain[0]})


def test_the_paramounts_daughter_and_the_subchief_have_children_of_74():
    top = [0] * 99 + [1]
    model = paper_model("M6", population=80, marriages=1, female_distribution=top, male_distribution=top)
    runs = simulate(model.replace(villages=2, offices=0, outlying_scale=0.5, alliances=1), 3).isel(t=-1)
    assert (runs["between_villages"].sel(wife=99, husband=49) == 1).all()
    assert (runs["village_census"].sel(status=[49, 74, 99]).values == [[0, 1, 39], [39, 1, 0]]).all()


def test_offices_change_nobodys_status_at_the_start():
    with_offices, without = (simulate(MODEL.replace(offices=n), 3).isel(t=0) for n in (3, 0))
    xr.testing.assert_equal(with_offices["village_census"], without["village_census"])
    for census, holders in zip(without["village_census"].values, with_offices["holders"].values, strict=True):
        highest = [np.repeat(np.arange(MODEL.levels), village)[-3:] for village in census]
        np.testing.assert_array_equal(holders, np.bincount(np.ravel(highest), minlength=MODEL.levels))


def test_among_clones_only_office_changes_status():
    model = paper_model("M3", **NETWORK | LOW | {"marriages": 30, "sample_every": 1, "office_bonus": 2})
    census = simulate(model.replace(office_bonus=0), 5)["census"]
    assert (census == census.isel(t=0)).all()
    runs = simulate(model, 20)
    gained = (runs["census"] * runs["status"]).sum(("sex", "status")).diff("t")
    assert set(gained.values.ravel()) == {0, 2, 4}  # neither, one or both of the parents held office


@pytest.mark.parametrize("generations", [0, 1, 2])
def test_a_claim_lasts_for_the_stated_generations(generations):
    model = paper_model("M3", **NETWORK | LOW, succession="lot", visiting=0, claim_generations=generations)
    society = ExtendedSociety(model, 0)
    society.advance(np.zeros((model.levels, model.levels), np.int32), 300, 10**5)
    out_of_office = people(society)[people(society)[:, OFFICE] == 0]
    assert set(out_of_office[:, CLAIM]) == set(range(generations + 1))


def test_rational_agents_take_account_of_each_new_holder():
    model = paper_model("M4", **NETWORK | LOW)
    society, table = ExtendedSociety(model, 0), np.zeros((model.levels, model.levels), np.int32)
    for _ in range(100):
        assert society.advance(table, 1, 10**5)[0]
        fresh = beliefs_of(model, society.agents.census)
        np.testing.assert_array_equal(society.beliefs.aspiration, fresh.aspiration)


@pytest.mark.parametrize("changes", [{"network": "none"}, {"visiting": 0, "foreign_claims": False}])
def test_nobody_leaves_an_isolated_village(changes):
    runs = simulate(MODEL.replace(alliances=0, **changes), 5)
    assert not runs["between_villages"].any()
    assert not runs["foreign_holders"].any()


@st.composite
def tiny_models(draw):
    count, size = draw(st.integers(1, 4)), draw(st.integers(2, 4))
    choices = {
        "levels": [30, 2, 1],
        "epsilon": [0, 3, 10],
        "network": ["ring", "star", "complete", "none"],
        "offices": range(size),
        "succession": ["descent", "rank", "lot"],
        "claim_generations": [0, 2],
        "office_bonus": [0, 4],
        "foreign_claims": [True, False],
        "visiting": [1, 0.5, 0],
        "visitors": ["ranking", "anyone"],
        "alliances": [0, 3 * (count > 1)],
    }
    return paper_model(
        draw(st.sampled_from(NAMES)),
        villages=count,
        population=count * size + draw(st.integers(0, count - 1)),
        **{"marriages": 20, "sample_every": 8, "memory": 3},
        **{name: draw(st.sampled_from(values)) for name, values in choices.items()},
    )


@given(model=tiny_models(), seed=st.integers(0, 99))
def test_tiny_societies_keep_their_books_and_end(model, seed):
    with warnings.catch_warnings(action="ignore", category=StalledWarning):
        runs = {name: values.values for name, values in simulate(model, 1, seed, workers=1).items()}
    sizes = runs["village_census"].sum(-1)
    assert (sizes == sizes[:, :1]).all()
    assert sizes[0, 0].sum() == model.population
    assert np.ptp(sizes) <= 1
    np.testing.assert_array_equal(runs["village_census"].sum(2), runs["census"].sum(2))
    assert (runs["holders"].sum(-1) == model.villages * model.offices).all()
    assert (runs["between_villages"] <= runs["marriages"]).all()
    assert runs["marriages"].sum() == runs["completed"][0]


def can_marry(society):
    """Try every pair of people."""
    model, aspiration = society.model, society.beliefs.aspiration
    for seeker, host in itertools.permutations(people(society).tolist(), 2):
        visitor, at_court = (model.visitors == "anyone" or one[CLAIM] > 0 for one in (seeker, host))
        at_home = seeker[HOME] == host[HOME] and not (visitor and model.visiting == 1)
        abroad = visitor and at_court and model.visiting and host[HOME] in neighbours(model, seeker[HOME])
        willing = model.strategy == "learning" or all(
            other[STATUS] >= aspiration[one[SEX], one[STATUS]] - model.epsilon
            for one, other in ((seeker, host), (host, seeker))
        )
        if seeker[SEX] != host[SEX] and (at_home or abroad) and willing:
            return True
    return False


@pytest.mark.slow
@settings(max_examples=100)
@given(model=tiny_models(), seed=st.integers(0, 99))
def test_a_run_is_stalled_just_when_no_marriage_follows(model, seed):
    society, table = ExtendedSociety(model, seed), np.zeros((model.levels, model.levels), np.int32)
    society.advance(table, 10**6, model.alliances)
    for _ in range(10):
        offices = np.bincount(people(society)[:, HOME], people(society)[:, OFFICE])
        assert (offices == model.offices).all()
        stalled = society.stalled()
        assert stalled != can_marry(society)
        assert society.advance(table, 1, 20_000)[0] == (not stalled)
        if stalled:
            break


def test_a_visitor_cannot_marry_a_willing_commoner_next_door():
    model = paper_model("M3", villages=2, population=4, offices=1, visiting=1, epsilon=30)
    societies = [ExtendedSociety(model, seed) for seed in range(60)]
    stalled = [society.stalled() for society in societies]
    assert stalled == [not can_marry(society) for society in societies]
    assert set(stalled) == {True, False}


def test_villages_that_cannot_marry_stall_at_once_unless_an_alliance_is_due():
    apart = {"female_distribution": [1, 0], "male_distribution": [0, 1], "levels": 2, "epsilon": 0}
    model = paper_model("M3", **NETWORK | apart | {"office_bonus": 0}, alliances=2)
    assert not ExtendedSociety(model, 0).stalled()
    with pytest.warns(StalledWarning):
        runs = simulate(model.replace(marriages=10**9, sample_every=10**9), 2)
    assert runs["completed"].values.tolist() == [2, 2]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"villages": 0}, "villages"),
        ({"villages": 2.5}, "villages"),
        ({"offices": True}, "offices"),
        ({"office_bonus": -1}, "office_bonus"),
        ({"visiting": float("nan")}, "visiting"),
        ({"outlying_scale": 1.5}, "outlying_scale"),
        ({"foreign_claims": "yes"}, "foreign_claims"),
        ({"network": "rign"}, "ring"),
        ({"vilages": 3}, "villages"),
        ({"population": 100}, "more people than offices"),
        ({"population": 39, "offices": 0}, "at least two people"),
        ({"villages": 1, "alliances": 1}, "joins two villages"),
    ],
)
def test_bad_input_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        ChiefdomModel(**changes)


def test_a_request_too_big_for_memory_is_refused():
    with pytest.raises(InputError, match="of memory"):  # nearly all of it for the census of villages
        simulate(ChiefdomModel(villages=1000, levels=100, marriages=10**7, sample_every=1), 1)
