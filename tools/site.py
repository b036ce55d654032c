"""Build the website into build/site.

The pages are copied into a scratch folder as they lie in the project, so that the same relative
links work on the site and in the repository. Notebooks are shown as committed, not run again.
"""

import re
import shutil
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import nbformat
from sphinx.cmd.build import build_main

from tools import reference
from tools.notebooks import scripts

# What Sphinx makes pages of, and the files that those pages show or link to.
SOURCES = [
    "CHANGELOG.md",
    "CONTRIBUTING.md",
    "docs/*.md",
    "figures/README.md",
    "notebooks/beyond/README.md",
    "notebooks/**/*.ipynb",
    "figures/**/*.png",
    "endogamy/**/*.py",
    "replication/*.py",
    "replication/*.json",
    "benchmarks/*.[pc]*",
    "examples/*",
    "LICENSE",
    "CITATION.cff",
    "environment.yml",
    "pyproject.toml",
]
# What the site serves as it is, at the path that it has in the project.
SERVED = ["playground/index.html", "article/article.pdf", "notebooks/**/*.ipynb"]
RESULTS = ["docs/replication", "figures/README"]


def files(patterns: list[str]) -> Iterator[Path]:
    """The project's files that match these patterns, without those of anyone's experiments."""
    for pattern in patterns:
        for path in Path().glob(pattern):
            if path.is_file() and not {"results", ".ipynb_checkpoints"} & set(path.parts):
                yield path


def copy(patterns: list[str], folder: Path) -> None:
    """Copy files into a folder, each to the path that it has in the project."""
    for path in files(patterns):
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, folder / path)


def in_order_of_links(pages: list[Path], guide: Path) -> list[str]:
    """Sphinx's names for these pages: first those that `guide` links to, in its order, then the others."""
    text = guide.read_text(encoding="utf-8") if guide.exists() else ""
    linked = [guide.parent / link for link in re.findall(r"\]\(([\w./-]+)\)", text)]
    ordered = dict.fromkeys([page for page in linked if page in pages] + sorted(pages))
    return [page.with_suffix("").as_posix() for page in ordered]


def index() -> str:
    """The README, with the site's contents."""
    readme, findings = Path("README.md"), Path("notebooks/beyond/README.md")
    notebooks = [script.with_suffix(".ipynb") for script in scripts()]
    paper = [path for path in notebooks if path.parent.name == "notebooks"]
    beyond = [path for path in notebooks if path not in paper]
    manual = in_order_of_links(list(files(["docs/*.md"])), readme)
    sections = {
        "The paper": in_order_of_links(paper, readme) + RESULTS,
        "Beyond the paper": names(findings.as_posix()) + in_order_of_links(beyond, findings),
        "Manual": [page for page in manual if page not in RESULTS] + ["api"],
        "The project": names("CHANGELOG.md", "CONTRIBUTING.md"),
    }
    text = readme.read_text(encoding="utf-8")
    for title, pages in sections.items():
        text += f"\n```{{toctree}}\n:hidden:\n:caption: {title}\n\n" + "\n".join(pages) + "\n```\n"
    return text


def names(*patterns: str) -> list[str]:
    """Sphinx's names for the pages that match these patterns."""
    return [page.with_suffix("").as_posix() for page in files(list(patterns))]


def offer_download(copied: Path) -> None:
    """Put a link to the notebook's own file under the title of its page."""
    notebook = nbformat.read(copied, 4)
    title, _, rest = notebook.cells[0].source.partition("\n")
    link = f'<p class="download"><a href="{copied.name}" download>Download this notebook</a></p>'
    notebook.cells[0].source = f"{title}\n\n{link}\n\n{rest}"
    nbformat.write(notebook, copied)


def build(target: Path) -> None:
    """Replace `target` with the site, if Sphinx has no warning."""
    with tempfile.TemporaryDirectory() as scratch:
        source, html, trees = (Path(scratch, name) for name in ("source", "html", "trees"))
        copy(SOURCES + SERVED, source)
        for notebook in source.rglob("*.ipynb"):
            offer_download(notebook)
        for page in [*source.rglob("*.md"), *source.rglob("*.ipynb")]:
            link_readme_to_index(page, source)
        (source / "index.md").write_text(index(), encoding="utf-8")
        (source / "api.md").write_text(reference.page(), encoding="utf-8")
        options = ["-q", "-W", "--keep-going", "-c", "docs", "-d", str(trees)]
        if build_main([*options, str(source), str(html)]):
            sys.exit("error: Sphinx found the faults above, so the site was not replaced.")
        copy(SERVED, html)
        shutil.rmtree(target, ignore_errors=True)
        shutil.copytree(html, target)


def link_readme_to_index(page: Path, source: Path) -> None:
    """The project's README is the site's front page."""
    up = "../" * (len(page.relative_to(source).parts) - 1)
    text = page.read_text(encoding="utf-8")
    page.write_text(text.replace(f"]({up}README.md", f"]({up}index.md"), encoding="utf-8")


if __name__ == "__main__":
    build(Path("build/site"))
    print("The site is in build/site. Open build/site/index.html.")
