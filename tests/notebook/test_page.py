"""What a notebook shows through `Page`."""

import IPython.display
import matplotlib.pyplot as plt
import pytest

from endogamy import paper_model, plots, simulate
from endogamy.notebook import Page, check_sum, means_over, with_interval

SMALL = {"population": 400, "levels": 20, "epsilon": 3, "sample_every": 200}


@pytest.fixture
def shown(shell, monkeypatch, tmp_path):
    """Everything displayed so far, each as a dictionary of its formats."""
    outputs = []
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(IPython.display, "display", lambda formats, **_: outputs.append(formats))
    return outputs


def summary(shown, runs, marriages):
    shown.clear()
    Page("test").summary(simulate(paper_model("M3", marriages=marriages, **SMALL), runs))
    return "\n".join(output["text/markdown"] for output in shown)


def test_the_data_check_is_stored_behind_the_picture(shown):
    figure, ax = plots.grid()
    ax.plot([0, 1])
    Page("test").show(figure, "line", "A line.")
    picture, caption = shown[-2:]
    assert set(picture) == {"image/png", "text/plain"}
    assert picture["text/plain"] == f"line: {check_sum(figure)}"
    assert set(caption.values()) == {"A line."}


def test_a_summary_of_one_run_claims_no_mean(shown):
    text = summary(shown, 1, 600)
    assert "a single run" in text
    assert "Means" not in text


def test_a_summary_says_when_the_last_window_is_short(shown):
    assert "only 50 of the usual 200 marriages" in summary(shown, 2, 650)
    assert "window" not in summary(shown, 2, 600)


def test_intervals_stay_inside_the_possible_range(shown):
    assert with_interval([3, 5]) == "4.00 (-8.71 to 16.71)"
    assert with_interval([3, 5], within=(1, 10)) == "4.00 (1.00 to 10.00)"
    assert "(-" not in summary(shown, 2, 650)


def test_a_caption_promises_intervals_only_where_there_are_some():
    assert with_interval([1.0, 2.0]) != "1.50"
    assert means_over(2) == "Means over 2 runs, with 95% intervals."
    assert with_interval([1.5]) == "1.50"
    assert means_over(1) == "A single run, so there are no intervals."


def test_a_figure_from_pyplot_is_not_left_for_pyplot_to_show_again(shown):
    figure, _ = plt.subplots()
    Page("test").show(figure, "empty", "Nothing.")
    assert figure.number not in plt.get_fignums()
    assert sum("image/png" in output for output in shown) == 1


def test_a_summary_warns_of_chance_classes_only_in_a_small_society(shown):
    page = Page("test")
    page.summary(simulate(paper_model("M3", marriages=10_000), runs=1))
    assert "Caution" not in str(shown)
    page.summary(simulate(paper_model("M3", population=1000, epsilon=4, marriages=10_000), runs=1))
    assert "Caution" in str(shown)
