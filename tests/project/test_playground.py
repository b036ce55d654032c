"""The page that runs the models in a browser, opened from disk as a reader would open it."""

from pathlib import Path
from urllib.parse import quote, urlencode

import numpy as np
import pytest

import endogamy
from endogamy.measures.small_societies import chance_warning
from endogamy.model import PAPER_MODELS

PAGE = (Path(__file__).parents[2] / "playground/index.html").as_uri()
PHONE = {"width": 320, "height": 568}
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
    page.fill("[name=epsilon]", str(epsilon))
    page.fill("[name=luck]", f"{luck:g}")
    type_seed(page, f"{seed}\n")


def type_seed(page, keys):
    """Type over the seed, a key at a time."""
    page.focus("[name=seed]")
    page.keyboard.press("ControlOrMeta+a")
    page.keyboard.press("Backspace")
    page.keyboard.type(keys)


def run_on(page, marriages):
    page.evaluate(f"while (society.couples.length < {marriages}) society.encounter(); draw()")


def running(page):
    """The run's settings, after checking that the address and the line of Python agree with them."""
    settings = page.evaluate("society.settings")
    assert page.url == f"{PAGE}#{urlencode(settings)}"
    assert page.inner_text("#python").endswith(f"seed={settings['seed']})")
    return settings


def is_on_screen(page, words):
    box = page.get_by_text(words).bounding_box()
    return box["y"] > -1 and box["y"] + box["height"] < page.viewport_size["height"] + 1


def wait_two_frames(page):
    page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")


def repeated_in_python(page):
    return eval(page.inner_text("#python"), {"endogamy": endogamy}).isel(run=0)


def married(page):
    return page.evaluate("society.couples.length")


def assert_python_repeats(page, marriages):
    """Run the page's society on, and compare it with what the line of Python on the page gives."""
    run_on(page, marriages)
    cells = page.evaluate("society.couples.map(([wife, husband]) => 100 * wife + husband).join()")
    windows = np.array(cells.split(","), int).reshape(-1, 10_000)
    run = repeated_in_python(page)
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
    wait_two_frames(page)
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


def test_a_bad_address_is_reported_on_a_phones_screen(page):
    page.set_viewport_size({"width": 568, "height": 320})
    page.goto("about:blank")
    page.goto(f"{PAGE}#epsilon=200")
    assert is_on_screen(page, "epsilon=200")
    page.goto(f"{PAGE}#luck=11")  # the open page's address is edited
    page.get_by_text("luck=11").wait_for()
    assert is_on_screen(page, "luck=11")


def test_no_key_of_a_bad_seed_touches_the_run(page):
    run_on(page, 500)
    for seed in ("1234567890", "1.5", "-3", "12e3", "4-4", ""):
        type_seed(page, "")
        for key in [*seed, "Enter", "Tab"]:
            page.keyboard.press(key)
            assert married(page) == 500, (seed, key)
        assert "0 to 999999999. The run keeps seed 0." in page.inner_text("form")
        assert page.inner_text("#python").endswith("seed=0)")


def test_the_run_and_the_address_take_a_typed_seed_together(page):
    type_seed(page, "7\n")
    for seed, last_key in ((123, "Enter"), (999_999_999, "Shift+Tab"), (41, "Enter")):
        before = running(page)["seed"]
        type_seed(page, "")
        for key in str(seed):
            page.keyboard.press(key)
            assert running(page)["seed"] == before
            assert f"still has seed {before}." in page.inner_text("form")
        page.keyboard.press(last_key)
        assert running(page)["seed"] == seed
        assert "still has" not in page.inner_text("form")
    page.keyboard.press("ArrowUp")
    assert running(page)["seed"] == 42
    page.reload()
    assert running(page)["seed"] == 42


def test_the_other_controls_work_while_the_seed_is_bad(page):
    type_seed(page, "7\n")
    type_seed(page, "1.5")
    for name, key in (("strategy", "Home"), ("inheritance", "Home"), ("epsilon", "End"), ("luck", "End")):
        page.press(f"[name={name}]", key)
    assert running(page) == {
        "strategy": "rational",
        "inheritance": "clone",
        "epsilon": 99,
        "luck": 10,
        "seed": 7,
    }
    assert "fall short: 99" in page.inner_text("form")
    assert "The run keeps seed 7." in page.inner_text("form")


def test_mending_a_seed_to_what_it_was_leaves_the_run_alone(page):
    run_on(page, 500)
    type_seed(page, "-1\n")
    type_seed(page, "0\n")
    assert married(page) == 500
    assert "999999999" not in page.inner_text("form")


def test_a_bad_seed_is_explained_on_a_phones_screen_wherever_the_box_is(page):
    page.set_viewport_size(PHONE)
    for edge in ("start", "end"):
        type_seed(page, "1")
        page.evaluate("(block) => form.seed.scrollIntoView({ block })", edge)
        page.keyboard.type(".5")
        assert is_on_screen(page, "0 to 999999999")


def test_play_plays_a_seed_typed_after_the_run_is_over(page):
    run_on(page, 100_000)
    type_seed(page, "12")
    page.click("#play")
    assert running(page)["seed"] == 12
    assert page.inner_text("#play") == "Pause"


def test_going_back_drops_a_half_typed_seed(page):
    type_seed(page, "7\n")
    page.locator("li a").first.click()
    page.wait_for_function("society.settings.seed === 0")
    type_seed(page, "12")
    page.go_back()
    wait_two_frames(page)
    assert running(page)["seed"] == 7
    assert page.input_value("[name=seed]") == "7"


def test_a_suggestion_starts_again_each_time_that_it_is_followed(page):
    page.set_viewport_size(PHONE)
    for link in page.locator("li a").all():
        link.click()
        wait_two_frames(page)
        page.evaluate("setPlaying(false); window.earlier = society")
        link.click()
        assert page.evaluate("playing && society !== earlier")
        assert page.inner_text("#problems") == ""
        assert is_on_screen(page, "Husband's status")


def test_a_link_stays_under_the_pointer_when_the_click_also_enters_a_seed(page):
    for size in (PHONE, {"width": 768, "height": 1200}):
        page.set_viewport_size(size)
        page.goto("about:blank")
        page.goto(f"{PAGE}#epsilon=20")
        run_on(page, 100_000)
        type_seed(page, "12")
        link = page.get_by_text("Let the clones be rational")
        link.hover()
        before = link.bounding_box()["y"]
        page.mouse.down()
        wait_two_frames(page)
        assert link.bounding_box()["y"] == pytest.approx(before, abs=1)
        page.mouse.up()
        page.wait_for_function("society.settings.strategy === 'rational'")


def test_the_suggestions_say_what_their_runs_show(page):
    def classes(words, t=100_000):
        page.get_by_role("link", name=words).click()
        wait_two_frames(page)
        return endogamy.find_classes(repeated_in_python(page)["marriages"].sel(t=t))

    assert classes("with themselves").count == 1
    assert classes("be rational", t=10_000).count == 10
    assert classes("epsilon at 49").count == 2
    assert min(classes("clones learn", t=10_000).boundaries) > 70
    *lower, top = classes("clones learn").strengths
    assert max(lower) < top
    averaged, lucky = classes("parents' average"), classes("add luck")
    assert min(averaged.strengths) > 0.9
    assert lucky.count < averaged.count


def test_the_page_warns_of_chance_classes_where_the_library_does(page):
    warned = set()
    for name, model in PAPER_MODELS.items():
        choose(page, model.strategy, model.inheritance, 0, model.achieved_sd, 0)
        for epsilon in (0, 1, 2, 3, 4, 5, 9, 99):
            page.fill("[name=epsilon]", str(epsilon))
            expected = chance_warning(model.replace(epsilon=epsilon)) is not None
            assert page.get_by_text("chance alone").is_visible() == expected, (name, epsilon)
            warned.add(expected)
    assert warned == {True, False}


def test_rounding_is_explained_only_where_children_get_an_average(page):
    assert page.get_by_text("like a comb").is_visible()
    page.select_option("[name=inheritance]", "clone")
    assert not page.get_by_text("like a comb").is_visible()


def test_it_fits_a_phone_with_the_ladder_level_with_the_table(page):
    page.set_viewport_size(PHONE)
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    ladder, table = page.locator("#ladder").bounding_box(), page.locator("#table").bounding_box()
    assert (ladder["y"], ladder["height"]) == pytest.approx((table["y"], table["height"]), abs=1)
