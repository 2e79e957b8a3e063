"""A plan as a page of HTML, and as sections that Jupyter shows. The text is in `templates/`."""

import base64
import re
from collections.abc import Hashable, Sequence
from functools import partial
from typing import Any

import jinja2
import numpy as np
from matplotlib.figure import Figure

from ..model.game import Attack
from ..model.network import Network, display_names, find_arc, interval_note
from ..pictures import style
from . import charts, findings, wording
from .advice import advise
from .choice import earned
from .deployment import ranking
from .findings import Findings
from .sizing import SHORT
from .wording import counted, percent, points

_UNPRINTABLE = re.compile(r"[\x00-\x08\x0b-\x1f\x7f\ud800-\udfff]")
_FLAG = re.compile(r"(--[a-z-]+ [\w.,-]+)(?=\.$)")  # only at the end of a reason, where no name is bare


class Section(str):
    """A part of the report, in HTML. Jupyter shows it."""

    def for_jupyter(self) -> str:
        # The classes keep MathJax from typesetting a name such as $x_1$.
        return f'<div class="tex2jax_ignore mathjax_ignore">{self}</div>'

    _repr_html_ = for_jupyter

    def _repr_pretty_(self, printer: Any, _: bool) -> None:
        printer.text("(a part of the report, in HTML)")


def report(plan: Findings, periods: int, *, seeded: bool, by_lot: bool) -> str:
    """The whole page. The schedule is `seeded` if from a given rng; `by_lot` if it has a copy as lots.csv."""
    page = _TEMPLATES.get_template("page.html")
    return _printable(page.render(plan=plan, periods=periods, seeded=seeded, by_lot=by_lot)) + "\n"


def section(name: str, *arguments: Any) -> Section:
    """The macro of that name in `templates/sections.html`."""
    return Section(_printable(getattr(_TEMPLATES.get_template("sections.html").module, name)(*arguments)))


summary = partial(section, "summary")
scenarios = partial(section, "scenarios")
sizing = partial(section, "sizing")
coverage = partial(section, "coverage")
worst_attack = partial(section, "worst_attack")


def _printable(html: str) -> str:
    """Spell out the control characters that names may hold."""
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], str(html).strip())


def _png(figure: Figure) -> str:
    return base64.b64encode(
        style.rendered(figure, "png", dpi=160 if figure.get_figwidth() > 5 else 200)
    ).decode()


def bent_arcs(network: Network, attack: Attack) -> list[tuple[Hashable, Hashable, float, float]]:
    """The ends, the probability and the new probability of each edge that the attack really moves."""
    arcs = ((u, v, network.p[find_arc(network, u, v)], new) for (u, v), new in attack.edges.items())
    return [(u, v, old, new) for u, v, old, new in arcs if old != new]


def busiest_half(ranked: Sequence[tuple[Hashable, float]], k: int) -> int:
    """How many of the first nodes get half of the k monitors between them."""
    return int(np.searchsorted(np.cumsum([chance for _, chance in ranked]), k / 2 - 1e-9)) + 1


def usual_sizes(plan: Findings) -> list[int]:
    """The 5th, 50th and 95th percentile of the worst attack's outbreaks."""
    return np.quantile(plan.sizes, [0.05, 0.5, 0.95], method="nearest").tolist()


# Whatever a template is given is escaped, so that a node's name stays text.
_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("knightlib.planner"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
)
_TEMPLATES.filters.update(
    percent=percent,
    counted=counted,
    points=points,
    number="{:,}".format,
    digits="{:.3g}".format,
    around_flags=_FLAG.split,
    png=_png,
)
_TEMPLATES.globals.update(charts=charts, findings=findings, style=style, wording=wording, SHORT=SHORT)
for _function in (
    advise,
    earned,
    display_names,
    interval_note,
    ranking,
    bent_arcs,
    busiest_half,
    usual_sizes,
):
    _TEMPLATES.globals[_function.__name__] = _function
