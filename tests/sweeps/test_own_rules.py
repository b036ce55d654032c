"""Own rules and combined extensions as a sweep's model and as its settings."""

import pandas as pd
import pytest

from endogamy import InputError, paper_model, simulate
from endogamy.cli import main
from endogamy.sweeps import sweep

SMALL = paper_model("M6", population=400, levels=20, epsilon=3, marriages=200)


def lower(sex, mother, father):
    return min(mother, father)


def mean_status(model, seed):
    census = simulate(model, 1, seed)["census"].isel(t=-1)
    return float((census * census["status"]).sum() / census.sum())


def test_rules_are_settings_with_a_label_each():
    rules = [None, lower, lambda sex, mother, father: father, lambda sex, mother, father: mother]
    table = sweep(SMALL, {"inherit": rules}, 1, 5)
    assert table["inherit"].isna().tolist() == [True, False, False, False]
    assert table["inherit"].nunique() == 3
    assert table["inherit"][1].startswith("lower_")
    expected = [mean_status(SMALL.replace(inherit=rule), 5) for rule in rules]
    assert table["status_mean"].tolist() == pytest.approx(expected)


@pytest.mark.parametrize(
    ("model", "settings"),
    [(SMALL, {"inherit": [None, lower]}), (SMALL.replace(inherit=lower), {"levels": [10, 30]})],
)
def test_a_sweep_with_rules_resumes_and_reads_back(runs, model, settings):
    request = {"model": model, "settings": settings, "runs": 2, "workers": 1}
    runs.interrupt(3, **request, out="own.csv")
    resumed, again = sweep(**request, out="own.csv"), sweep(**request, out="own.csv")
    assert runs.count == 1
    for table in (resumed, again):
        pd.testing.assert_frame_equal(table, sweep(**request))


def test_a_rule_that_has_changed_is_not_mixed_with_its_earlier_runs(runs):
    sweep(SMALL.replace(inherit=lower), {"epsilon": [3]}, 1, out="own.csv")
    with pytest.raises(InputError, match="inherit was lower_"):
        sweep(SMALL.replace(inherit=lambda sex, a, b: max(a, b)), {"epsilon": [3]}, 1, out="own.csv")


def test_nor_is_one_that_has_changed_only_at_levels_that_a_setting_adds(runs):
    def capped(most):
        return SMALL.replace(inherit=lambda sex, mother, father: min(mother, most))

    for _ in range(2):
        sweep(capped(25), {"levels": [20, 30]}, 1, out="own.csv")
    assert (runs.count, capped(25)) == (2, capped(26))
    with pytest.raises(InputError, match="the rule inherit at 30 levels has changed"):
        sweep(capped(26), {"levels": [20, 30]}, 2, out="own.csv")


def test_the_command_line_says_that_rules_need_python(runs, capsys):
    assert main(["sweep", "--vary", "accept=1,2"]) != 0
    assert "Use Python" in capsys.readouterr().err
