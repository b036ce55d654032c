"""A doubt that could change the opening's figures is in the opening, wherever that is shown."""

import json
import re
import shlex

import numpy as np
import pandas as pd
import pytest
from observed.samples import COUNTS, LEVELS, quickly, six_levels

from endogamy.cli import main

COUPLES = six_levels().assign(part=[1, 2] * 300)
NAMED = COUPLES.astype(str).replace({"husband": {"3": "third"}})
TABLE = pd.DataFrame(COUNTS, LEVELS, LEVELS)


def with_codes(columns):
    """Every tenth status is 8 or 9, whoever the spouse is."""
    coded, random = COUPLES.copy(), np.random.default_rng(0)
    for column in columns:
        coded.loc[random.random(600) < 0.1, column] = 8
        coded.loc[random.random(600) < 0.02, column] = 9
    return coded


@pytest.mark.parametrize("by", [None, "part"])
def test_a_doubt_reaches_the_lead_the_text_and_the_json(by):
    result = quickly(NAMED, unordered=True, by=by, recode={"seventh": "7"})
    assert len(result.doubts) == 2
    data = json.loads(json.dumps(result.to_dict()))
    assert (data["notes"], data["doubts"]) == (list(result.notes), list(result.doubts))
    opening = " ".join(result.summary().split("\n\n")[0].split())
    assert opening == result.lead == data["lead"]
    for lead in (opening, *(part["lead"] for part in data["by"])):
        assert all(doubt in lead for doubt in result.doubts)


def test_a_note_that_changes_nothing_is_in_the_json_but_not_the_opening():
    result = quickly(COUPLES.replace({"wife": {1: None}}).replace({"husband": {1: None}}))
    assert "A status is missing" in result.to_dict()["notes"][0]
    assert (result.doubts, result.lead[:3]) == ((), "Of ")


@pytest.mark.parametrize("columns", [["wife"], ["husband"], ["wife", "husband"]])
def test_codes_after_a_hole_in_the_scale(columns):
    (doubt,) = quickly(with_codes(columns)).doubts
    assert "--missing 8 9." in doubt
    assert not quickly(with_codes(columns), missing=[8, 9]).doubts


def test_a_code_next_to_the_scale_shows_if_one_sex_has_it():
    assert "few or no wives have '7'" in quickly(with_codes(["husband"]).replace([8, 9], 7)).lead


def test_a_wording_that_only_the_parts_reveal():
    swapped = COUPLES.astype(str)
    swapped.loc[swapped["part"] == "1", "wife"] = swapped["wife"].replace("3", "third")
    swapped.loc[swapped["part"] == "2", "husband"] = swapped["husband"].replace("3", "third")
    assert "In the part '1', some statuses" in quickly(swapped, unordered=True, by="part").lead


def test_many_small_levels_of_one_sex_add_up():
    titles = np.arange(400) % 40
    frame = pd.DataFrame({"wife": np.r_[titles, [99] * 50], "husband": np.r_[titles + 40, [99] * 50]})
    assert "belong to one sex" in quickly(frame, unordered=True).lead


def test_a_tiny_level_of_one_sex_is_let_be():
    assert not quickly(TABLE.mul(10).add(1).assign(Royal=[0, 0, 5, 25]), table=True, unordered=True).doubts


def test_a_table_of_persons():
    assert "--couples 588;" in quickly(TABLE + TABLE.T, table=True).lead
    assert not quickly(TABLE + TABLE.T, table=True, couples=588).doubts
    assert not quickly(TABLE + TABLE.T + np.eye(4), table=True).doubts  # persons come in twos


def test_counts_with_decimals_need_the_size_of_the_sample():
    assert "--couples" in quickly(TABLE * 26.82, table=True).lead
    assert not quickly(TABLE * 26.82, table=True, couples=588).doubts
    percentages = (100 * TABLE.div(TABLE.sum(axis=1), axis=0)).round(1).assign(N=TABLE.sum(axis=1))
    assert not quickly(percentages, table=True).doubts


@pytest.mark.parametrize(("hers", "his"), [("-1", "3"), ("free, poor", "it's $HOME")])
def test_the_recoding_that_a_doubt_gives_can_be_typed(tmp_path, capsys, hers, his):
    COUPLES.astype(str).replace({"wife": {"3": hers}, "husband": {"3": his}}).to_csv(tmp_path / "data")
    command = ["measure", str(tmp_path / "data"), "--unordered", "--json", "--resamples", "2"]
    main(command)
    option = re.search(r"(--recode.*?)\. If", json.loads(capsys.readouterr().out)["lead"])[1]
    main([*command, *shlex.split(option)])
    result = json.loads(capsys.readouterr().out)
    assert (result["same_status"], result["doubts"]) == (pytest.approx(quickly(COUPLES).same_status), [])
