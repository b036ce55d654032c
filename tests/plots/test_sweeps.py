"""The picture of a sweep."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from endogamy import InputError, paper_model, plots, sweep
from endogamy.cli import main
from endogamy.plots import style

T_975 = 4.302652729749464  # Student's t with two degrees of freedom


def table(settings, runs=3, times=(100,)):
    """A sweep's table in which `gap` is 10 + setting + run + t, and so is easy to average."""
    return pd.DataFrame(
        {"setting": k, **setting, "run": run, "seed": run, "t": t}
        | {"index": run / 2, "gap": 10.0 + k + run + t, "completed": times[-1]}
        for k, setting in enumerate(settings)
        for run in range(runs)
        for t in times
    )


def drawn(ax, line=0):
    """The places, means and intervals of one line."""
    means, _, (bars,) = ax.containers[line]
    return *(list(values) for values in means.get_data()), [
        list(bar[:, 1]) for bar in bars.get_segments() if len(bar)
    ]


def keys(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]


GRID = [{"strategy": word, "epsilon": epsilon} for word in ("rational", "interval") for epsilon in (9, 2, 4)]


def test_it_draws_means_and_t_intervals_inside_the_possible_range():
    figure = plots.sweep(table(GRID))
    index, gap = figure.axes
    x, means, intervals = drawn(gap, 1)
    assert (gap.get_xlabel(), x, means) == ("epsilon", [2, 4, 9], [115, 116, 114])
    assert intervals[0] == pytest.approx([115 - T_975 / 3**0.5, 115 + T_975 / 3**0.5])
    assert drawn(index)[2] == [[0, 1]] * 3
    assert keys(figure) == ["strategy = rational", "strategy = interval"]


def test_words_keep_their_order_and_are_not_joined():
    (ax,) = plots.sweep(table(GRID), ["gap"], against="strategy").axes
    assert [label.get_text() for label in ax.get_xticklabels()] == ["rational", "interval"]
    assert drawn(ax)[1] == [112, 115]
    assert ax.lines[0].get_linestyle() == "None"


def test_every_sample_is_drawn_against_time_unless_a_parameter_is_named():
    rows = table([{"epsilon": 2}, {"epsilon": 4}], times=(100, 200))
    assert drawn(plots.sweep(rows, "gap").axes[0], 1)[:2] == ([100, 200], [112, 212])
    assert drawn(plots.sweep(rows, "gap", "epsilon").axes[0])[:2] == ([2, 4], [211, 212])


def test_single_runs_have_no_intervals():
    figure = plots.sweep(table([{}], runs=1), "gap")
    assert drawn(figure.axes[0]) == ([100], [110], [])
    assert "Single runs" in figure.get_suptitle()


def test_stalls_are_marked():
    rows = table([{"population": n} for n in (10, 100, 1000)])
    rows.loc[:3, ["gap", "completed"]] = np.nan, 5
    figure = plots.sweep(rows, "gap")
    (ax,) = figure.axes
    assert keys(figure) == ["Some runs had stalled", "No value: the runs had stalled"]
    assert ax.collections[-1].get_offsets().tolist() == [[100, 112.5]]
    assert (list(ax.lines[-1].get_xdata()), ax.get_xscale()) == ([10], "log")


def test_scattered_settings_are_drawn_against_each_parameter():
    figure = plots.sweep(table([{"love": k / 30, "epsilon": 7 * k % 30} for k in range(30)]), "gap")
    assert [(ax.get_xlabel(), len(drawn(ax)[0])) for ax in figure.axes] == [("love", 30), ("epsilon", 30)]


def test_own_measures_and_odd_values_are_shown_as_text():
    settings = [{"weights": (k, *range(99)), "rule": word} for k in (1, 2) for word in (r"$\oops$", None)]
    figure = plots.sweep(table(settings).assign(**{r"$\top_$": 1.5, "note": "words"}))
    assert [ax.get_ylabel() for ax in figure.axes][2:] == [r"\$\top_\$"]
    assert keys(figure) == [r"rule = \$\oops\$", "rule = not set"]
    assert style.render(figure, "png", dpi=30).startswith(b"\x89PNG")


def test_a_picture_of_classes_says_where_chance_alone_gives_them(tmp_path):
    model = paper_model("M3", marriages=50)
    rows = sweep(model, {"population": [200, 9000]}, 1, out=tmp_path / "s.csv")
    (legend,) = plots.sweep(rows, "classes").legends
    assert "1 of the 2 settings. Chance alone" in legend.get_title().get_text()
    assert not plots.sweep(rows, "gap").legends
    assert not plots.sweep(rows[rows["population"] > 200], "classes").legends
    assert (
        main(["plot", str(tmp_path / "s.csv"), "--measures", "index", "--out", str(tmp_path / "s.svg")]) == 0
    )
    assert "Chance alone" in (tmp_path / "s.svg").read_text()


def test_too_many_panels_are_refused():
    with pytest.raises(InputError, match="the limit is 36"):
        plots.sweep(table(GRID).assign(**{f"own{k}": 1 for k in range(40)}))


def test_the_command_draws_what_the_sweep_command_saved(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for line in (
        "sweep M3 --vary epsilon=2,4 --marriages 200 --runs 2 --workers 1 --out s.csv",
        "plot s.csv --measures gap --out s.svg",
    ):
        assert main(line.split()) == 0
    assert "Variations on M3" in Path("s.svg").read_text()
    Path("couples.csv").write_text("wife,husband\n1,2\n")
    Path("empty.csv").touch()
    for line, message in [
        ("s.csv --measures gapp", "'gap'"),
        ("s.csv --against memory", "'epsilon'"),
        ("s.csv --run 0", "not for a sweep"),
        ("s.csv --out s.gif", "cannot be animated"),
        ("couples.csv", "endogamy measure"),
        ("empty.csv", "not a table"),
    ]:
        assert main(["plot", *line.split()]) == 1
        assert message in capsys.readouterr().err
    assert not list(tmp_path.glob("*.png"))
