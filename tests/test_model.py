import dataclasses
import pickle

import numpy as np
import pytest
import xarray as xr

from endogamy import InputError, Model, extensions, paper_model, simulate
from endogamy.model import describe, parameter, parameters

NAMES = [field.name for field in dataclasses.fields(Model)]


def test_the_nine_models():
    strategies, children = (
        ["rational", "learning", "interval"],
        [("clone", 0), ("average", 0), ("average", 2)],
    )
    models = [paper_model(f"M{k}") for k in range(1, 10)]
    expected = [(strategy, *child) for child in children for strategy in strategies]
    assert [(model.strategy, model.inheritance, model.achieved_sd) for model in models] == expected


@pytest.mark.parametrize("value", [-1, float("nan"), float("inf"), True, np.True_, "3", 10**400, 1j, {}])
@pytest.mark.parametrize("name", NAMES)
def test_every_parameter_refuses_nonsense_by_name(name, value):
    with pytest.raises(InputError, match=name):
        paper_model("M9", **{name: value})


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Model(epsilon=2.5), "whole number"),
        (lambda: Model(epsilom=4), "Did you mean 'epsilon'"),
        (lambda: paper_model("M1", popluation=4), "Did you mean 'population'"),
        (lambda: Model(strategy="lerning"), "Did you mean 'learning'"),
        (lambda: paper_model("M10"), "one of 'M1'"),
        (lambda: Model("rational"), "Name each parameter"),
        (lambda: Model(female_distribution=[1, 2]), "each of the 100 levels"),
        (lambda: Model(levels=2, male_distribution=[0, 0]), "not all of them zero"),
        (lambda: Model(levels=2, male_distribution=[1, -1]), r"male_distribution\[1\]"),
        (lambda: Model(mother_weight=0.8), "inheritance='average'"),
        (lambda: Model.from_json("[1]"), "not a model"),
        (lambda: Model.from_json('{"kind": "os.system"}'), "kind of model"),
    ],
)
def test_errors_name_the_fix(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_a_model_is_a_frozen_value():
    model = paper_model("m6", epsilon=np.int8(4), marriages=1e5, levels=2, male_distribution=np.array([1, 3]))
    assert type(model.epsilon) is type(model.marriages) is int
    copies = [Model.from_json(model.to_json()), pickle.loads(pickle.dumps(model)), eval(repr(model))]
    assert {model, *copies, dataclasses.replace(model)} == {model}
    with pytest.raises(dataclasses.FrozenInstanceError):
        model.epsilon = 5


def test_a_description_names_whatever_differs_from_the_paper():
    assert describe(paper_model("M8")) == "M8"
    assert describe(paper_model("M9", achieved_sd=0, epsilon=4)) == "M6 with epsilon = 4"
    assert describe(paper_model("M1", achieved_sd=1)) == "M1 with achieved_sd = 1.0"


def test_a_description_gives_what_an_extension_adds_by_default():
    model = paper_model("M8", foreign_claims=False)
    assert describe(model) == "ChiefdomModel M8 with villages = 20, offices = 5, foreign_claims = False"
    assert "villages=20, offices=5" in repr(model)
    assert describe(paper_model("M8", pedigree=True)) == "LineageModel M8 with pedigree = True"


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in extensions.__all__ if name.endswith("Model")])
def test_an_extension_that_describes_no_addition_runs_as_the_paper_does(name):
    paper = paper_model("M8", marriages=500)
    extended = getattr(extensions, name)(**vars(paper))
    says_nothing = describe(extended) == f"{name} {describe(paper)}"
    same_run = simulate(extended, 1)["marriages"].equals(simulate(paper, 1)["marriages"])
    assert same_run == (says_nothing or name == "LineageModel")  # which only watches


model_class = dataclasses.dataclass(frozen=True, kw_only=True, repr=False)


def test_a_single_value_from_numpy_or_xarray_is_taken_as_that_value():
    given = {"epsilon": 4, "achieved_sd": 1.5, "rounding": "floor", "pedigree": False}
    for wrap in (np.array, xr.DataArray, lambda value: np.array([value])[0]):
        model = paper_model("M9", **{name: wrap(value) for name, value in given.items()})
        assert model.to_json() == paper_model("M9", **given).to_json()
    with pytest.raises(InputError, match="epsilon"):
        Model(epsilon=xr.DataArray([4, 5]))


@pytest.mark.parametrize("decorate", [model_class, lambda kind: kind], ids=["dataclass", "plain class"])
def test_a_subclass_can_change_defaults_and_keeps_the_checks(decorate):
    @decorate
    class Lax(Model):
        epsilon: int = 49
        achieved_sd: float = 2
        strategy: str = dataclasses.field(default="interval")

    assert vars(Lax()) == vars(paper_model("M3", epsilon=49, achieved_sd=2))
    assert describe(Lax(achieved_sd=0.5)) == "Lax M3 with achieved_sd = 0.5, epsilon = 49"
    assert Lax().replace(love=0.1).epsilon == 49
    assert parameters()["epsilon"].default == 9
    for wrong in ({"epsilon": -1}, {"strategy": "lerning"}):
        with pytest.raises(InputError, match=next(iter(wrong))):
            Lax(**wrong)


def test_a_new_default_without_an_annotation_is_never_ignored():
    class Unannotated(Model):
        epsilon = 49

    with pytest.raises(TypeError, match="'epsilon' is a field but has no type annotation"):
        Unannotated()


def test_a_parameter_without_limits_is_checked_by_its_type():
    @model_class
    class Unlimited(Model):
        debt: float = parameter(0.0, "what is owed")
        region: str = parameter("north", "where")

    assert Unlimited(debt=-2, region="south").debt == -2.0
    with pytest.raises(InputError, match="debt"):
        Unlimited(debt="much")


def test_the_latest_of_a_users_classes_gets_its_parameter_and_the_description_gives_it():
    noisy = type(paper_model("M1", love=0.1))

    def define(name, base):
        names = {"__annotations__": {"tithe": float}, "tithe": parameter(0.1, "a tax"), "__module__": "mine"}
        return model_class(type(name, (base,), names))

    kept_alive = [define("Taxed", noisy), define("Tithed", Model), define("Taxed", Model)]
    model = paper_model("M3", tithe=0.1)
    assert type(model) is kept_alive[-1]
    assert describe(model) == "Taxed M3 with tithe = 0.1"
