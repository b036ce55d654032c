"""Pictures of runs: what they draw is what was recorded, and their labels fit."""

import io

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image

from endogamy import InputError, StalledWarning, paper_model, plots, simulate
from endogamy.cli import main
from endogamy.measures import hypergamy
from endogamy.plots import animation, style
from endogamy.plots.plates import plate
from endogamy.plots.selection import full_name, in_steps, short_name, wrap
from endogamy.plots.single_panels import level_comb
from endogamy.storage import save


def one_run(name, **changes):
    return simulate(paper_model(name, **changes), 1, workers=1)


@pytest.fixture(scope="module")
def m6():
    return simulate(paper_model("M6"), 2, workers=1)


@pytest.fixture(scope="module")
def stalled():
    with pytest.warns(StalledWarning):
        return one_run("M6", population=200)


def texts(figure):
    return [text.get_text() for owner in (figure, *figure.axes) for text in owner.texts]


def test_a_band_stays_inside_the_possible_range():
    _, ax = plots.grid()
    plots.band(ax, [0, 1], [[0, 1], [1, 0.5]], within=(0, 1))
    heights = ax.collections[0].get_paths()[0].vertices[:, 1]
    assert (heights.min(), heights.max()) == (0, 1)


@style.styled()
def test_a_png_has_the_pixels_that_matplotlib_would_save():
    figure, saved = plots.grid(height=1.5)[0], io.BytesIO()
    ours = Image.open(io.BytesIO(style.render(figure, "png", dpi=50)))
    plots.grid(height=1.5)[0].savefig(saved, dpi=50)
    assert np.array_equal(ours, Image.open(saved).convert("RGB"))
    assert figure.dpi == 100


def test_levelling_takes_out_a_comb_and_loses_nobody():
    counts = np.tile([30, 10], 10)
    assert set(level_comb(counts)[1:-1]) == {20}
    assert level_comb(counts).sum() == counts.sum()


def test_the_comb_is_levelled_and_explained_only_where_there_is_one(m6):
    figure, _, caption = plate(16, m6)
    females = m6["census"].sel(run=0, t=30_000, sex="female")
    assert np.array_equal(figure.axes[3].patches[0].get_data().values, females)
    assert np.array_equal(figure.axes[3].lines[0].get_ydata(), level_comb(females))
    assert "rounded to even" in caption
    for figure, _, caption in (plate(17, m6), plate(14, one_run("M6", rounding="random", marriages=10_000))):
        assert not figure.axes[3].lines
        assert "even" not in caption


def test_a_caption_says_that_a_window_is_short_or_a_run_stalled(stalled):
    assert "short, 1,000 marriages instead of 3,000" in plate(6, one_run("M3", sample_every=3000)).caption
    assert "It stalled there" in plate(14, stalled).caption
    assert "before this window" in plate(17, stalled).caption


@pytest.mark.parametrize(
    "draw", [plots.panels, plots.histograms, lambda runs: plots.history(runs, runs, runs)]
)
def test_labels_fit_with_a_long_name_and_large_counts(m6, draw):
    kinds = "AgeingModel+ChiefdomModel+LineageModel+NoisyModel+Missing"
    runs = m6.isel(t=[0, -1]).assign(census=lambda runs: runs["census"] * 5000)
    runs.attrs = {"model": f'{{"kind": "{kinds}", "epsilon": 12, "memory": 50, "population": 50000000}}'}
    figure = draw(runs)
    box = figure.get_tightbbox(FigureCanvasAgg(figure).get_renderer())
    assert min(box.x0, box.y0, figure.get_figwidth() - box.x1, figure.get_figheight() - box.y1) >= 0


def test_a_title_breaks_between_names_and_not_inside_a_setting():
    assert wrap("AgeingModel+NoisyModel M8 with love = 0.1", 18).splitlines() == [
        "AgeingModel +",
        "NoisyModel M8 with",
        "love = 0.1",
    ]


def test_a_title_is_in_plain_words_and_does_not_call_your_own_rule_an_average():
    model = paper_model("M6", inherit=lambda sex, mother, father: father)
    assert full_name(model) == "M6 with its own rule for a child's status (interval strategy)"
    assert short_name(paper_model("M8", love=0.1)) == "M8 with love = 0.1"
    assert "Model" not in short_name(paper_model("M8", love=0.1, impatience=1))


def test_runs_that_disagree_get_a_row_each_and_the_caption_says_so():
    runs = simulate(paper_model("M6"), 8, workers=1)
    figure, _, caption = plate(17, runs)
    drawn = figure.axes[2].images[0].get_array().filled(np.nan)
    np.testing.assert_array_equal(drawn, hypergamy(runs["marriages"].isel(t=-1)))
    assert "gives each a row" in caption
    figure, _, caption = plate(14, runs)
    assert len(figure.axes[2].collections[0].get_segments()) == 8
    assert "a row" not in caption


def test_finer_steps_are_of_the_same_run(m6):
    fine = in_steps(m6, 1, 200)
    assert fine.sizes["t"] == 201
    assert np.array_equal(fine["census"].sel(t=m6["t"]), m6["census"].sel(run=1))


def test_a_result_that_cannot_be_played_again_keeps_its_samples(m6):
    edited = m6.assign(census=m6["census"] + 1)
    for runs in (edited, m6.isel(t=[0, 1, 2])):
        assert in_steps(runs, 0, 200).identical(runs.sel(run=0))


def test_an_even_spread_is_light_in_a_history(m6):
    for runs in (m6, one_run("M3", marriages=1000)):
        mesh = plots.history(runs).axes[0].collections[0]
        assert mesh.get_array().shape == (100, 201)
        assert 0.1 < mesh.norm(100) < 0.4


def test_many_boundaries_leave_most_of_a_history_free():
    ax = plots.history(one_run("M1", epsilon=0, marriages=10_000)).axes[0]
    lengths = [np.ptp(line[:, 0]) for lines in ax.collections[1:] for line in lines.get_segments()]
    assert len(lengths) == 99
    assert max(lengths) < 0.2 * ax.get_xlim()[1]


def test_a_history_marks_a_stall_and_draws_no_boundary_after_it(stalled):
    reached, figure = int(stalled["completed"][0]), plots.history(stalled)
    assert f"Stalled after {reached:,} marriages" in texts(figure)
    assert figure.axes[0].patches[0].get_x() == reached / 1000
    assert max(line[1, 0] for line in figure.axes[0].collections[1].get_segments()) == reached / 1000


def test_the_ladders_headline_follows_the_run(m6, stalled):
    assert "splits into 10 classes" in texts(plots.ladder(one_run("M4", marriages=10_000)))[0]
    assert "has not split" in texts(plots.ladder(one_run("M3", marriages=10_000)))[0]
    assert "stalled" in texts(plots.ladder(stalled))[0]


def test_a_picture_of_something_else_is_refused(m6, tmp_path):
    for draw in (plots.panels, plots.history, plots.ladder):
        with pytest.raises(InputError, match="select with lists"):
            draw(m6.sel(run=0))
    with pytest.raises(InputError, match="two sample times"):
        plots.history(m6.isel(t=[1]))
    with pytest.raises(InputError, match=r"ends in \.gif"):
        plots.animate(m6, tmp_path / "film.png")


def test_the_command_animates_a_run_up_to_its_stall(stalled, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(animation, "FRAMES", 6)
    save(stalled, "m6.nc")
    for wrong, message in [("--history", "whole run"), ("--run 1", "run must be"), ("--against t", "sweep")]:
        assert main(f"plot m6.nc --out m6.gif {wrong}".split()) == 1
        assert message in capsys.readouterr().err
    assert [path.name for path in tmp_path.iterdir()] == ["m6.nc"]

    clocks, draw = [], animation.picture
    monkeypatch.setattr(
        animation, "picture", lambda figure, _: clocks.append(texts(figure)[1]) or draw(figure, 40)
    )
    assert main(["plot", "m6.nc", "--out", "m6.gif"]) == 0
    assert (clocks[1], clocks[-1]) == (
        "The founders",
        f"Stalled after {int(stalled['completed'][0]):,} marriages",
    )
    with Image.open("m6.gif") as film:
        assert film.n_frames == len(clocks) - 1 == 5
        assert film.convert("RGB").getpixel((0, 0)) == (255, 255, 255)


def test_distributions_share_a_scale_that_clips_no_bar_and_write_nothing_on_the_data(m6, stalled):
    figure = plots.distributions({"interval": [m6, m6.isel(t=[1]), stalled]}, ["end", "early", "small"])
    peak = int(m6["census"].isel(run=0, t=-1).sum("sex").max())
    assert {ax.get_ylim() for ax in figure.axes} == {(0, 1.05 * peak)}
    assert not any(ax.texts for ax in figure.axes)
    assert figure.axes[2].get_title("left").endswith(f"stalled at {int(stalled['completed'][0]):,}")


def test_tables_can_share_a_scale_of_shades():
    _, ax = plots.grid()
    plots.marriage_table(ax, [[1, 0], [0, 30]], most=5000)
    assert ax.images[0].norm.vmax == 5000


def test_a_colour_bar_has_round_ticks_within_its_range():
    for most, ticks in [(30, [1, 2, 5, 10, 20]), (1500, [1, 10, 100, 1000])]:
        _, ax = plots.grid()
        plots.marriage_table(ax, [[1, 0], [0, most]])
        assert ax.images[0].colorbar.get_ticks().tolist() == ticks


def test_a_result_is_drawn_without_its_models_class(m6):
    theirs = m6.assign_attrs(model=m6.attrs["model"].replace('"Model"', '"Elsewhere", "whim": 0.1'))
    assert texts(plots.panels(theirs))[0].startswith("Elsewhere M6")
    assert plots.history(theirs).axes[0].get_title("left").startswith("Elsewhere M6")
    assert in_steps(theirs, 0, 200).identical(theirs.sel(run=0))
