"""Build the website into build/site.

The pages are copied into a scratch folder as they lie in the project, so that the same relative
links work on the site and in the repository. Notebooks are shown as committed, not run again.
"""

import shutil
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path

import nbformat
from sphinx.cmd.build import build_main

from endogamy.checks import InputError
from tools import links, reference
from tools.notebooks import scripts

README = Path("README.md")
FINDINGS = Path("notebooks/beyond/README.md")
RESULTS = [Path("docs/replication.md"), Path("figures/README.md")]
ABOUT = [Path("CHANGELOG.md"), Path("CONTRIBUTING.md")]
API = Path("api.md")
# The site serves these and the notebooks as they are, at the paths that they have in the project.
SERVED = [Path("playground/index.html"), Path("article/article.pdf")]


def notebooks() -> list[Path]:
    """Every executed notebook, the paper's first."""
    return [script.with_suffix(".ipynb") for script in scripts()]


def contents() -> dict[str, list[Path]]:
    """The pages under each heading of the site's menu."""
    paper = [path for path in notebooks() if path.parent.name == "notebooks"]
    beyond = [path for path in notebooks() if path not in paper]
    manual = [path for path in sorted(Path("docs").glob("*.md")) if path not in RESULTS]
    return {
        "The paper": [*paper, *RESULTS],
        "Beyond the paper": [FINDINGS, *in_order_of_links(beyond, FINDINGS)],
        "Manual": [*in_order_of_links(manual, README), API],
        "The project": ABOUT,
    }


def in_order_of_links(pages: list[Path], guide: Path) -> list[Path]:
    """First the pages that `guide` links to, in the order of its last mention of each, then the others."""
    last_mentions = list(dict.fromkeys(reversed(links.targets(guide))))
    linked = [page for page in reversed(last_mentions) if page in pages]
    return linked + [page for page in pages if page not in linked]


def index() -> str:
    """The README, with the site's menu."""
    text = README.read_text(encoding="utf-8")
    for title, pages in contents().items():
        names = "\n".join(page.with_suffix("").as_posix() for page in pages)
        text += f"\n```{{toctree}}\n:hidden:\n:caption: {title}\n\n{names}\n```\n"
    return text


def copy(files: Iterable[Path], folder: Path) -> None:
    """Copy files into a folder, each to the path that it has in the project."""
    for path in files:
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, folder / path)


def write_sources(source: Path) -> None:
    """Give Sphinx the pages, and the pictures and other files that they link to."""
    pages = [page for section in contents().values() for page in section if page != API]
    copy(pages, source)
    for page in [README, *pages]:
        linked = [path for path in links.targets(page) if path.is_file()]  # Sphinx reports the others
        copy(set(linked) - {README, *pages}, source)
    for page in pages:
        link_readme_to_index(page, source)
    for notebook in notebooks():
        offer_download(source / notebook)
    (source / "index.md").write_text(index(), encoding="utf-8")
    (source / API).write_text(reference.page(), encoding="utf-8")


def link_readme_to_index(page: Path, source: Path) -> None:
    """The project's README is the site's front page."""
    up = "../" * len(page.parent.parts)
    text = (source / page).read_text(encoding="utf-8")
    (source / page).write_text(text.replace(f"]({up}README.md", f"]({up}index.md"), encoding="utf-8")


def offer_download(copied: Path) -> None:
    """Put a link to the notebook's own file under the title of its page."""
    notebook = nbformat.read(copied, 4)
    title, _, rest = notebook.cells[0].source.partition("\n")
    link = f'<p class="download"><a href="{copied.name}" download>Download this notebook</a></p>'
    notebook.cells[0].source = f"{title}\n\n{link}\n\n{rest}"
    nbformat.write(notebook, copied)


def build(target: Path) -> None:
    """Replace `target` with the site, if Sphinx has no warning."""
    for path in [*RESULTS, *SERVED, *notebooks()]:
        if not path.exists():
            raise InputError(f"{path} is missing. Run `make` first.")
    with tempfile.TemporaryDirectory() as scratch:
        source, html, trees = (Path(scratch, name) for name in ("source", "html", "trees"))
        write_sources(source)
        options = ["-q", "-W", "--keep-going", "-c", "docs", "-d", str(trees)]
        if build_main([*options, str(source), str(html)]):
            raise InputError("Sphinx found the faults above, so the site was not replaced.")
        copy([*SERVED, *notebooks()], html)
        shutil.rmtree(target, ignore_errors=True)
        shutil.copytree(html, target)


if __name__ == "__main__":
    try:
        build(Path("build/site"))
    except InputError as error:
        sys.exit(f"error: {error}")
    print("The site is in build/site. Open build/site/index.html.")
