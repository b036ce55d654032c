"""Data that read without fault but may mislead: codes for missing, kinds of weight and repeated couples."""

import numpy as np
import pandas as pd
import pytest
from observed.samples import quickly, six_levels

from benchmarks import data_warnings
from endogamy.checks import InputError

COUPLES = six_levels()
WEIGHTS = np.random.default_rng(1).integers(40, 300, 600)


def with_closed(*codes):
    return pd.concat([COUPLES, *(pd.DataFrame(code, range(30), COUPLES.columns) for code in codes)])


@pytest.mark.parametrize("codes", [(9,), (0,), (-1,), (8, 9), (77,), (-5, 99), (7,), (7, 8), (6.5,)])
def test_a_closed_class_of_an_outlying_code_is_flagged(codes):
    result = quickly(with_closed(*codes))
    assert result.likely_missing == codes
    assert f"--missing {' '.join(map(str, codes))}." in result.notes[0]
    assert result.notes[0] in result.lead
    assert quickly(with_closed(*codes), missing=codes).table.equals(quickly(COUPLES).table)


def test_castes_a_closed_middle_and_an_open_outlier_are_not_flagged():
    castes = pd.DataFrame(np.eye(10) * 50 + 0.1)
    for table in (castes, castes.round()):
        assert quickly(table, table=True).likely_missing == ()
    for couples in (with_closed(3.5), COUPLES.replace(6, 9)):
        assert quickly(couples).likely_missing == ()


@pytest.mark.parametrize("levels", [2, 3, 6])
def test_a_survey_on_few_levels_is_not_a_list_of_cells(levels):
    result = quickly(((COUPLES - 1) * levels // 6).assign(x=WEIGHTS), weight="x")
    assert (result.weights, result.couples, result.alternative) == ("survey", 600, None)
    assert result.effective_couples == pytest.approx(WEIGHTS.sum() ** 2 / (WEIGHTS**2).sum())


def test_cells_of_towns_that_lack_many_of_them_are_counts():
    cells = COUPLES.value_counts().sort_index().reset_index(name="x")
    towns = pd.concat(
        [cells[:rows].assign(x=cells.x * size) for rows, size in [(40, 200), (18, 150), (9, 90), (4, 40)]]
    )
    result = quickly(towns, weight="x")
    assert (result.weights, result.couples, result.alternative) == ("counts", towns.x.sum(), None)


def test_an_unclear_kind_of_weight_gives_both_answers():
    frame = COUPLES.assign(x=WEIGHTS // 40)
    result, told = quickly(frame, weight="x"), quickly(frame, weight="x", weight_kind="survey")
    assert (result.couples, result.alternative.couples, told.alternative) == (frame.x.sum(), 600, None)
    assert result.to_dict()["alternative"] == told.to_dict()
    assert "--weight-kind survey" in result.lead
    assert f"survey instead: {told.lead}" in " ".join(result.summary().split())
    assert quickly(COUPLES.assign(x=1), weight="x").alternative is None  # both answers are the same
    assert quickly(frame.rename(columns={"x": "freq"}), weight="freq").alternative is None


def test_a_couple_with_a_row_for_each_child_counts_once():
    families = COUPLES.assign(house=COUPLES.index // 2, flat=COUPLES.index % 2)
    children = families.loc[families.index.repeat(WEIGHTS % 4 + 1)]
    assert "--couple-id" in quickly(children).notes[0]
    once = quickly(children, couple_id=["house", "flat"])
    assert once.table.equals(quickly(COUPLES).table)
    assert once.notes == (f"Counted each couple once: 600 couples in {len(children):,} rows.",)
    with pytest.raises(InputError, match="Rows 2 and 3 are one couple"):
        quickly(children, couple_id="house")


def test_a_complete_row_stands_for_its_couple_and_rows_with_no_identifier_all_count():
    frame = pd.DataFrame({"wife": [None, 1, 2, 2], "husband": [1, 1, 2, 2], "id": ["a", "A", "", ""]})
    result = quickly(frame, couple_id="id")
    assert (result.couples, result.missing) == (3, 0)


def test_a_couple_with_a_row_for_each_spouse_counts_once():
    wives = COUPLES.set_axis(["own", "spouse"], axis=1).assign(sex="F")
    husbands = COUPLES.set_axis(["spouse", "own"], axis=1).assign(sex="M")
    people, names = pd.concat([wives, husbands]).rename_axis("id"), {"wife": "own", "husband": "spouse"}
    assert "--only" in quickly(people, **names).notes[0]
    assert "--couple-id" in quickly(pd.concat([COUPLES, COUPLES])).notes[0]
    with pytest.raises(InputError, match=r"swapped.*--only"):
        quickly(people, couple_id="id", **names)
    with pytest.raises(InputError, match="No row has 'female' in 'sex': 'F', 'M'"):
        quickly(people, only={"sex": "female"}, **names)
    assert quickly(people, only={"sex": "f"}, **names).table.equals(quickly(COUPLES).table)


@pytest.mark.parametrize("columns", [[], ["wife"], ["husband"], ["wife", "husband"]])
def test_sorted_rows_are_not_taken_for_repeats(columns):
    assert not quickly(COUPLES.sort_values(columns, kind="stable")).notes


def test_labels_that_mark_the_sex_in_columns():
    marked = pd.DataFrame(
        {"wife": "Fedu" + COUPLES.wife.astype(str), "husband": "Hedu" + COUPLES.husband.astype(str)}
    )
    assert quickly(marked).table.equals(quickly(COUPLES).table)


@pytest.mark.parametrize("other", ["Métis.", "Metis", "Mé-tis"])
def test_a_second_spelling_of_a_group_is_noted(other):
    frame = pd.DataFrame({"wife": ["Métis", "Cree", other], "husband": ["Métis", "Cree", "Cree"]})
    assert f"'Métis', {other!r} for different groups" in quickly(frame, unordered=True).notes[-1]
    assert not any("spellings" in note for note in quickly(frame[:2], unordered=True).notes)


@pytest.mark.parametrize(
    ("labels", "order"),
    [
        (["Grade 1", "Grade 2", "Grade 3"], "file"),
        (["1 low", "2 middle", "3 high"], "file"),
        (["Grade 1", "Grade 10", "Grade 2"], "alphabetical"),
        (["Catholic", "Jewish", "Protestant"], "alphabetical"),
    ],
)
def test_numbered_labels_are_not_taken_for_an_alphabetical_list(labels, order):
    assert quickly(pd.DataFrame(1 + 9 * np.eye(3), labels, labels), table=True).order == order


def each_spouse(couples):
    """A row for each spouse, one after the other."""
    swapped = couples.rename(columns={"wife": "husband", "husband": "wife"})
    return pd.concat([couples, swapped]).sort_index(kind="stable").reset_index(drop=True)


@pytest.mark.parametrize(("levels", "shuffled"), [(2, False), (3, False), (6, False), (6, True)])
def test_a_row_for_each_spouse_is_noticed_with_a_few_rows_missing(levels, shuffled):
    people = each_spouse((COUPLES - 1) * levels // 6).drop(index=range(0, 1200, 70))
    if shuffled:
        people = people.sample(frac=1, random_state=0)
    assert "--only sex=female" in quickly(people).notes[0]


def test_a_row_for_each_spouse_is_noticed_in_incomes():
    incomes = COUPLES + np.random.default_rng(0).random(COUPLES.shape)
    assert "--only sex=female" in quickly(each_spouse(incomes).sample(frac=0.95, random_state=0)).notes[0]


def test_labels_of_one_sex_are_pointed_out():
    pairs = [("Duchess", "Duke"), ("Countess", "Earl"), ("Countess", "Duke"), ("commoner", "commoner")]
    titles = pd.DataFrame(np.repeat(pairs, [21, 30, 9, 20], axis=0), columns=COUPLES.columns)
    result = quickly(titles, unordered=True)
    assert result.same_status == 20 / 80
    assert "--recode Countess=Earl Duchess=Duke." in result.lead
    merged = quickly(titles, unordered=True, recode={"Duchess": "Duke", "Countess": "Earl"})
    assert (merged.same_status, merged.notes) == (71 / 80, ())


def test_a_closed_last_row_of_a_table_is_flagged_unless_the_user_listed_it():
    names = ["low", "mid", "high", "keine Angabe"]
    table = pd.DataFrame([[60, 30, 9, 0], [25, 70, 20, 0], [5, 30, 50, 0], [0, 0, 0, 20]], names, names)
    assert "--missing 'keine Angabe'." in quickly(table, table=True).notes[0]
    assert not quickly(table, table=True, order=names).notes


@pytest.mark.slow
def test_the_warnings_are_rare_on_clean_couples_and_usual_on_faulty_ones():
    rates = (
        data_warnings.trials([(1_000, 6, 0), (200, 4, 0)], 15, seed=1)
        .groupby("warning")[["false alarms", "faults found"]]
        .mean()
    )
    assert (rates["false alarms"] <= 0.05).all()
    assert (rates["faults found"] > 0.5).all()


def test_the_end_of_a_smooth_scale_from_zero_is_seldom_taken_for_a_code():
    random = np.random.default_rng(0)
    flagged = 0
    for _ in range(40):
        scores = random.multivariate_normal([0, 0], [[1, 0.9], [0.9, 1]], 100)
        statuses = np.digitize(scores, [-0.97, -0.43, 0, 0.43, 0.97])
        flagged += bool(quickly(pd.DataFrame(statuses, columns=COUPLES.columns)).likely_missing)
    assert flagged <= 2
