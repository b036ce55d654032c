"""The picture names each level legibly, and hides none of the data."""

import warnings

import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib import font_manager
from observed.samples import quickly, six_levels

from endogamy.observed import measure
from endogamy.plots import style
from endogamy.plots.ticks import LONGEST, ticks


@pytest.fixture
def bundled_fonts_only(monkeypatch):
    fonts = font_manager.fontManager.ttflist
    bundled = [font for font in fonts if font.fname.startswith(matplotlib.get_data_path())]
    monkeypatch.setattr(font_manager.fontManager, "ttflist", bundled)


def test_long_labels_stay_distinct():
    stem = "Agricultural labourers "
    levels = [stem + "hired by the day", stem + "hired by the year"]
    levels += [f"{stem}({which}) hired by the week" for which in "ab"]
    names = ticks(levels)[1]
    assert len(set(names)) == 4
    assert max(map(len, names)) <= LONGEST + len(" (4)")


@pytest.mark.parametrize(
    ("levels", "names"),
    [
        ([6.1219, 3545.2, 1_250_000], ["6.12", "3,545", "1,250,000"]),
        ([1750.01, 1750.22, 1751], ["1,750", "1,750.2", "1,751"]),
        ([-1, 0, 0.5], ["-1", "0", "0.5"]),
    ],
)
def test_numbers_get_the_digits_that_tell_them_apart(levels, names):
    assert ticks(levels)[1] == names


@pytest.mark.usefixtures("bundled_fonts_only")
def test_labels_use_a_font_that_has_them_or_else_their_number():
    levels = ["смерд", "𝒜", "武士"]  # in DejaVu Sans, in STIX, and in no font that matplotlib brings
    result = measure(pd.DataFrame(np.eye(3) * 90 + 1, levels, levels), table=True, resamples=2)
    with pytest.warns(UserWarning, match="No installed font can write '武士'"):
        figure = result.plot()
    assert [tick.get_text() for tick in figure.axes[0].get_yticklabels()] == ["смерд", "𝒜", "level 3"]
    with warnings.catch_warnings(action="error"):  # matplotlib warns of each letter that it cannot draw
        style.render(figure, "png", dpi=30)


def test_weights_are_drawn_as_couples_and_the_profile_is_not_cut_off():
    low = np.arange(300) % 4
    opposites = pd.DataFrame({"wife": low, "husband": 3 - low, "w": 0.001})
    table, profile = measure(opposites, weight="w", weight_kind="survey", resamples=2).plot().axes
    assert table.images[0].get_array().sum() == pytest.approx(300)
    assert profile.lines[0].get_ydata().max() == pytest.approx(100)
    assert profile.get_ylim()[1] > 100


def test_parts_are_drawn_with_their_figures_and_their_labels_stay_text():
    frame = six_levels().replace({1: "$\\bad{$"}).assign(**{"$\\bad{$": ["$\\bad{$", "b"] * 300})
    result = quickly(frame, by="$\\bad{$", unordered=True)
    within, groups = (figure := result.plot()).axes
    np.testing.assert_allclose(within.lines[0].get_ydata(), 100 * result.by["same_status"])
    largest = [part.groups["log_odds_ratio"].iloc[0] for part in result.parts.values()]
    np.testing.assert_allclose(groups.lines[0].get_ydata(), largest)
    assert style.render(figure, "png", dpi=20).startswith(b"\x89PNG")


def test_a_group_with_no_in_marriage_has_an_open_interval_and_no_point():
    table = pd.DataFrame([[90, 20, 3], [20, 60, 2], [2, 3, 0]], list("abc"), list("abc"))
    _, groups = quickly(table, table=True, unordered=True).plot().axes
    marks = {line.get_label(): line for line in groups.lines}
    assert np.isnan(marks["With 95% interval"].get_xdata()).tolist() == [False, False, True]
    assert marks["No lower limit"].get_ydata().tolist() == [2]


@pytest.mark.parametrize("by", [None, "part"])
def test_doubts_stand_under_the_title_and_stay_text(by):
    frame = six_levels().assign(part=[1, 2] * 300).replace({"wife": {3: "$\\bad{$"}})
    figure = quickly(frame, unordered=True, by=by).plot()
    style.render(figure, "png", dpi=20)
    (doubt,) = figure.artists
    assert "belong to one sex" in doubt.get_text()
    box = doubt.get_window_extent()
    assert max(ax.get_tightbbox().y1 for ax in figure.axes) < box.y0
    assert box.x1 < figure.bbox.x1


@pytest.mark.parametrize("by", [None, "year"])
def test_a_lone_couple_is_titled_in_the_singular(by):
    couple = pd.DataFrame({"wife": [1], "husband": [2], "year": [1900]})
    title = quickly(couple, wife="wife", husband="husband", by=by).plot().get_suptitle()
    assert title.startswith(("1 couple:", "1 couple,"))
