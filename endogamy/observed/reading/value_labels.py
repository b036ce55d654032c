"""Name the codes of a Stata or SPSS file by their value labels, which are matched by their text."""

from collections.abc import Iterable

import pandas as pd

from endogamy.observed.reading import vocabulary
from endogamy.observed.reading.cells import is_number, key, label, quoted
from endogamy.observed.reading.recoding import option_for
from endogamy.observed.reading.sex_marks import without_sex
from endogamy.observed.reading.source import SPOUSES, Reading

Book = dict[float, str]  # a column's label for each code


def codes_in(column: pd.Series) -> set[float]:
    """The codes that a column uses."""
    return set(column.dropna().unique().tolist())


def _covers(book: Book, column: pd.Series) -> bool:
    return bool(book) and codes_in(column) <= book.keys()


def _in_code_order(book: Book) -> list[str]:
    return list(dict.fromkeys(book[code] for code in sorted(book)))


def _as_categories(column: pd.Series, book: Book, order: list[str]) -> pd.Series:
    return column.map(book).astype(pd.CategoricalDtype(order, ordered=True))


def named(column: pd.Series, book: Book) -> pd.Series:
    """A column as ordered categories if all its codes have labels, and otherwise as it is."""
    if not _covers(book, column):
        return column
    return _as_categories(column, book, _in_code_order(book))


def _order_gives_codes(books: Iterable[Book], reading: Reading) -> bool:
    texts = {key(text) for book in books for text in book.values()}
    return bool(reading.order) and all(map(is_number, reading.order)) and texts.isdisjoint(reading.ranks)


def _without_missing(spouses: pd.DataFrame, books: dict[str, Book], reading: Reading) -> pd.DataFrame:
    """Blank the statuses whose code the user named as missing, or whose label says that they are."""
    told = pd.to_numeric(pd.Series(reading.missing, dtype=object), errors="coerce").dropna()
    has_labels_for_all = all(_covers(books[sex], spouses[sex]) for sex in SPOUSES)
    is_scale = not has_labels_for_all and not reading.unordered  # on which DK is no country

    def is_missing(code: float, text: str) -> bool:
        if reading.is_in_given_order(code) or reading.recode.changes(code):
            return False
        if is_scale and vocabulary.may_mean_missing(text) and key(text) != "none":
            return True
        return reading.is_missing(reading.recode(text))

    seen = []
    blanked = {}
    for sex in SPOUSES:
        labelled = sorted(codes_in(spouses[sex]) & books[sex].keys())
        absent = [code for code in labelled if is_missing(code, books[sex][code])]
        seen += [books[sex][code] for code in absent]
        blanked[sex] = spouses[sex].mask(spouses[sex].isin([*absent, *told, *reading.missing]))
    if seen:
        texts = quoted(dict.fromkeys(seen))
        reading.notes.append(f"Took {texts} for a missing status. If it is a level, give --order.")
    return pd.DataFrame(blanked)


def _clashes(spouses: pd.DataFrame, books: dict[str, Book]) -> list[float]:
    """The codes that both sexes use, under different labels."""
    hers, his = books["wife"], books["husband"]
    shared = codes_in(spouses["wife"]) & codes_in(spouses["husband"]) & hers.keys() & his.keys()
    return sorted(code for code in shared if key(hers[code]) != key(his[code]))


def _labels_in_use(spouses: pd.DataFrame, books: dict[str, Book]) -> set[tuple[float, str]]:
    """Each code that occurs, with the key of its label."""
    return {
        (code, key(books[sex][code]))
        for sex in SPOUSES
        for code in codes_in(spouses[sex]) & books[sex].keys()
    }


def _codes_stand_for_labels(spouses: pd.DataFrame, books: dict[str, Book]) -> bool:
    """Whether to match the codes is to match the labels: none in use has two of the other."""
    pairs = _labels_in_use(spouses, books)
    return len(pairs) == len({code for code, _ in pairs}) == len({text for _, text in pairs})


def _code_a_label_differently(hers: Book, his: Book) -> bool:
    """Whether some label is in both books, but never under the same code."""
    her_pairs = {(code, key(text)) for code, text in hers.items()}
    his_pairs = {(code, key(text)) for code, text in his.items()}
    in_both = {text for _, text in her_pairs} & {text for _, text in his_pairs}
    return in_both != {text for _, text in her_pairs & his_pairs}


def _one_order(spouses: pd.DataFrame, books: dict[str, Book]) -> list[str] | None:
    """The labels of both sexes in the order of their codes, unless their code books disagree."""
    hers, his = books["wife"], books["husband"]
    if _clashes(spouses, books) or _code_a_label_differently(hers, his):
        return None
    if without_sex(hers.values(), his.values()).rests:
        return None
    only_his = codes_in(spouses["husband"]) - codes_in(spouses["wife"])
    order = _in_code_order(his | hers | {code: his[code] for code in only_his})
    known = set(map(key, order))
    spellings = [text for text in his.values() if key(text) in known]  # such as SERF beside Serf
    return list(dict.fromkeys(order + spellings))


def _by_label(spouses: pd.DataFrame, books: dict[str, Book], reading: Reading) -> pd.DataFrame:
    """Both columns as ordered categories. A code with no label is its own label."""
    books = {sex: {code: label(code) for code in codes_in(spouses[sex])} | books[sex] for sex in SPOUSES}
    shared = _one_order(spouses, books)
    columns = {}
    for sex in SPOUSES:
        reading.codes[sex] = books[sex]
        reading.recode.add_synonyms(books[sex].items())
        columns[sex] = _as_categories(spouses[sex], books[sex], shared or _in_code_order(books[sex]))
    return pd.DataFrame(columns)


def _by_code(spouses: pd.DataFrame, books: dict[str, Book], reading: Reading) -> pd.DataFrame:
    """Both columns as they are, though the user may still recode a status by its label."""
    for book in books.values():
        reading.recode.add_synonyms((text, code) for code, text in book.items())
    return spouses


def clash_text(code: float, books: dict[str, Book]) -> str:
    """How the sexes' labels for a code differ, for a message."""
    hers, his = quoted([books["wife"][code]]), quoted([books["husband"][code]])
    return f"code {label(code)} is {hers} for wives and {his} for husbands"


def _book_to_rank_by(spouses: pd.DataFrame, own: dict[str, Book], reading: Reading) -> Book | None:
    """The book that names the codes of both sexes, if their labels alone cannot put them on one scale."""
    hers, his = own["wife"], own["husband"]
    complete = [own[sex] for sex in SPOUSES if _covers(own[sex], spouses[sex])]
    if reading.unordered and not reading.order:  # then labels will do, unless the sexes have none in common
        if len(complete) < 2 or set(map(key, hers.values())) & set(map(key, his.values())):
            return None
    elif len(complete) == 1 and not reading.order:
        return complete[0]
    clashing = [book[code] for code in _clashes(spouses, own) for book in (hers, his)]
    if any(map(reading.recode.changes, clashing)) or _code_a_label_differently(hers, his):
        return None
    if without_sex(hers.values(), his.values()).rests or all(map(reading.is_in_given_order, clashing)):
        return None
    for book in complete:  # the user's order may be in the words of either sex
        if not reading.order or all(key(book[code]) in reading.ranks for code in _clashes(spouses, own)):
            return book
    return None


def named_spouses(spouses: pd.DataFrame, hers: Book, his: Book, reading: Reading) -> pd.DataFrame:
    """The codes of both sexes as ordered categoricals, or else both as they are. Missing statuses are NaN.

    A scale with labels on only some of its numbers stays a scale. A code that one sex leaves
    without a label has the other's.
    """
    own = {"wife": hers, "husband": his}
    books = {}
    for sex, other in (("wife", his), ("husband", hers)):
        borrowed = {code: other[code] for code in codes_in(spouses[sex]) & other.keys()}
        books[sex] = borrowed | own[sex]
    spouses = _without_missing(spouses, books, reading)
    if not (hers or his) or _order_gives_codes(books.values(), reading):
        return _by_code(spouses, books, reading)

    clashes = _clashes(spouses, books)
    ranking_book = _book_to_rank_by(spouses, own, reading)
    if clashes and ranking_book:
        merge = option_for(*((books["husband"][code], books["wife"][code]) for code in clashes))
        reading.doubt(
            f"Matched the statuses by their codes, though {clash_text(clashes[0], books)}. If that is right, "
            f"{merge} confirms it. If not, list the labels of both sexes in --order."
        )
        books = dict.fromkeys(SPOUSES, books["husband"] | books["wife"] | ranking_book)

    if all(_covers(books[sex], spouses[sex]) for sex in SPOUSES) or reading.order:
        return _by_label(spouses, books, reading)
    if not _codes_stand_for_labels(spouses, books):
        if reading.unordered:
            return _by_label(spouses, books, reading)
        reading.doubt(
            "Used the codes as numbers, since some have no label. Codes and labels do not match one to one: "
            "to go by the labels, give --order or --unordered."
        )
    return _by_code(spouses, books, reading)
