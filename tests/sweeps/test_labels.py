"""Labels for own rules, in a sweep's table, its files and its picture."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from endogamy import InputError, paper_model, plots, sweep
from endogamy.cli import main

SMALL = paper_model("M6", population=200, levels=12, epsilon=3, marriages=100)
AWKWARD = ["007", "NA", "+5", "=1+1", '$a, "b"$', "_x", "daughters must marry up, sons need not"]


def within(reach):
    return lambda sex, aspiration, suitor: suitor >= aspiration - reach


def labelled(*labels):
    return {"accept": {label: within(reach) for reach, label in enumerate(labels, start=1)}}


def ticks(figure):
    return [
        label.get_text().replace(r"\$", "$").replace("\n", " ") for label in figure.axes[0].get_xticklabels()
    ]


@pytest.fixture
def plot_saved(monkeypatch):
    """The figure that `endogamy plot` would save."""

    def plot(name):
        figures = []
        monkeypatch.setattr(plots, "save", lambda figure, *_: figures.append(figure))
        assert main(["plot", name, "--measures", "gap"]) == 0
        return figures[0]

    return plot


def test_labels_change_nothing_but_their_column():
    rules = {"lax": within(6), "paper": None, "strict": within(1)}
    table = sweep(SMALL, {"accept": rules, "memory": [5, 6]}, 1)
    plain = sweep(SMALL, {"accept": list(rules.values()), "memory": [5, 6]}, 1)
    assert table.pop("accept").tolist() == ["lax", "lax", "paper", "paper", "strict", "strict"]
    pd.testing.assert_frame_equal(table, plain.drop(columns="accept"))


def test_each_rule_has_its_own_labels():
    inherit = {"mother": lambda sex, mother, father: mother, 0.5: None}
    table = sweep(SMALL, labelled("a") | {"inherit": inherit}, 1)
    assert table[["accept", "inherit"]].to_numpy().tolist() == [["a", "mother"], ["a", 0.5]]


@pytest.mark.parametrize("labels", [np.array([5, -2, 0]), [0.5, -2, 0]])
def test_numbers_give_a_numeric_column_and_axis(runs, plot_saved, labels):
    table = sweep(SMALL, labelled(*labels), 1, out="n.csv")
    assert table["accept"].dtype == np.array(labels).dtype
    assert pd.read_csv("n.csv")["accept"].tolist() == list(labels)
    for figure in (plots.sweep(table, "gap"), plot_saved("n.csv")):
        assert figure.axes[0].lines[0].get_xdata().tolist() == sorted(labels)


@pytest.mark.parametrize("labels", [AWKWARD, ["10", "02"], ["True", "False"], ["paper", -3]])
def test_text_stays_text(runs, plot_saved, labels):
    table = sweep(SMALL, labelled(*labels), 1, out="t.csv")
    assert table["accept"].tolist() == labels
    assert ticks(plots.sweep(table, "gap")) == ticks(plot_saved("t.csv")) == list(map(str, labels))
    pd.testing.assert_frame_equal(sweep(SMALL, labelled(*labels), 1, out="t.csv"), table)


def test_a_spreadsheet_finds_no_formula(runs):
    sweep(SMALL, labelled("=1+1", " @x", "a-b", -3), 1, out="t.csv")
    assert pd.read_csv("t.csv")["accept"].tolist() == ["'=1+1", "' @x", "a-b", "-3"]


def test_labels_survive_resuming_and_extending(runs):
    request = {"model": SMALL, "runs": 2, "workers": 1}
    runs.interrupt(3, **request, settings=labelled("a", "b"), out="own.csv")
    sweep(**request, settings=labelled("a", "b"), out="own.csv")
    assert runs.count == 1
    sweep(**request, settings=labelled("a", "b", "c"), out="own.csv")
    assert runs.count == 3
    sweep(**request, settings=labelled("a", "b", "c"), out="fresh.csv")
    assert Path("own.csv").read_bytes() == Path("fresh.csv").read_bytes()


def test_a_rule_can_take_a_new_label_without_being_run_again(runs):
    sweep(SMALL, {"accept": [within(1), within(2)]}, 1, out="own.csv")
    for labels in (["a", "b"], ["a", "c"]):
        sweep(SMALL, labelled(*labels), 1, out="own.csv")
        assert pd.read_csv("own.csv")["accept"].tolist() == labels
    assert runs.count == 2


@pytest.mark.parametrize("finished", [True, False])
@pytest.mark.parametrize(
    "rules",
    [
        {"a": within(5), "b": within(2)},
        {"a": within(2), "b": within(1)},
        {"a": None, "b": within(2), "c": within(1)},
    ],
)
def test_a_label_cannot_pass_to_another_rule(runs, rules, finished):
    request = {"model": SMALL, "runs": 1, "workers": 1, "out": "own.csv"}
    if finished:
        sweep(**request, settings=labelled("a", "b"))
    else:
        runs.interrupt(1, **request, settings=labelled("a", "b"))
    with pytest.raises(InputError, match="the rule for accept with the label 'a' has changed"):
        sweep(**request, settings={"accept": rules})


@pytest.mark.parametrize("label", ["", " ", "a\nb", None, True, float("nan"), np.inf, 10**400, (1, 2), len])
def test_a_bad_label_is_refused(label):
    with pytest.raises(InputError, match="A label of accept must be one line of text, or a number"):
        sweep(SMALL, labelled(label), 1)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (labelled(5, "5"), "5 and '5' of accept would look the same"),
        ({"accept": {}}, "no values for accept"),
        ({"accept": {"lax": 3}}, "{'accept': 'lax'}: accept must be a function"),
        ({"epsilon": {"low": 3}}, "Only own rules take labels"),
        ({"acept": {"lax": within(1)}}, "'accept'"),
        ([{"accept": {"lax": within(1)}}], "Labels go in a grid"),
    ],
)
def test_other_slips_are_explained(settings, message):
    with pytest.raises(InputError, match=message):
        sweep(SMALL, settings, 1)


def test_lambdas_that_all_read_the_end_of_their_loop_are_noticed():
    rules = {reach: lambda sex, own, suitor: suitor >= own - reach for reach in (1, 4)}  # noqa: B023
    with pytest.warns(UserWarning, match="All 2 of your rules for accept give the same answers"):
        sweep(SMALL, {"accept": rules}, 1)


@pytest.mark.parametrize("damage", [3, [3], [{"inherit": "a"}], [{}, {}, {"accept": "a"}]])
def test_damaged_labels_stop_a_sweep_but_not_its_picture(runs, plot_saved, damage):
    sweep(SMALL, labelled("a", "b"), 1, out="own.csv")
    recipe = Path("own.csv.json")
    recipe.write_text(json.dumps(json.loads(recipe.read_text()) | {"labels": damage}))
    with pytest.raises(InputError, match="its recipe is damaged"):
        sweep(SMALL, labelled("a", "b"), 1, out="own.csv")
    assert ticks(plot_saved("own.csv")) == ["a", "b"]
