"""Sphinx's settings for `make site`. The site is the repository's own pages, so links work in both."""

import json
import shutil
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.util.osutil import relative_uri

import knightlib

project = html_title = "knightlib"
release = knightlib.__version__
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
root_doc = "README"
include_patterns = [
    "*.md",
    "figures/README.md",
    "docs/[a-z]*.md",
    "docs/[a-z]*.rst",
    "notebooks/[0-9]*.ipynb",
]
html_theme = "furo"
html_show_copyright = html_show_sourcelink = html_copy_source = False
html_static_path = ["site.css", "site.js"]
html_css_files, html_js_files = ["site.css"], ["site.js"]

nb_execution_mode = "off"
# A widget needs its kernel. The still picture that is saved after it is shown.
nb_mime_priority_overrides = [("html", "application/vnd.jupyter.widget-view+json", None)]
nb_render_markdown_format = "gfm"
myst_enable_extensions = ["html_image"]
myst_heading_anchors = 3
autodoc_typehints = "none"
autodoc_member_order = "bysource"
napoleon_use_rtype = False
napoleon_use_ivar = True

_ROOT = Path(__file__).parents[1]


def _numbered(notebook: Path) -> str:
    """An entry of the sidebar: the notebook's number, and the title in its first line."""
    title = json.loads(notebook.read_bytes())["cells"][0]["source"][0].strip("# \n")
    return f"{notebook.name[:2]} {title} <notebooks/{notebook.stem}>"


_MANUAL = ["game", "notebooks", "running", "planning", "reading-networks", "solvers", "search", "oracles"]
_REFERENCE = ["paper", "plan-file", "performance", "api", "contributing"]
_CONTENTS = {
    "Notebooks": [_numbered(path) for path in sorted(_ROOT.glob("notebooks/[0-9]*.ipynb"))],
    "Manual": [f"docs/{page}" for page in _MANUAL],
    "Reference": ["figures/README", *(f"docs/{page}" for page in _REFERENCE), "CHANGELOG"],
}


def _add_contents(_: Any, name: str, source: list[str]) -> None:
    """The README gets its table of contents here, where readers of the repository do not see it."""
    for caption, pages in _CONTENTS.items() if name == root_doc else ():
        source[0] += "\n".join(["\n```{toctree}", ":hidden:", f":caption: {caption}", "", *pages, "```\n"])


def _fold_code(_: Any, page: nodes.document, name: str) -> None:
    """Put each cell's code in a box that a click closes."""
    for box in list(page.findall(nodes.container)):
        if "cell_input" in box["classes"]:
            box.insert(0, nodes.raw("", "<details open><summary>Code</summary>", format="html"))
            box.append(nodes.raw("", "</details>", format="html"))


def _unlink_outputs(_: Any, page: nodes.document, name: str) -> None:
    """A cell's output may link to a file that the cell wrote. The site has no such file."""
    for box in list(page.findall(nodes.container)):
        for link in list(box.findall(nodes.reference)) if "cell_output" in box["classes"] else ():
            link.parent.replace(link, nodes.Text(link.astext()))


def _link_figures(app: Any, page: nodes.document, name: str) -> None:
    """Make each figure a link to its own file, where a phone can show it at full size."""
    for image in list(page.findall(nodes.image)):
        if image["uri"] in app.env.images and not isinstance(image.parent, nodes.reference):
            _, file = app.env.images[image["uri"]]
            address = relative_uri(app.builder.get_target_uri(name), f"_images/{file}")
            link = nodes.reference("", "", image.deepcopy(), refuri=address, classes=["full-size"])
            image.parent.replace(image, link)


def _add_index(app: Any, error: Exception | None) -> None:
    if error is None:
        shutil.copy(Path(app.outdir, "README.html"), Path(app.outdir, "index.html"))


def setup(app: Any) -> None:
    app.connect("source-read", _add_contents)
    app.connect("doctree-resolved", _fold_code)
    app.connect("doctree-resolved", _unlink_outputs)
    app.connect("doctree-resolved", _link_figures)
    app.connect("build-finished", _add_index)
