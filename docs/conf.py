"""Sphinx's settings for `make site`. The site is the repository's own pages, so links work in both."""

import shutil
from pathlib import Path
from typing import Any

import knightlib

project = html_title = "knightlib"
release = knightlib.__version__
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
root_doc = "README"
include_patterns = ["README.md", "docs/*.md", "docs/*.rst", "notebooks/*.ipynb"]
html_theme = "furo"
html_show_copyright = html_show_sourcelink = html_copy_source = False
html_static_path, html_css_files = ["site.css"], ["site.css"]

nb_execution_mode = "off"
nb_render_markdown_format = "gfm"
myst_enable_extensions = ["html_image"]
myst_heading_anchors = 3
autodoc_typehints = "none"
autodoc_member_order = "bysource"
napoleon_use_rtype = False
napoleon_use_ivar = True

_MANUAL = ["game", "running", "planning", "reading-networks", "solvers", "search", "oracles", "paper"]
_CONTENTS = {
    "Notebooks": ["notebooks/*"],
    "Manual": [f"docs/{page}" for page in (*_MANUAL, "plan-file", "performance", "api")],
}


def _add_contents(_: Any, name: str, source: list[str]) -> None:
    """The README gets its table of contents here, where readers of the repository do not see it."""
    for caption, pages in _CONTENTS.items() if name == root_doc else ():
        source[0] += "\n".join(
            ["\n```{toctree}", ":hidden:", ":glob:", f":caption: {caption}", "", *pages, "```\n"]
        )


def _add_index(app: Any, error: Exception | None) -> None:
    if error is None:
        shutil.copy(Path(app.outdir, "README.html"), Path(app.outdir, "index.html"))


def setup(app: Any) -> None:
    app.connect("source-read", _add_contents)
    app.connect("build-finished", _add_index)
