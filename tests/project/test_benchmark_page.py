"""`python -m benchmarks --update` finds each of its tables in the page, and changes nothing else."""

import pytest

pytest.importorskip("mesa")

from benchmarks.__main__ import PAGE, SECTIONS, TABLE, updated


def test_every_table_of_the_page_is_replaced_and_its_text_stays():
    old = new = PAGE.read_text(encoding="utf-8")
    for heading in SECTIONS:
        count = 2 if heading in ("Larger runs", "Sweeps") else 1
        new = updated(new, heading, ["| new |\n| --- |"] * count)
    assert set(TABLE.findall(new)) == {"| new |\n| --- |"}
    assert TABLE.sub("", new) == TABLE.sub("", old)
    with pytest.raises(SystemExit, match="should have 1 table"):
        updated(old, "Elsewhere", ["| new |"])
