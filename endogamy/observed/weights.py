"""What kind of weights the rows have, and how many couples stand behind them."""

import re

import numpy as np
import pandas as pd
from scipy.special import fdtrc

from endogamy.checks import InputError
from endogamy.observed.reading.cells import LARGEST, key
from endogamy.observed.reading.source import SPOUSES, Doubt
from endogamy.observed.reading.values import are_shares

KINDS = ("counts", "survey")
NAMES = {
    "counts": re.compile(r"_?(n|freq.*|f(w|weight)|counts?|couples|marriages|cases|number|n_.*|.*_count)"),
    "survey": re.compile(r".*(weight|wgt|wght|wt).*|p?w"),
}
GUESSES = {
    "counts": "Took the weights for counts of couples. If each row is one couple, give --weight-kind survey.",
    "survey": "Took each row for one couple with a survey weight. For counts, give --weight-kind counts.",
}
DECIMALS = (
    "The counts have decimals, so they are probably weighted, and their sum need not be the size of the "
    "sample. Give that with --couples, or luck may pass for a clear finding."
)


def _explained(weights: pd.Series, pairs: pd.Series) -> tuple[float, float]:
    """The share of the variance of log weights that lies between pairs, beyond chance, and its p-value."""
    logs = np.log(weights)
    between_df = pairs.nunique() - 1
    within_df = len(logs) - between_df - 1
    variance = logs.var()
    if variance < 1e-12 or not between_df:
        return 0.0, 1.0
    residuals = logs - logs.groupby(pairs).transform("mean")
    within = max((residuals**2).sum() / within_df, 1e-99)
    between = (variance * (len(logs) - 1) - within * within_df) / between_df
    return 1 - within / variance, fdtrc(between_df, within_df, max(between, 0) / within)


def _are_small_tallies(weights: pd.Series) -> bool:
    """Whether the weights are mostly small whole numbers, perhaps all multiplied by one factor."""
    units = weights
    if (weights % 1).any():
        units = weights / weights.min()
    if units.max() < LARGEST:
        units = units / np.gcd.reduce(units.round().astype(np.int64))
    return bool(np.allclose(units, units.round()) and units.max() > 1 and units.median() < 10)


def _pattern(couples: pd.DataFrame) -> str | None:
    """The kind of weights that the rows themselves point to, if any.

    A list of cells has each pair of statuses once, or once for each region, year and the like, and
    its weights follow the pair. In a survey, common pairs fill more rows, with weights like the rest.
    """
    weights = couples["weight"]
    pairs = couples.groupby(SPOUSES).ngroup()
    repeats = np.bincount(pairs)
    tallies = _are_small_tallies(weights)
    survey_unless_tallies = None if tallies else "survey"

    statuses = len(pd.unique(couples[SPOUSES].to_numpy().ravel()))
    if statuses > max(20, len(couples) / 2):  # so many that no pair need repeat in a survey
        return survey_unless_tallies
    equally_common = np.sum(repeats == repeats.max())
    if repeats.max() == 1 or equally_common >= max(3, len(repeats) / 4):
        return "counts"

    explained, chance = _explained(weights, pairs)
    if explained > 0.4 and chance < 0.01:
        could_be_strata = weights.nunique() <= len(repeats) and not tallies  # those have few values
        return None if could_be_strata else "counts"
    rank_of_weight = weights.groupby(pairs).mean().rank()
    common_pairs_weigh_more = chance < 0.001 and rank_of_weight.cov(pd.Series(repeats).rank()) > 0
    has_many_repeats = len(couples) - len(repeats) >= 20
    if explained < 0.15 and has_many_repeats and not common_pairs_weigh_more:
        return survey_unless_tallies
    return None


def _kind_by_name(column: str) -> str | None:
    for kind, names in NAMES.items():
        if names.fullmatch(key(column)):
            return kind
    return None


def guess_kind(couples: pd.DataFrame, column: str) -> tuple[str, bool]:
    """The likelier of the `KINDS`, and whether the rows and the name of the `column` leave no doubt."""
    weights = couples["weight"]
    are_whole = not (weights % 1).any()
    by_pattern = _pattern(couples[weights > 0])
    by_name = _kind_by_name(column)
    if by_name == "counts" and are_whole:
        return "counts", by_pattern != "survey"
    if by_pattern:
        return by_pattern, by_name in (by_pattern, None)
    if by_name:
        return by_name, False
    if are_whole and weights.median() < 10:
        return "counts", False
    return "survey", False


def _check_margins(couples: pd.DataFrame, notes: list[str]) -> None:
    """Refuse percentages of each row or column, unless both add up, so that all levels are equally large."""
    sexes = []
    for sex in SPOUSES:
        sums = couples.groupby(sex)["weight"].sum().to_numpy()
        if np.count_nonzero(sums) > 1 and are_shares(sums, couples["weight"].to_numpy()):
            sexes.append(sex)
    if len(sexes) == 1:
        raise InputError(
            f"The cells for each status of the {sexes[0]} add up to 100%, so they do not say how common the "
            "statuses are, and --couples cannot supply that. Give counts, or add each status's number "
            "of couples to the table under the label N. If these are counts, give --weight-kind counts."
        )
    if sexes:
        notes.append(
            Doubt(
                "Every row and column adds up to 100%. If these are percentages, give counts instead. "
                "If not, give --weight-kind counts."
            )
        )


def sample_size(couples: pd.DataFrame, kind: str | None, stated: float | None) -> tuple[float, float]:
    """The number of couples behind the weights, and the number that sets the sampling error.

    For survey weights w the second is Kish's, sum(w)² / sum(w²), unless the user has `stated` it.
    """
    weight = couples["weight"].to_numpy()
    total = float(weight.sum())
    if kind == "counts":
        return stated or total, stated or total
    effective = total
    if kind == "survey":
        effective = float(1 / ((weight / total) ** 2).sum())
    return int(np.count_nonzero(weight)), stated or effective


def _check_total(couples: pd.DataFrame, notes: list[str]) -> None:
    """Refuse shares of the whole, and doubt whatever else may say nothing of the sample's size."""
    weights = couples["weight"].to_numpy()
    total = weights.sum()
    if (weights % 1).any() and (total < 2 or are_shares(np.array([total]), weights)):
        raise InputError(
            f"The cells add up to {total:,.4g} and look like shares or percentages, which do not say how "
            "large the sample is. Give counts, or the number of couples with --couples."
        )
    if not np.allclose(weights, weights.round(), rtol=0, atol=1e-6):
        notes.append(Doubt(DECIMALS))
    elif abs(total - 100) <= 1:
        notes.append(
            Doubt(f"The cells add up to {total:g}. If they are percentages, give the sample as --couples.")
        )


def check_counts(couples: pd.DataFrame, told: bool, stated: bool, notes: list[str]) -> None:
    """Refuse percentages that would pass for counts.

    Those of rows or columns pass if the user has `told` that they are counts, and those of the whole if
    the size of the sample is `stated`.
    """
    if not told:
        _check_margins(couples, notes)
    if not stated:
        _check_total(couples, notes)
