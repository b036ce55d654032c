"""The committed article is the one that today's text, numbers and figures give."""

import json
import re
import shutil

import pytest

from tools import article


@pytest.fixture
def checkout(root, tmp_path):
    """A copy of all that the article reads."""
    for folder in ("article", "benchmarks", "figures", "replication"):
        shutil.copytree(root / folder, tmp_path / folder)
    return tmp_path


def change_claim(checkout, name, **changes):
    path = checkout / "replication/results.json"
    results = json.loads(path.read_text(encoding="utf-8"))
    results["claims"][name].update(changes)
    path.write_text(json.dumps(results), encoding="utf-8")


def is_up_to_date(checkout):
    return article.typeset(checkout) == (checkout / article.PDF).read_bytes()


def test_the_committed_pdf_is_up_to_date(checkout):
    assert is_up_to_date(checkout), "run make article"


def test_it_has_four_to_six_pages(root):
    pages = re.findall(rb"/Type\s*/Page\b", (root / article.PDF).read_bytes())
    assert 4 <= len(pages) <= 6


def test_a_changed_number_puts_it_out_of_date(checkout):
    change_claim(checkout, "five_classes", values=["99"])
    assert not is_up_to_date(checkout)


def test_a_changed_figure_puts_it_out_of_date(checkout):
    shutil.copy(checkout / "figures/fig04_m2_10k.png", checkout / "figures/fig03_m1_10k.png")
    assert not is_up_to_date(checkout)


def test_a_verdict_that_contradicts_the_text_stops_the_build(checkout, monkeypatch):
    change_claim(checkout, "five_classes", verdict="does not")
    before = (checkout / article.PDF).read_bytes()
    monkeypatch.chdir(checkout)
    with pytest.raises(SystemExit, match="the verdict on five_classes has changed"):
        article.main()
    assert (checkout / article.PDF).read_bytes() == before
