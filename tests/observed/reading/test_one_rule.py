"""Only the options, what a file declares, and the manual's lists may drop, merge or reorder data."""

import csv
import io
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from observed.samples import COUNTS, LEVELS, assert_is_the_sample, quickly, read, text

from endogamy.checks import InputError
from endogamy.observed.reading import vocabulary
from endogamy.observed.reading.cells import is_number, key, label

MANUAL = (Path(__file__).parents[3] / "docs/own-data.md").read_text(encoding="utf-8")
LISTS = {
    "Missing": vocabulary.MISSING_LABELS + vocabulary.LETTERED_MISSING[::25],
    "Perhaps missing": vocabulary.PERHAPS_MISSING + vocabulary.SURNAMES,
    "Total": vocabulary.TOTAL_LABELS + vocabulary.TOTAL_PHRASES,
    "Perhaps a total": vocabulary.PERHAPS_TOTAL + vocabulary.PERHAPS_TOTAL_PHRASES,
    "Summary": vocabulary.SUMMARIES + vocabulary.PERHAPS_SUMMARIES,
    "Size": vocabulary.SIZES,
    "Sex": vocabulary.SEX_MARKS,
}
AS_LARGE_AS_THE_REST = np.array([[100, 50, 50], [50, 25, 25], [50, 25, 25]])


def in_the_manual(heading):
    (labels,) = re.findall(rf"^\| {heading} \|(.*?)\|", MANUAL, re.MULTILINE)
    return re.findall("`(.*?)`", labels)


@pytest.mark.parametrize("heading", LISTS)
def test_the_manual_gives_each_list_in_full(heading):
    assert sorted(in_the_manual(heading)) == sorted(LISTS[heading])


def is_listed(name):
    """By the manual alone, so that a meaning which only the code knows makes the test below fail."""
    listed = [each for heading in list(LISTS)[:4] for each in in_the_manual(heading)]
    patterns = [re.escape(key(each.replace("…", "@"))).replace("@", ".*") for each in listed]
    return bool(re.fullmatch("|".join([*patterns, r"\.[a-z]"]), key(name).removesuffix(":")))


def as_csv(rows):
    csv.writer(saved := io.StringIO()).writerows(rows)
    return saved.getvalue()


def shapes(counts, names):
    """A table's rows in each shape, with the options that the shape needs."""
    cells = [[names[w], names[h], n] for (w, h), n in np.ndenumerate(counts)]
    couples = [cell[:2] for cell in cells for _ in range(cell[2] // 5)]
    yield [["wife", "husband"], *couples], {}, counts // 5
    yield [["wife", "husband", "n"], *cells], {"weight": "n"}, counts
    table = [[name, *row] for name, row in zip(names, counts, strict=True)]
    yield [["", *names], *table], {"table": True}, counts


TEMPTING = [
    *("Wife", "husband", "N", "Max", "Count", "Mean", "Base", "Base born", "No", "Nil", "True", "Inf", "Man"),
    *("Source: parish", "Note: x", "# 3", "* free", "(a)", "(b)", "[c]", "Other", "Rest", "Totally", "Allen"),
    *("Fagri", "Hagri", "Fedu", "Hedu", "a b", "a;b", "a,b", "a|b", '"', "=1+1", "5%", "1st", "1-4", "Sumo"),
    *("sep=;", "BZh9", "Refuse", "Known", "nb", "SD", "Groom", "Bride", "0 HEAD", "Número", "Ensembles"),
]
ANY_TEXT = st.text(st.characters(categories=["L", "N", "P", "S", "Zs"]), min_size=1, max_size=8)
NAMES = st.one_of(st.sampled_from(TEMPTING), st.sampled_from(TEMPTING), ANY_TEXT.map(label)).filter(
    lambda name: name and not is_number(name) and not is_number(key(name)) and not is_listed(name)
)


@settings(max_examples=25)
@given(st.lists(NAMES, min_size=4, max_size=4, unique_by=key), st.booleans(), st.booleans())
def test_renaming_the_labels_changes_no_figure(tmp_path_factory, names, unordered, sums_look_like_totals):
    counts = AS_LARGE_AS_THE_REST if sums_look_like_totals else COUNTS + 5
    names = names[: len(counts)]
    folder = tmp_path_factory.mktemp("renamed")
    for rows, options, expected in shapes(counts, names):
        if unordered:
            options |= {"unordered": True}
        elif "table" not in options:
            options |= {"order": names}
        result = read(folder, as_csv(rows), **options)
        assert (result.couples, result.missing) == (expected.sum(), 0)
        np.testing.assert_array_equal(result.table.loc[names, names], expected)
        assert unordered or list(result.levels) == names


@pytest.mark.parametrize("word", ["DK", "Niu", "Na", "Nan", "Null", "None", "Soma", "All Saints"])
def test_a_short_word_is_used_with_a_note(tmp_path, word):
    for rows, options, expected in shapes(COUNTS, [*LEVELS[:3], word]):
        result = read(tmp_path, as_csv(rows), unordered=True, **options)
        assert (result.couples, result.missing) == (expected.sum(), 0)
        assert any(note.startswith(f"Used {word!r} as a status") for note in result.notes)


def test_a_short_word_is_missing_where_it_cannot_be_a_status(tmp_path):
    content = "wife,husband\n1,1\n2,2\nDK,1\n2,NIU\n"
    for options in ({}, {"order": [1, 2]}, {"unordered": True}):
        assert read(tmp_path, content, **options).missing == 2
    kept = read(tmp_path, content, order=["DK", 1, 2])
    assert (kept.couples, kept.missing) == (3, 1)
    assert not any("Used 'DK'" in note for note in kept.notes)


@pytest.mark.parametrize("way", [1, -1])
def test_a_class_as_large_as_the_rest_is_no_total_unless_the_user_says_so(way):
    names = ["low", "mid", "high"][::way]
    table = pd.DataFrame(AS_LARGE_AS_THE_REST[::way, ::way], names, names)
    result = quickly(table, table=True)
    assert result.couples == 400
    assert "--recode low=Total" in result.notes[0]
    assert quickly(table, table=True, recode={"low": "Total"}, weight_kind="counts").couples == 100


@pytest.mark.parametrize(("row", "column"), [("Sum", "Sum"), ("Soma", "Soma"), ("Jumlah", "Semua")])
def test_a_doubtful_label_is_a_total_if_it_adds_up(row, column):
    table = pd.DataFrame(COUNTS, LEVELS, LEVELS)
    table.loc[row] = table.sum()
    table[column] = table.sum(axis=1)
    assert_is_the_sample(quickly(table, table=True))


def test_groups_that_marry_out_are_not_merged_for_sharing_an_ending():
    couples = pd.DataFrame({"wife": ["North A", "North B"], "husband": ["South A", "South B"]})
    assert quickly(couples, unordered=True).same_status == 0


def test_codes_that_are_one_number_are_pointed_out(tmp_path):
    content = "wife,husband\n1.1,1.1\n1.10,2\n"
    assert "'1.1', '1.10' as one number" in read(tmp_path, content, unordered=True).notes[0]
    assert len(read(tmp_path, content, unordered=True, order=["1.1", "1.10", "2"]).levels) == 3


def test_bytes_that_windows_1252_lacks_do_not_merge_labels(tmp_path):
    assert len(read(tmp_path, b"wife,husband\nx\x81,x\x8d\ny,y\n", unordered=True).levels) == 3


COUNTRIES = [["country", "house", "wife", "husband"]]
COUNTRIES += [[country, house, house, house] for country in ("DK", "NA", "SE") for house in (1, 2, 2)]


def test_country_codes_name_parts_and_couples(tmp_path):
    result = read(tmp_path, text(COUNTRIES), by="country", couple_id=["country", "house"])
    assert {name: part.couples for name, part in result.parts.items()} == {"DK": 2, "NA": 2, "SE": 2}
    assert read(tmp_path, text(COUNTRIES), only={"country": "NA"}).couples == 3


@pytest.mark.parametrize("other", ["7", "abc"])
def test_a_lone_identifier_of_na_is_none_but_dk_is_one(tmp_path, other):
    content = f"id,wife,husband\nNA,1,1\nNA,1,2\nDK,2,2\nDK,2,2\n{other},2,1\n"
    assert read(tmp_path, content, couple_id="id").couples == 4


def test_na_among_years_is_no_part(tmp_path):
    assert list(read(tmp_path, "year,wife,husband\n1850,1,2\nNA,1,1\n", by="year").parts) == [1850]


FEMININE = ["Serve", "Métayère", "Petite noble", "Élite"]
TO_MASCULINE = dict(zip(FEMININE[:3], LEVELS, strict=False))


def test_recoding_matches_the_sexes_in_every_shape(tmp_path):
    cells = [[FEMININE[w], LEVELS[h], n] for (w, h), n in np.ndenumerate(COUNTS)]
    frame = pd.DataFrame(cells, columns=["wife", "husband", "n"])
    table = pd.DataFrame(COUNTS, FEMININE, LEVELS)
    kinds = {"wife": pd.CategoricalDtype(FEMININE, True), "husband": pd.CategoricalDtype(LEVELS, True)}
    assert_is_the_sample(quickly(frame, weight="n", order=LEVELS, recode=TO_MASCULINE))
    assert_is_the_sample(quickly(frame.astype(kinds), weight="n", recode=TO_MASCULINE))
    assert_is_the_sample(quickly(table, table=True, recode=TO_MASCULINE))
    assert_is_the_sample(read(tmp_path, table.to_csv(), table=True, recode=TO_MASCULINE))
    with pytest.raises(InputError, match="--recode"):
        read(tmp_path, table.to_csv(), table=True)


def test_merged_levels_add_up_and_stand_where_their_new_name_stood():
    result = quickly(pd.DataFrame(COUNTS, LEVELS, LEVELS), table=True, recode={"serf": "Élite"})
    assert list(result.levels) == LEVELS[1:]
    assert result.table.values.tolist() == [[140, 3, 85], [4, 40, 32], [95, 31, 158]]


def test_numbers_are_recoded_once_each(tmp_path):
    result = read(tmp_path, "wife,husband\n1,1.0\n01,2\n9,2\n", recode={1: 2, 2: 1, 9: "NA"})
    assert (result.table.values.tolist(), result.missing) == ([[0, 0], [1, 1]], 1)


def test_recoding_does_not_disguise_percentages():
    table = pd.DataFrame(COUNTS, LEVELS, LEVELS)
    with pytest.raises(InputError, match="add up to 100%"):
        quickly(100 * table.div(table.sum(axis=1), axis=0), table=True, recode={"Serf": "Métayer"})


def test_a_recoding_that_never_applies_is_pointed_out():
    result = quickly(pd.DataFrame(COUNTS, LEVELS, LEVELS), table=True, recode={"Sref": "Élite"})
    assert result.notes == ("No status is 'Sref', which --recode names. Did you mean 'Serf'?",)


@pytest.mark.parametrize(
    ("recode", "message"),
    [
        (["a=b"], "must map"),
        ({"a": ""}, "--missing"),
        ({"a": ["b"]}, "one label"),
        ({"a": 1, "A": 2}, "both"),
    ],
)
def test_recodings_that_make_no_sense(recode, message):
    with pytest.raises(InputError, match=message):
        quickly(pd.DataFrame({"wife": [1], "husband": [2]}), recode=recode)


@pytest.mark.parametrize(
    ("earlier", "last"),
    [
        ("ND", ["SD", "SD"]),
        ("St Mary", ["All Saints"]),
        ("Jo Ann", ["Max"]),
        ("All", ["All"]),
        ("", ["Note: remarried"]),
    ],
)
def test_the_last_couples_are_not_taken_for_summaries(tmp_path, earlier, last):
    rows = [[earlier, 1, 2]] * 5 + [[name, 2, 2] for name in last]
    assert read(tmp_path, text([["first", "wife", "husband"], *rows])).couples == len(rows)


def test_summaries_under_a_column_of_names_vouch_for_each_other(tmp_path):
    content = "name,wife,husband\nJo,1,2\nAl,2,2\nMean,1.5,2\nSD,0.7,0\nMax,2,2\n"
    assert read(tmp_path, content).couples == 2


def test_the_surname_na_beside_a_missing_status(tmp_path):
    result = read(tmp_path, ",Na,Li,NA\nNa,5,1,1\nLi,1,5,1\nNA,1,1,1\n", table=True, unordered=True)
    assert (result.couples, result.missing) == (12, 5)
