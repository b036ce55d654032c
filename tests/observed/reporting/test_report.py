"""What the report says: its lead, its groups and barriers, without an order, and part by part."""

import json
import re
import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from observed.samples import COUNTS, LEVELS, quickly, six_levels
from scipy.stats import chi2_contingency

from benchmarks.barrier_errors import barred
from benchmarks.report_societies import alike, one_way
from endogamy.checks import InputError
from endogamy.measures import loglinear

EXAMPLE = Path(__file__).parents[3] / "examples" / "couples.csv"
RANKS = {"wife": "her_rank", "husband": "his_rank"}
TABLE = pd.DataFrame(COUNTS, LEVELS, LEVELS)


def test_the_example_is_what_its_script_makes_and_its_barriers_are_recovered():
    script = runpy.run_path(str(EXAMPLE.with_name("make_couples.py")))
    assert EXAMPLE.read_text() == script["text"]()
    assert EXAMPLE.read_text().startswith("# Simulated")
    result = quickly(EXAMPLE, by="cohort", **RANKS)
    assert result.by["strongest"].to_dict() == dict.fromkeys(script["FACTORS"], script["BARRIER"])
    assert result.by["odds"].tolist() == pytest.approx(list(script["FACTORS"].values()), abs=0.05)
    assert f"6 and 7, the odds of a marriage are {1 - result.barriers.odds[0]:.0%} lower" in result.lead


def test_two_estates_are_not_denied_their_endogamy():
    result = quickly(pd.DataFrame([[50, 1], [1, 50]]), table=True)
    assert result.lead.startswith(
        "Of 102 couples, 98.0% married within their own status, against 50.0% expected by chance (an odds "
        "ratio of 2,500). Two levels cannot tell separate classes from spouses who are merely alike."
    )
    assert "Classes      cannot tell" in result.summary()
    assert "Index" not in result.summary()
    assert "class" not in result.plot().get_suptitle()


def test_closed_levels_too_small_to_count_as_classes_are_still_called_closed():
    lead = quickly(pd.DataFrame(30 * np.eye(4)), table=True).lead
    assert "above chance in all 4 levels. No marriage joins two levels." in lead


def test_a_small_closed_group_is_named_though_the_whole_is_near_chance():
    table = pd.DataFrame([[2500, 2500, 1], [2500, 2500, 1], [1, 1, 20]], list("xyz"), list("xyz"))
    lead = quickly(table, table=True, unordered=True).lead
    assert "luck" not in lead
    assert "above chance in 1 of the 3 groups, namely 'z' (an odds ratio of 50,000)" in lead
    assert "small enough to be luck" in quickly(table.iloc[:2, :2], table=True, unordered=True).lead


@pytest.mark.parametrize("within", range(1, 6))
def test_luck_is_pleaded_only_where_the_chi_squared_test_allows_it(within):
    """A small minority barely moves the share married within, however closed it is."""
    table = [[960 + within, 20 - within], [20 - within, within]]
    lead = quickly(pd.DataFrame(table), table=True).lead
    assert ("luck" in lead) == (chi2_contingency(table, correction=False).pvalue > 0.05)


def test_luck_is_not_pleaded_when_spouses_are_alike_but_seldom_equal():
    table = sum(np.eye(12, k=k) for k in (-2, -1, 1, 2)) * 10 + np.eye(12) * 3
    result = quickly(pd.DataFrame(table), table=True)
    assert result.same_status == pytest.approx(result.same_status_by_chance, abs=0.01)
    assert "luck" not in result.lead


def test_the_json_keeps_the_released_fields_and_adds_the_new():
    data = json.loads(json.dumps(quickly(TABLE, table=True).to_dict(), allow_nan=False))
    released = """couples missing effective_couples weights classes boundaries husband_boundaries strengths
    index correlation same_status same_status_by_chance intervals binned levels"""
    assert set(released.split()) < set(data)
    assert (data["marrying_up"], data["marrying_down"]) == pytest.approx((127 / 588, 126 / 588))
    assert [group["label"] for group in data["groups"]] == LEVELS
    assert data["groups"][0]["log_odds_ratio"] == pytest.approx(np.log(120 * 287 / (93 * 88)))
    assert data["loglinear"] == loglinear(COUNTS).reset_index().to_dict("records")
    assert data["barriers"]["verdict"] == "cannot tell"


def test_without_an_order_nothing_depends_on_the_order():
    plain = quickly(TABLE, table=True, unordered=True)
    rows = TABLE.stack().rename_axis(["wife", "husband"]).reset_index(name="n")[::-1]
    for result in (
        quickly(TABLE.iloc[[2, 0, 3, 1], ::-1], table=True, unordered=True),
        quickly(TABLE, table=True, unordered=True, order=sorted(LEVELS)),
        quickly(rows, weight="n", unordered=True),
    ):
        assert (result.to_dict() | {"notes": []}, result.summary()) == (plain.to_dict(), plain.summary())
    data = plain.to_dict()
    assert {data[name] for name in ("classes", "index", "correlation", "marrying_up", "barriers")} == {None}
    assert list(plain.loglinear.index) == ["independence", "quasi-independence", "quasi-symmetry"]
    np.testing.assert_allclose(plain.groups.loc[LEVELS], quickly(TABLE, table=True).groups)


def test_numbers_without_an_order_are_never_binned():
    codes = pd.DataFrame({"wife": range(200), "husband": range(200)})
    assert quickly(codes, unordered=True).table.shape == (200, 200)
    with pytest.raises(InputError, match="600 groups and the limit"):
        quickly(pd.concat([codes, codes + 200, codes + 400]), unordered=True)


def test_each_part_is_what_it_would_be_alone():
    frame = six_levels(900).assign(
        area=["town 10", "Town 2", "town 2", "", "town 1"] * 180, w=np.arange(900) / 450
    )
    result = quickly(frame, weight="w", by="area")
    assert list(result.by.index) == ["town 1", "Town 2", "town 10"]
    assert (result.couples, "in none of its parts" in result.notes[-1]) == (899, True)
    for entry in result.to_dict()["by"]:
        name = entry.pop("label")
        assert entry == quickly(frame, weight="w", only={"area": name}).to_dict() | {"notes": []}


def test_parts_share_a_stated_sample_and_their_total_is_not_counted_twice():
    cells = pd.DataFrame({"wife": [1, 1, 2, 2], "husband": [1, 2, 1, 2], "n": [40, 10, 20, 50]})
    years = pd.concat(
        [cells.assign(year=year, n=cells.n * k) for year, k in [(1900, 3), (950, 1), ("Total", 4)]]
    )
    assert quickly(years, weight="n", by="year").by["couples"].to_dict() == {950: 120, 1900: 360}
    assert quickly(years, weight="n", by="year", couples=40).by["couples"].tolist() == [10, 30]


@pytest.mark.parametrize(
    ("written", "parts"),
    [
        (["1,850", "950.5"], [950.5, 1850]),
        (["10,5", "2,25"], [2.25, 10.5]),
        (["1.850", "1.900"], ["1.850", "1.900"]),
    ],
)
def test_parts_are_numbers_under_either_decimal_mark_and_else_stay_as_written(written, parts):
    assert list(quickly(six_levels(40).assign(part=written * 20), by="part").parts) == parts


def test_a_part_of_one_couple_and_too_many_parts():
    frame = six_levels(300).assign(part=["a"] + ["b"] * 299, id=range(300))
    assert "a                  1" in quickly(frame, by="part").summary()
    with pytest.raises(InputError, match=r"300 values.*limit of 200"):
        quickly(frame, by="id")


@pytest.mark.parametrize("options", [{}, {"unordered": True}, {"separate_scales": True}])
def test_the_report_fits_a_screen_however_many_and_long_the_labels(options):
    labels = [f"{'Agricultural labourers ' * 3}{k}" for k in range(30)]
    table = pd.DataFrame(np.kron(np.eye(6), np.full((5, 5), 40)), labels, labels)
    lines = quickly(table, table=True, **options).summary().splitlines()
    assert len(lines) <= 40
    assert max(map(len, lines)) <= 100
    assert len(set(filter(None, lines))) == len(list(filter(None, lines)))  # the labels stay distinct


def test_a_group_is_not_called_strongest_for_a_marriage_or_two():
    table = np.diag([300, 300, 300, 2])
    table[:3, :3] += 100
    lead = quickly(pd.DataFrame(table, list("abcd"), list("abcd")), table=True, unordered=True).lead
    assert lead.endswith("clearly above chance in 3 of the 4 groups.")


def test_the_marriages_across_a_line_are_counted():
    table = (4000 * one_way(10, 5)).round()
    result = quickly(pd.DataFrame(table), table=True)
    assert result.barriers.odds == (0,)
    assert f"between 4 and 5, crossed by {table[:5, 5:].sum():.0f} of the {table.sum():,.0f}" in result.lead
    assert "5; it multiplies the odds of crossing by an unknown factor" in result.summary()


@pytest.mark.parametrize("by", [None, "part"])
def test_too_few_levels_for_barriers_is_said_once(by):
    report = " ".join(quickly(six_levels().clip(2).assign(part=[1, 2, 3] * 200), by=by).summary().split())
    assert report.count("Barriers cannot be judged, because there are fewer than six levels.") == 1
    assert report.lower().count("barrier") == 1
    assert "cannot tell" not in report


def test_parts_with_too_few_levels_are_counted():
    frame = pd.concat([six_levels().assign(part=1), six_levels(seed=1).clip(2, 5).assign(part=2)])
    assert "Barriers cannot be judged in 1 of the 2 parts, because" in quickly(frame, by="part").lead


@pytest.mark.parametrize("levels", [10, 20, 50])
@pytest.mark.parametrize("kind", ["numbers", "uneven", "alphabetical", "in one part"])
def test_a_barrier_always_comes_with_what_can_look_the_same(levels, kind):
    table = (20_000 * barred(alike(0.5, levels), levels // 2, 0.1)).round()
    names = {"uneven": np.arange(levels) ** 2, "alphabetical": ["a" * (k + 1) for k in range(levels)]}
    data, options = pd.DataFrame(table, names.get(kind), names.get(kind)), {"table": True}
    if kind == "in one part":
        parts = {1: data, 2: pd.DataFrame(500_000 * alike(0.5, levels)).round()}
        data = pd.concat(parts).stack().rename_axis(["part", "wife", "husband"]).reset_index(name="n")
        options = {"weight": "n", "by": "part"}
    result = quickly(data, **options)
    assert result.parts.get(1, result).barriers.count
    assert "pooling of unlike populations can look the same as a barrier, however exact" in result.lead


@pytest.mark.parametrize(
    "pairs", [[(1, 2)], [(1, 1), (2, 2)], [(1, 2), (2, 1)], [(1, 1), (1, 2)], [(1, 1)] * 3000 + [(2, 2)]]
)
@pytest.mark.parametrize("options", [{}, {"unordered": True}, {"by": "husband"}, {"couples": 1}])
def test_nothing_reads_badly_or_passes_its_limits_at_none_or_one(pairs, options):
    result = quickly(pd.DataFrame(pairs, columns=["wife", "husband"]), resamples=20, **options)
    report = " ".join(repr(result).split())
    assert not re.search(r"\b1 (\w+ )?(couples|levels|groups|parts|rows)|\b0 couples|nan\b|-[\d.]+%", report)
    assert max(map(float, re.findall(r"([\d.]+)%", report))) <= 100
    assert not re.search(r"against (0|100)\.0% expected by chance[^.]*luck", report)


def test_chance_is_reckoned_within_each_part_and_the_released_fields_stay_pooled():
    pairs = {"poor": [1, 2], "rich": [3, 4]}
    rows = [(w, h, region, 100) for region, held in pairs.items() for w in held for h in held]
    cells = pd.DataFrame(rows, columns=["wife", "husband", "region", "n"])
    result = quickly(cells, weight="n", weight_kind="counts", by="region", couples=800)
    assert result.lead.startswith(
        "Of 800 couples, 50.0% married within their own status, against 50.0% expected by chance within each "
        "'region', a difference small enough to be luck. The correlation between spouses' statuses averages "
        "0.00 within each 'region'. Pooling the parts makes all or most of the likeness of spouses: together "
        "they give 25.0% by chance and a correlation of 0.80."
    )
    data = result.to_dict()
    assert (data["same_status_by_chance"], data["correlation"]) == pytest.approx((0.25, 0.8))
    within = {"same_status": 0.5, "same_status_by_chance": 0.5, "correlation": 0, "pooling": "makes"}
    assert data["within_parts"] == pytest.approx(within)


def test_the_report_says_which_end_is_the_top_and_its_advice_reverses_that():
    couples = six_levels().assign(husband=lambda frame: frame["husband"].clip(2))
    result = quickly(couples)
    advice = "higher numbers were taken for higher status; to reverse that, give --order 6,5,4,3,2,1"
    assert advice in " ".join(result.summary().split())
    reverse = quickly(couples, order=["6", "5", "4", "3", "2", "1"])
    assert (reverse.marrying_up, reverse.marrying_down) == (result.marrying_down, result.marrying_up)
    assert "higher numbers" not in reverse.summary()
    assert "multiply every status by -1" in " ".join(quickly(couples**2).summary().split())
