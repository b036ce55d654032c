"""Stata, SPSS and Parquet files, with their labels and their declared missing values."""

import gzip
import struct
import sys

import numpy as np
import pandas as pd
import pyreadstat
import pytest
from observed.samples import CELLS, COUNTS, LEVELS, assert_is_the_sample, quickly

from endogamy.checks import InputError
from endogamy.observed.reading import stata_spss_parquet

NAMES = dict(enumerate(LEVELS, 1))
CODED = pd.DataFrame(
    [(w + 1.0, h + 1.0, n) for (w, h), n in np.ndenumerate(COUNTS)], columns=["wife", "husband", "n"]
)


@pytest.fixture(params=["stata", "spss"])
def saved(request, tmp_path):
    def save(frame, hers=NAMES, his=None, **others):
        labels = {"wife": hers, "husband": hers if his is None else his, **others}
        write = pyreadstat.write_dta if request.param == "stata" else pyreadstat.write_sav
        write(frame, tmp_path / "data", variable_value_labels={k: v for k, v in labels.items() if v})
        return tmp_path / "data"

    return save


def plus(*rows):
    return pd.concat([CODED, pd.DataFrame(rows, columns=CODED.columns)], ignore_index=True)


SHOUTED = {code: name.upper() for code, name in NAMES.items()}
MARKED = {code: f"his {name}" for code, name in NAMES.items()}


@pytest.mark.parametrize("his", [NAMES, {}, {1: "Serve", 2: "Métayère"}, MARKED, SHOUTED])
def test_labels_come_in_the_order_of_their_codes(saved, his):
    assert_is_the_sample(quickly(saved(CODED, his=his), weight="N"))


def test_a_label_that_means_missing_is_not_a_class(saved):
    result = quickly(saved(plus((5, 5, 60)), NAMES | {5: "Don't know"}), weight="n")
    assert (result.couples, result.missing, list(result.levels)) == (588, 60, LEVELS)
    assert "Don't know" in result.notes[0]


def test_an_outlying_code_with_an_unknown_label_is_flagged_and_can_be_named_either_way(saved):
    path = saved(plus((9, 9, 60)), NAMES | {9: "Weiß nicht"})
    assert quickly(path, weight="n").likely_missing == ("Weiß nicht",)
    for missing in (9, "weiß nicht"):
        result = quickly(path, weight="n", missing=[missing])
        assert (result.couples, result.missing) == (588, 60)


def test_numbers_with_a_few_labels_stay_numbers(saved):
    result = quickly(saved(plus((98, 2, 7)), {1: "Lowest", 98: "Refused"}), weight="n")
    assert (result.levels, result.missing) == ((1, 2, 3, 4), 7)


def test_columns_that_code_the_same_labels_differently_are_matched_by_label(saved):
    frame = pd.DataFrame({"wife": [1.0, 2, 3], "husband": [1.0, 2, 2]})
    result = quickly(saved(frame, {1: "a", 2: "b", 3: "c"}, {1: "a", 2: "c"}))
    assert result.table.values.tolist() == [[1, 0, 0], [0, 0, 1], [0, 0, 1]]
    assert result.order == "alphabetical"
    with pytest.raises(InputError, match="categories differ"):
        quickly(saved(frame, {1: "a", 2: "b", 3: "c"}, {1: "c", 2: "a"}))


def test_an_order_may_give_codes_or_labels(saved):
    for order in ([4, 3, 2, 1], LEVELS[::-1]):
        np.testing.assert_array_equal(
            quickly(saved(CODED), weight="n", order=order).table, COUNTS[::-1, ::-1]
        )


def test_labels_name_the_parts_and_choose_the_rows(saved):
    path = saved(pd.concat([CODED.assign(area=2.0), CODED.assign(area=1.0)]), area={1: "South", 2: "North"})
    assert list(quickly(path, weight="n", by="area").parts) == ["South", "North"]
    for value in (2, "north"):
        assert_is_the_sample(quickly(path, weight="n", only={"area": value}))


def test_declared_missing_values(tmp_path):
    ranges = {"wife": [{"lo": 7, "hi": 8}], "husband": [5]}
    pyreadstat.write_sav(plus((7, 1, 3), (2, 5, 4)), tmp_path / "a", missing_ranges=ranges, compress=True)
    plus((77.5, 1, 3), (2, np.nan, 4)).to_stata(tmp_path / "b", write_index=False, byteorder="<")
    dot_a = struct.pack("<Q", 0x7FE0010000000000)  # how Stata stores .a
    (tmp_path / "b").write_bytes((tmp_path / "b").read_bytes().replace(struct.pack("<d", 77.5), dot_a))
    for name in "ab":
        result = quickly(tmp_path / name, weight="n")
        assert (result.couples, result.missing, result.levels) == (588, 7, (1, 2, 3, 4))


def test_an_old_stata_file_compressed_and_a_data_frame_read_from_it(tmp_path):
    kind = pd.CategoricalDtype([*LEVELS, "Don't know"], ordered=True)
    frame = pd.DataFrame([*CELLS, ("Don't know", "Don't know", 60)], columns=CODED.columns)
    frame.astype({"wife": kind, "husband": kind}).to_stata(tmp_path / "a", write_index=False, version=114)
    (tmp_path / "b").write_bytes(gzip.compress((tmp_path / "a").read_bytes()))
    for data in (tmp_path / "b", pd.read_stata(tmp_path / "a")):
        result = quickly(data, weight="n")
        assert (result.couples, result.missing, list(result.levels)) == (588, 60, LEVELS)


def test_parquet_with_text_categories_or_a_cross_table(tmp_path):
    frame, path = pd.DataFrame(CELLS, columns=CODED.columns), tmp_path / "data"
    frame.to_parquet(path)
    assert_is_the_sample(quickly(path, weight="n", order=LEVELS))
    frame.astype(dict.fromkeys(["wife", "husband"], pd.CategoricalDtype(LEVELS, True))).to_parquet(path)
    assert_is_the_sample(quickly(path, weight="n"))
    pd.DataFrame(COUNTS, LEVELS, LEVELS).to_parquet(path)
    assert_is_the_sample(quickly(path, table=True))


WRITERS = {"stata": pyreadstat.write_dta, "spss": pyreadstat.write_sav, "parquet": pd.DataFrame.to_parquet}


@pytest.mark.parametrize("kind", WRITERS)
def test_a_wrong_name_and_too_many_rows(tmp_path, monkeypatch, kind):
    WRITERS[kind](CODED, tmp_path / "data")
    with pytest.raises(InputError, match="Did you mean 'wife'"):
        quickly(tmp_path / "data", wife="wifey")
    monkeypatch.setattr(stata_spss_parquet, "MAX_ROWS", 15)
    with pytest.raises(InputError, match="limit of 15 rows"):
        quickly(tmp_path / "data")


@pytest.mark.parametrize(("kind", "module"), [("spss", "pyreadstat"), ("parquet", "pyarrow.parquet")])
def test_the_size_once_unpacked_and_a_missing_extra(tmp_path, monkeypatch, kind, module):
    WRITERS[kind](CODED, tmp_path / "data")
    monkeypatch.setattr(stata_spss_parquet, "MAX_BYTES", 200)
    with pytest.raises(InputError, match="limit of 200 bytes"):
        quickly(tmp_path / "data")
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(ImportError, match=r"endogamy\[files\]"):
        quickly(tmp_path / "data")


TRADES = pd.DataFrame({"wife": [1.0, 2, 3, 3], "husband": [1.0, 2, 3, 1]})
HERS, HIS = {1: "farmer", 2: "artisan", 3: "servant"}, {1: "farmer", 2: "artisan", 3: "soldier"}


@pytest.mark.parametrize(
    ("hers", "his"), [(HERS, HIS), (HERS, {3: "soldier"}), ({3: "servant"}, {3: "soldier"})]
)
def test_a_code_with_another_label_for_each_sex_is_two_groups(saved, hers, his):
    result = quickly(saved(TRADES, hers, his), unordered=True)
    assert result.same_status == 0.5
    assert {"servant", "soldier"} < set(result.levels)


def test_code_books_that_differ_are_ranked_by_code_unless_the_user_says_otherwise(saved):
    path = saved(TRADES, HERS, HIS)
    for order in (None, list(HERS.values()), list(HIS.values())):
        result = quickly(path, order=order)
        assert result.same_status == 0.75
        assert "code 3 is 'servant' for wives and 'soldier' for husbands" in result.lead
    assert not quickly(path, recode={"soldier": "servant"}).doubts
    assert quickly(path, order=["servant", "soldier", "farmer", "artisan"]).same_status == 0.5
    assert quickly(path, order=[1, 2, 3]).same_status == 0.75
    assert quickly(path, recode={"soldier": "servant"}).same_status == 0.75
    assert "code 3 is 'servant' for wives" in quickly(saved(TRADES, HERS, {3: "soldier"})).notes[0]


def test_books_with_no_label_in_common_are_ranked_by_their_codes(saved):
    path = saved(TRADES, {1: "maid", 2: "lady", 3: "duchess"}, {1: "serf", 2: "knight", 3: "duke"})
    result = quickly(path)
    assert result.same_status == 0.75
    assert "Matched the statuses by their codes" in result.notes[0]
    assert quickly(path, unordered=True).same_status == 0.75
    assert quickly(path, recode={"serf": "maid", "knight": "lady", "duke": "duchess"}).same_status == 0.75


def test_codes_that_share_a_label_are_one_level(saved):
    split = plus((8, 8, 15), (9, 1, 15), (5, 4, 5))
    split.loc[(split.wife == 4) & (split.husband == 4), "n"] -= 5
    result = quickly(saved(split, NAMES | {5: "Élite", 8: "missing", 9: "missing"}), weight="n")
    np.testing.assert_array_equal(result.table, COUNTS)
    assert (list(result.levels), result.missing) == (LEVELS, 30)


def test_code_books_with_no_code_in_common(saved):
    his = {code + 10: name for code, name in NAMES.items()}
    assert_is_the_sample(quickly(saved(CODED.assign(husband=CODED.husband + 10), his=his), weight="n"))


def test_dk_is_a_level_among_labels_but_missing_on_a_scale(saved):
    assert quickly(saved(CODED, NAMES | {4: "DK"}), weight="n").couples == 588
    assert quickly(saved(plus((98, 2, 7)), {98: "DK"}), weight="n").missing == 7


@pytest.mark.parametrize("recode", [{1: 4}, {"Serf": "Élite"}, {1: "Élite"}, {"Serf": 4}])
@pytest.mark.parametrize("book", [NAMES, {1: "Serf", 4: "Élite"}])
def test_a_recoding_may_give_codes_or_labels(saved, book, recode):
    result = quickly(saved(CODED, book), weight="n", recode=recode)
    assert result.table.values.tolist() == [[140, 3, 85], [4, 40, 32], [95, 31, 158]]
    assert not any("--recode" in note for note in result.notes)


def test_a_shared_label_chooses_all_its_codes_and_a_code_only_itself(saved):
    areas = pd.concat([CODED.assign(area=1.0), CODED.assign(area=2.0)])
    path = saved(areas, area={1: "North", 2: "North"})
    assert quickly(path, weight="n", only={"area": 2}).couples == 588
    assert quickly(path, weight="n", only={"area": "North"}).couples == 2 * 588


def test_groups_that_share_a_code_but_not_a_label_come_with_the_recoding_that_joins_them(saved):
    path = saved(CODED, his=NAMES | {3: "lord", 4: "duke"})
    result = quickly(path, weight="n", unordered=True)
    assert result.same_status == pytest.approx(260 / 588)
    (doubt,) = result.doubts
    assert "--recode 'lord=Petit noble' 'duke=Élite'." in doubt
    joined = quickly(path, weight="n", unordered=True, recode={"lord": "Petit noble", "duke": "Élite"})
    assert (joined.same_status, joined.doubts) == (pytest.approx(335 / 588), ())


def in_a_code_page(path, words, encoding):
    """Put words in a file in place of stand-ins of the same length, which `stand_in` makes."""
    data = path.read_bytes()
    for k, word in enumerate(words):
        data = data.replace(stand_in(k, word, encoding).encode(), word.encode(encoding))
    path.write_bytes(data)
    return path


def stand_in(k, word, encoding):
    return "xyzw"[k] + "q" * (len(word.encode(encoding)) - 1)


@pytest.mark.parametrize("kind", ["spss", 114, 117, 118])
@pytest.mark.parametrize(
    ("encoding", "words"),
    [
        ("cp1251", ["крестьяне", "купцы", "дворяне"]),
        ("latin-1", ["métayer", "écuyer", "élite"]),
        ("utf_8", ["métayer", "купцы", "武士"]),
        ("mac_roman", ["métayer", "écuyer", "élite"]),
        ("shift_jis", ["百姓", "町人", "武士"]),
    ],
)
def test_the_encoding_applies_to_labels_and_to_text(tmp_path, kind, encoding, words):
    book = {k + 1: stand_in(k, word, encoding) for k, word in enumerate(words)}
    frame, path = TRADES.assign(area=book[1]), tmp_path / "data"
    labels = {"wife": book, "husband": book}
    if kind == "spss":
        pyreadstat.write_sav(frame, path, variable_value_labels=labels)
    else:
        frame.to_stata(path, version=kind, value_labels=labels, write_index=False)
    result = quickly(in_a_code_page(path, words, encoding), encoding=encoding, by="area")
    assert (list(result.levels), list(result.parts)) == (words, words[:1])


def test_a_wrong_encoding_is_not_called_damage(saved, tmp_path):
    with pytest.raises(InputError, match="encoding 'klingon'"):
        quickly(saved(CODED), encoding="klingon")
    CODED.to_stata(tmp_path / "old", version=117, value_labels={"wife": NAMES, "husband": NAMES})
    assert "give --encoding" in quickly(tmp_path / "old", weight="n").notes[0]
    with pytest.raises(InputError, match="'Métayer' is not valid utf-8"):
        quickly(tmp_path / "old", encoding="utf-8")
