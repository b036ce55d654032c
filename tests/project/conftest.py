import os
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


@pytest.fixture
def root(monkeypatch):
    """Work in the project's folder, as make does."""
    monkeypatch.chdir(ROOT)
    return ROOT


@pytest.fixture
def tiny(tmp_path, monkeypatch):
    """A project with the real Makefile and tools, and one quick notebook. Returns the notebook's .py."""
    for name in ("Makefile", ".gitignore", ".jupytext.py"):
        shutil.copy(ROOT / name, tmp_path)
    shutil.copytree(ROOT / "tools", tmp_path / "tools")
    header = (ROOT / "notebooks/01_proof.py").read_text(encoding="utf-8").split("# %%")[0]
    script = tmp_path / "notebooks/tiny.py"
    script.parent.mkdir()
    script.write_text(
        header + '# %% tags=["parameters"]\nheight = 1\n\n'
        "# %%\nfrom endogamy import plots\nfrom endogamy.notebook import Page\n\n"
        'page = Page("tiny")\nfigure, ax = plots.grid()\nax.plot([0, height])\n'
        'page.show(figure, "fig01_line", "A line.")\n'
    )
    shutil.copy(ROOT / "notebooks/matplotlibrc", script.parent)
    (tmp_path / "notebooks/parameters.ini").write_text("[tiny]\nheight = 1\n")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    for name in ("MAKEFLAGS", "MFLAGS", "MAKELEVEL", "ENDOGAMY_JOBS"):
        monkeypatch.delenv(name, raising=False)
    return script.relative_to(tmp_path)


@pytest.fixture
def shell(monkeypatch):
    """An IPython shell in this process, which stands for a notebook's kernel."""
    import IPython
    from IPython.core.interactiveshell import InteractiveShell
    from traitlets.config import Config

    shell = InteractiveShell(config=Config(HistoryManager={"enabled": False}))
    monkeypatch.setattr(IPython, "get_ipython", lambda: shell)
    yield shell
    shell.restore_sys_module_state()


@pytest.fixture
def run_cells(shell, monkeypatch, capsys):
    """Run cells as JupyterLab does, and give all the text that they show."""
    monkeypatch.setattr("IPython.display.display", lambda formats, **_: print(formats.get("text/plain", "")))

    def run(*cells):
        for cell in cells:
            shell.run_cell(cell, store_history=True).raise_error()
        return capsys.readouterr().out

    return run


@pytest.fixture
def tab():
    """A page in Chromium. It fails the test on a script error, or on a request that leaves this machine."""
    program = os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("google-chrome")
    if not program:
        pytest.skip("needs chromium on the PATH, or named in CHROMIUM")
    from playwright.sync_api import sync_playwright

    quiet = ["gpu", "quic", "background-networking", "component-update", "sync"]
    faults = []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=[f"--disable-{q}" for q in quiet])
        page = browser.new_page(viewport={"width": 1400, "height": 1000})
        page.route(
            lambda url: url.startswith("http") and not url.startswith("http://127.0.0.1:"),
            lambda route: (faults.append(route.request.url), route.abort()),
        )
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.set_default_timeout(120_000)
        yield page
        browser.close()
    assert not faults
