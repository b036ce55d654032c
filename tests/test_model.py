import dataclasses
import pickle

import numpy as np
import pytest

from endogamy import InputError, Model, paper_model
from endogamy.model import describe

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
