"""Sphinx's settings. `make site` builds the site through tools/site.py."""

from docutils import nodes
from sphinx.addnodes import download_reference
from sphinx.application import Sphinx

project = html_title = "endogamy"
author = copyright = "the endogamy developers"
extensions = [
    "myst_nb",
    "sphinx.ext.autodoc",
    "sphinx.ext.mathjax",
    "sphinx.ext.napoleon",
    "sphinx-mathjax-offline",
]
html_theme = "furo"
html_static_path = ["site.css"]
html_css_files = ["site.css"]
html_show_sourcelink = html_copy_source = False
default_role = "code"
autodoc_member_order = "bysource"
autodoc_typehints = "none"
napoleon_google_docstring = False
napoleon_use_ivar = True  # a class's attributes are listed once, in its own entry
napoleon_use_rtype = False
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
nb_execution_mode = "off"
nb_render_markdown_format = "myst"


def open_in_browser(app: Sphinx, page: nodes.document) -> None:
    """Make plain links to the playground and the article. Sphinx would offer them as files to save."""
    for link in list(page.findall(download_reference)):
        if link["reftarget"].endswith((".html", ".pdf")):
            link.replace_self(nodes.reference("", "", *link.children, refuri=link["reftarget"]))


def add_banner(app: Sphinx, name: str, template: str, context: dict, page: nodes.document) -> None:
    """Link the playground and the article from the top of every page."""
    playground = context["pathto"]("playground/index.html", resource=True)
    article = context["pathto"]("article/article.pdf", resource=True)
    context["theme_announcement"] = (
        f'<a href="{playground}">Play with the models</a> or <a href="{article}">read the article</a>'
    )


def setup(app: Sphinx) -> None:
    app.connect("doctree-read", open_in_browser, priority=100)  # before Sphinx collects the downloads
    app.connect("html-page-context", add_banner)
