"""The five log-linear models, against statsmodels and closed forms."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy.stats import chi2_contingency
from statsmodels.genmod import families
from statsmodels.genmod.generalized_linear_model import GLM

from endogamy import InputError, loglinear

MODELS = ["independence", "quasi-independence", "uniform association", "crossings", "quasi-symmetry"]


def drawn(levels, most, seed=0):
    """Counts that fall away from the diagonal, and that no model fits exactly."""
    random, scale = np.random.default_rng(seed), np.arange(levels)
    return random.poisson(
        most * random.uniform(0.3, 1, (levels, levels)) * 0.6 ** abs(scale - scale[:, None])
    )


def by_statsmodels(table):
    """Each model as a textbook writes it, with a column of the design for each term."""
    wife, husband = np.nonzero(np.outer(table.any(axis=1), table.any(axis=0)))
    lower, higher, scale = np.minimum(wife, husband), np.maximum(wife, husband), range(len(table))
    terms = [
        [],
        [(wife == k) & (husband == k) for k in scale],
        [wife * husband],
        [(lower < k) & (k <= higher) for k in scale],
        [(lower == j) & (higher == k) for j in scale for k in scale],
    ]
    for added in terms:
        design = np.empty((len(wife), 0))
        for column in [*(wife == k for k in scale), *(husband == k for k in scale), *added]:
            if np.linalg.matrix_rank(wider := np.c_[design, column]) > design.shape[1]:
                design = wider
        fit = GLM(table[wife, husband], design, families.Poisson()).fit()
        yield fit.deviance, fit.df_resid


def without(table, wives=(), husbands=()):
    table = table.copy()
    table[list(wives)], table[:, list(husbands)] = 0, 0
    return table


@pytest.mark.parametrize(
    "table",
    [
        drawn(5, 500),
        drawn(7, 6),
        np.triu(drawn(5, 50)),
        drawn(5, 50) * (1 - np.eye(5, dtype=int)),
        without(drawn(6, 50), [2], [2]),
        without(drawn(6, 50), [0], [3, 5]),
    ],
    ids=["full", "sparse", "no wife marries down", "empty diagonal", "empty level", "levels of one sex"],
)
@pytest.mark.filterwarnings("ignore:Perfect separation")
def test_the_fits_are_those_of_statsmodels(table):
    fits, (deviance, df) = loglinear(table), np.transpose(list(by_statsmodels(table)))
    assert (fits.index.tolist(), fits.columns.tolist()) == (MODELS, ["deviance", "df", "bic"])
    assert fits["df"].tolist() == df.tolist()
    assert fits["deviance"].tolist() == pytest.approx(deviance, abs=1e-4)
    assert fits["bic"].tolist() == pytest.approx(deviance - df * math.log(table.sum()), abs=1e-4)


@pytest.mark.parametrize("n", [3, 5, 12])
def test_a_full_table_has_the_textbooks_degrees_of_freedom(n):
    free = (n - 1) ** 2
    expected = [free, free - n, free - 1, free - (n - 1), (n - 1) * (n - 2) // 2]
    assert loglinear(drawn(n, 50) + 1)["df"].tolist() == expected


def test_independence_is_the_g_test():
    table = drawn(8, 200)
    g = chi2_contingency(table, lambda_="log-likelihood").statistic
    assert loglinear(table).loc["independence", "deviance"] == pytest.approx(g)


def test_each_model_fits_a_table_of_its_own_form_and_is_preferred():
    random, (wife, husband) = np.random.default_rng(0), np.indices((6, 6))
    steps, pairs = random.random(6).cumsum(), random.random((6, 6))
    forms = [0, np.diag(1 + steps), 0.2 * wife * husband, -abs(steps[wife] - steps[husband]), pairs + pairs.T]
    for model, form in zip(MODELS, forms, strict=True):
        fits = loglinear(np.outer(*random.uniform(10, 30, (2, 6))) * np.exp(form), couples=100_000)
        assert fits.loc[model, "deviance"] == pytest.approx(0, abs=1e-5)
        assert fits["bic"].idxmin() == model


def test_only_two_models_depend_on_the_order():
    table, order = drawn(6, 200), [3, 0, 5, 1, 4, 2]
    changed = abs(loglinear(table) - loglinear(table[np.ix_(order, order)]))["deviance"] > 1e-4
    assert changed.index[changed].tolist() == ["uniform association", "crossings"]


def test_closed_levels_leave_only_independence_a_deviance():
    sizes = np.array([50, 30, 20])
    fits = loglinear(np.diag(sizes))["deviance"]
    assert fits["independence"] == pytest.approx(-2 * sizes @ np.log(sizes / 100))
    assert fits.iloc[1:].tolist() == pytest.approx([0] * 4, abs=1e-4)


@pytest.mark.parametrize("table", [[[7]], [[0, 7], [0, 0]], [[3, 4, 5], [0, 0, 0], [0, 0, 0]]])
def test_a_single_row_has_nothing_to_fit(table):
    assert not loglinear(table).to_numpy().any()


def test_the_deviance_grows_with_the_couples_and_not_with_the_weights():
    table = drawn(5, 100)
    fits = loglinear(table)
    pd.testing.assert_frame_equal(loglinear(table / 37.5, couples=table.sum()), fits)
    assert loglinear(table, couples=3 * table.sum())["deviance"].tolist() == pytest.approx(
        3 * fits["deviance"]
    )


def test_the_limit_counts_occupied_levels():
    with pytest.raises(InputError, match=r"301 occupied levels.*300 or fewer"):
        loglinear(np.eye(301))
    pd.testing.assert_frame_equal(loglinear(np.pad(drawn(5, 100), 200)), loglinear(drawn(5, 100)))
