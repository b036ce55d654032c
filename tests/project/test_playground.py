"""The page that runs the models in a browser, opened from disk as a reader would open it."""

from pathlib import Path
from urllib.parse import quote

import numpy as np
import pytest

import endogamy
from endogamy.model import PAPER_MODELS

PAGE = (Path(__file__).parents[2] / "playground/index.html").as_uri()
pytestmark = pytest.mark.slow


@pytest.fixture
def page(tab):
    """The page, which waits for Play because this reader has asked for less motion."""
    tab.emulate_media(reduced_motion="reduce")
    tab.goto(PAGE)
    return tab


def choose(page, strategy, inheritance, epsilon, luck, seed):
    page.select_option("[name=strategy]", strategy)
    page.select_option("[name=inheritance]", inheritance)
    for name, value in {"epsilon": epsilon, "luck": luck, "seed": seed}.items():
        page.fill(f"[name={name}]", f"{value:.12g}")


def married(page):
    return page.evaluate("society.couples.length")


def assert_python_repeats(page, marriages):
    """Run the page's society on, and compare it with what the line of Python on the page gives."""
    page.evaluate(f"while (society.couples.length < {marriages}) society.encounter()")
    cells = page.evaluate("society.couples.map(([wife, husband]) => 100 * wife + husband).join()")
    windows = np.array(cells.split(","), int).reshape(-1, 10_000)
    run = eval(page.inner_text("#python"), {"endogamy": endogamy}).isel(run=0)
    for sample, window in enumerate(windows, 1):
        table = np.bincount(window, minlength=100 * 100).reshape(100, 100)
        np.testing.assert_array_equal(table, run["marriages"][sample])
    np.testing.assert_array_equal(page.evaluate("society.census"), run["census"].sel(t=marriages))


def test_the_line_of_python_gives_the_same_marriages_in_all_nine_models(page):
    for seed, (name, model) in enumerate(PAPER_MODELS.items()):
        choose(page, model.strategy, model.inheritance, model.epsilon, model.achieved_sd, seed)
        assert page.inner_text("#name") == f"The paper's {name}."
        assert_python_repeats(page, 100_000)
        assert page.evaluate("society.finished")


def test_so_it_does_at_the_limits_of_the_controls(page):
    for settings in (
        ("rational", "average", 0, 0, 999_999_999),
        ("rational", "clone", 99, 10, 1),
        ("rational", "average", 4, 0.5, 2),
        ("learning", "clone", 49, 3.5, 3),
        ("interval", "average", 3, 10, 4),
    ):
        choose(page, *settings)
        assert page.inner_text("#name").startswith("A variant")
        assert_python_repeats(page, 10_000)


def test_play_pause_and_restart_work_by_keyboard_and_do_not_alter_the_run(page):
    ladder = page.locator("#ladder").screenshot()
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    page.wait_for_function("society.couples.length > 1000")
    page.keyboard.press("Space")
    paused_at = married(page)
    page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
    assert married(page) == paused_at
    assert f"Marriages: {paused_at:,}." in page.inner_text("#progress")
    assert page.locator("#ladder").screenshot() != ladder
    assert_python_repeats(page, 100_000)

    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    assert married(page) < 100_000
    for key in ("Tab", "Tab", "Tab", "ArrowRight"):
        page.keyboard.press(key)
    assert "epsilon=10" in page.inner_text("#python")
    assert "epsilon=10" in page.url


def test_a_frame_ends_even_if_nobody_marries(page):
    page.evaluate("society.encounter = () => { window.met = true; }")
    page.click("#play")
    page.wait_for_function("window.met")
    page.click("#play")
    assert page.inner_text("#play") == "Play"


def test_good_settings_in_the_address_are_used(page):
    for mark in "#?":
        page.goto("about:blank")
        page.goto(f"{PAGE}{mark}strategy=learning&epsilon=4&luck=1.5&seed=7")
        line = 'endogamy.simulate(endogamy.paper_model("M8", epsilon=4, achieved_sd=1.5), runs=1, seed=7)'
        assert page.inner_text("#python") == line
        assert page.inner_text("#problems") == ""


def test_bad_settings_in_the_address_are_named_as_text_and_not_used(page):
    line = page.inner_text("#python")
    for name, value in (
        ("epsilon", "100"),
        ("epsilon", "-1"),
        ("epsilon", "2.5"),
        ("epsilon", ""),
        ("luck", "NaN"),
        ("seed", "1e99"),
        ("seed", "0); print(1"),
        ("strategy", "<b>bold</b>"),
        ("length", "3"),
    ):
        page.goto("about:blank")
        page.goto(f"{PAGE}#{name}={quote(value)}")
        assert f'"{name}={value}" in the address was ignored' in page.inner_text("#problems")
        assert page.locator("#problems *").count() == 0
        assert page.inner_text("#python") == line


def test_a_bad_seed_is_explained_and_leaves_the_run_alone(page):
    page.fill("[name=seed]", "-3")
    assert "from 0 to 999999999" in page.inner_text("#problems")
    assert page.inner_text("#python").endswith("seed=0)")


def test_it_fits_a_phone_and_every_suggestion_is_a_valid_setting(page):
    page.set_viewport_size({"width": 320, "height": 640})
    for link in page.locator("li a").all():
        before = page.inner_text("#python")
        link.click()
        page.wait_for_function("(old) => element('python').textContent !== old", arg=before)
        assert page.inner_text("#problems") == ""
        assert page.evaluate("document.documentElement.scrollWidth") <= 320
