"""The site builds without a warning, and works offline in a real browser."""

import functools
import http.server
import pprint
import re
import threading
from pathlib import Path
from urllib.parse import urldefrag, urlparse

import pytest

from endogamy import InputError
from tools import site
from tools.notebooks import scripts

pytestmark = pytest.mark.filterwarnings("ignore:.*(myst_parser|autodoc options).*is deprecated")

OTHER_PAGES = ["notebooks/beyond/README.md", "CONTRIBUTING.md", "CHANGELOG.md", "docs/report.md"]
RAW_MARKUP = re.compile(r"\$|\| ---|\*\*\S.*\*\*|\\frac")
SURVEY = """async () => {
    await window.MathJax?.startup?.promise;
    const all = selector => [...document.querySelectorAll(selector)];
    const overflow = document.documentElement.scrollWidth - innerWidth;
    all("code").forEach(code => code.remove());
    return {
        links: all("a[href]").map(a => a.href),
        anchors: all("[id]").map(element => element.id),
        pictures: all("article img").map(image => image.naturalWidth),
        formulas: all(".math").length,
        typeset: all(".math mjx-container").length - all("mjx-merror").length,
        overflow,
        text: all("article p").map(paragraph => paragraph.innerText).join("\\n"),
    };
}"""


class QuietHandler(http.server.SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(Path(__file__).parents[2])
        site.build(folder)
    return folder


def test_the_site_has_every_notebook_the_claims_the_gallery_and_the_api(root, built):
    for page in (*scripts(), "docs/replication.md", "figures/README.md", "api.md", *OTHER_PAGES):
        assert (built / page).with_suffix(".html").exists()
    names = re.findall(r'<dt [^>]*id="endogamy\.(\w+)"', (built / "api.html").read_text(encoding="utf-8"))
    assert names[:2] == ["paper_model", "simulate"]
    assert {"find_classes", "find_gaps"} <= set(names)


def test_the_api_page_renders_the_sections_of_docstrings(built):
    page = (built / "api.html").read_text(encoding="utf-8")
    entry = page.partition('id="endogamy.find_gaps"')[2].partition('<dl class="py ')[0]
    assert {"Parameters", "Returns"} <= set(re.findall(r'<dt class="field-\w+">(\w+)', entry))
    assert "<strong>counts</strong>" in entry
    assert "-----" not in page


def test_each_notebook_can_be_downloaded_as_it_is_committed(root, built):
    for notebook in site.notebooks():
        page = (built / notebook).with_suffix(".html").read_text(encoding="utf-8")
        assert f'<a href="{notebook.name}" download>' in page
        assert (built / notebook).read_bytes() == notebook.read_bytes()


def test_the_top_of_the_first_page_leads_to_the_playground_and_the_article(root, built, tab):
    tab.goto((built / "index.html").as_uri())
    for path in ("article/article.pdf", "playground/index.html"):
        link = tab.locator(f'a[href="{path}"]').first
        assert link.bounding_box()["y"] < 200
        assert (built / path).read_bytes() == Path(path).read_bytes()
    link.click()
    tab.locator("canvas").first.wait_for()


def test_a_missing_result_is_named_with_the_command_that_makes_it(tiny):
    with pytest.raises(InputError, match=r"replication\.md is missing\. Run `make` first"):
        site.build(Path("site"))


def test_formulas_figures_and_links_work_in_chromium(built, tab):
    handler = functools.partial(QuietHandler, directory=built)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        home, pages = f"http://127.0.0.1:{server.server_port}/", {}
        try:
            for path in built.rglob("*.html"):
                tab.goto(url := home + path.relative_to(built).as_posix())
                pages[url] = tab.evaluate(SURVEY)
        finally:
            server.shutdown()
    assert sum(page["formulas"] for page in pages.values()) > 20
    assert len(pages[home + "figures/README.html"]["pictures"]) > 20
    faults = {url: found for url in pages if (found := list(faults_of(url, pages, home, built)))}
    assert not faults, pprint.pformat(faults)


def faults_of(url, pages, home, built):
    page = pages[url]
    if not all(page["pictures"]):
        yield "a picture is missing"
    if page["overflow"] > 0:
        yield "wider than the window"
    if page["typeset"] != page["formulas"]:
        yield "a formula is not typeset"
    yield from filter(RAW_MARKUP.search, page["text"].splitlines())
    for link in page["links"]:
        target, anchor = urldefrag(link)
        is_heading = anchor and "=" not in anchor  # the playground keeps its settings there
        if link.startswith(home) and not (built / urlparse(target).path[1:]).is_file():
            yield f"no file for {link}"
        elif target in pages and is_heading and anchor not in pages[target]["anchors"]:
            yield f"no anchor for {link}"
