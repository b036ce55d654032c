"""Labels that differ between the sexes by one prefix or suffix are matched, in any language."""

import numpy as np
import pandas as pd
import pytest
from observed.samples import COUNTS, quickly, read

MARKS = [
    ("Mrs {}", "Mr {}"),
    ("Ehefrau {}", "Ehemann {}"),
    ("{} mujer", "{} hombre"),
    ("wife_{}", "husb_{}"),
    ("Madame {}", "Sire {}"),
    ("female{}", "male{}"),
    ("{} (f)", "{} (m)"),
    ("{}, female", "{}, male"),
    ("wife's {}", "husband's {}"),
    ("妻{}", "夫{}"),
]


def marked(hers, his, names):
    size = len(names)
    return pd.DataFrame(COUNTS[:size, :size], list(map(hers.format, names)), list(map(his.format, names)))


def from_cells(table, **options):
    cells = table.stack().rename_axis(["wife", "husband"]).reset_index(name="n")
    return quickly(cells, weight="n", **options)


@pytest.mark.parametrize(("hers", "his"), MARKS)
@pytest.mark.parametrize("names", [["smith", "serf", "squire", "sheriff"], ["low", "high"]])
def test_any_pair_of_marks(tmp_path, hers, his, names):
    table = marked(hers, his, names)
    for result in (read(tmp_path, table.to_csv(), table=True), from_cells(table, order=names)):
        np.testing.assert_array_equal(result.table, table)
        assert (list(result.levels), result.doubts) == (names, ())


def test_one_sex_may_lack_a_level():
    table = marked("Mrs {}", "Mr {}", ["smith", "serf", "noble"]).iloc[:2]
    assert set(from_cells(table, unordered=True).levels) == {"smith", "serf", "noble"}


def test_an_unlisted_mark_on_one_sex_alone_is_read_but_doubted():
    result = from_cells(marked("{}in", "{}", ["Wirt", "Hirt", "Fürst"]), unordered=True)
    assert set(result.levels) == {"Wirt", "Hirt", "Fürst"}
    assert "Read 'Wirtin' as 'Wirt'" in result.lead


def test_a_qualifier_is_no_mark_and_leaves_nothing_to_conclude():
    result = from_cells(marked("{}, practising", "{}", ["Catholic", "Protestant"]), unordered=True)
    assert "No label is shared" in result.lead
    assert "--recode 'Protestant, practising=Protestant' 'Catholic, practising=Catholic'" in result.lead
    assert result.lead.endswith("no conclusion is drawn.")
    assert "%" not in result.lead + result.plot().get_suptitle()


def test_marks_beside_margins_that_have_none(tmp_path):
    table = marked("Mrs {}", "Mr {}", ["smith", "serf", "noble"])
    table.loc["Overall"] = table.sum()
    table["Overall"] = table.sum(axis=1)
    np.testing.assert_array_equal(read(tmp_path, table.to_csv(), table=True).table, COUNTS[:3, :3])
