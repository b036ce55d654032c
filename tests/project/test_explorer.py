"""The explorer, from Python and in a real browser."""

import json
import os
import re
import subprocess
import sys
import time

import nbformat
import pytest

from endogamy import InputError, paper_model
from endogamy.explorer import explore


def test_a_setting_that_the_model_refuses_is_explained_and_can_be_undone():
    buttons, _, caption, picture = explore(paper_model("M6", mother_weight=0.7, marriages=500), 1).children
    buttons.children[1].value = "clone"
    assert "no effect on clones" in caption.value
    assert picture.layout.visibility == "hidden"
    buttons.children[1].value = "average"
    assert "Run 0 at 500 marriages" in caption.value
    assert picture.layout.visibility == "visible"


def test_a_society_that_dies_out_is_still_drawn():
    assert "no marriage was possible" in explore(paper_model("M6", population=4), 1).children[2].value


def test_the_caution_on_chance_follows_the_slider():
    _, sliders, caption, _ = explore(paper_model("M3", population=3000, marriages=500), 1).children
    assert "Chance alone" not in caption.value
    sliders.children[0].value = 4
    assert "Chance alone" in caption.value


def test_it_needs_a_model():
    with pytest.raises(InputError, match="needs a Model"):
        explore("M6")


@pytest.fixture
def address(tmp_path):
    """Start `endogamy explore`, and give the address of its notebook."""
    folders = {f"JUPYTER_{name}_DIR": str(tmp_path / name) for name in ("RUNTIME", "CONFIG", "DATA")}
    options = ["--no-browser", "--ip=127.0.0.1", "--port=0", "--LabApp.extension_manager=readonly"]
    server = subprocess.Popen(
        [sys.executable, "-m", "endogamy", "explore", "--", *options], cwd=tmp_path, env=os.environ | folders
    )
    try:
        while not list(tmp_path.glob("RUNTIME/jpserver-*-open.html")):
            assert server.poll() is None
            time.sleep(0.1)
        about = json.loads(next(tmp_path.glob("RUNTIME/jpserver-*.json")).read_text())
        yield f"http://127.0.0.1:{about['port']}/lab/tree/explorer.ipynb?token={about['token']}"
    finally:
        server.terminate()
        server.wait()


def run_all_cells(tab, address):
    tab.goto(address)
    tab.get_by_text("| Idle").wait_for()
    tab.get_by_role("menuitem", name="Run", exact=True).click()
    tab.locator(".lm-Menu").get_by_text("Run All Cells", exact=True).click()


# This shows a bar, as a slow cell does, until the test has seen it.
SLOW_CELL = """
import os, time
from endogamy.workers import progress_bar

with progress_bar(10_000, " runs", None) as bar:
    while not os.path.exists("seen"):
        time.sleep(0.1)
        bar.update()
"All" + " done"
"""


@pytest.mark.slow
def test_a_slow_cell_shows_its_progress_and_leaves_no_pink_bar(address, tab, tmp_path):
    notebook = nbformat.read(tmp_path / "explorer.ipynb", 4)
    notebook.cells[-1].source = SLOW_CELL
    nbformat.write(notebook, tmp_path / "explorer.ipynb")
    run_all_cells(tab, address)
    outputs = tab.locator(".jp-OutputArea")
    outputs.get_by_text("/10.0k").wait_for()
    (tmp_path / "seen").touch()
    outputs.get_by_text("All done").wait_for()
    assert "10.0k" not in outputs.inner_text()
    assert not outputs.locator("[data-mime-type='application/vnd.jupyter.stderr']").count()


@pytest.mark.slow
def test_each_control_redraws_the_picture_in_chromium(address, tab):
    run_all_cells(tab, address)
    picture, caption = tab.locator("img.widget-image"), tab.locator(".widget-html-content")
    caption.get_by_text("Run 0 at 100,000").wait_for()

    def redraws(change):
        before = picture.get_attribute("src")
        change()
        tab.wait_for_function("old => document.querySelector('img.widget-image').src != old", arg=before)

    def set_slider(name, value):
        readout = tab.locator(".widget-slider", has_text=name).locator(".widget-readout")
        readout.fill(value)
        readout.press("Enter")

    redraws(tab.get_by_role("button", name="rational").click)
    redraws(tab.get_by_role("button", name="clone").click)
    caption.get_by_text("classes 10;").wait_for()
    redraws(lambda: set_slider("Epsilon", "49"))
    caption.get_by_text("classes 2;").wait_for()
    redraws(lambda: set_slider("Luck", "2"))
    redraws(tab.locator(".widget-slider", has_text="Marriages").locator(".noUi-base").click)
    caption.get_by_text(re.compile("Run 0 at [56]0,000")).wait_for()
    assert picture.evaluate("image => image.decode().then(() => image.naturalWidth)") > 1000
