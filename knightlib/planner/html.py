"""HTML built so that text stays text: whatever is not already `Html` is escaped."""

import base64
import re
from collections.abc import Iterable, Sequence
from html import escape

from matplotlib.figure import Figure

from ..pictures.style import BLUE, rendered

_UNPRINTABLE = re.compile(r"[\x00-\x08\x0b-\x1f\x7f\ud800-\udfff]")
_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1b1b1b; background: white; max-width: 54em;
  margin: 2em auto; padding: 0 1em; overflow-wrap: break-word }
h1 { font-size: 1.7em; line-height: 1.2 }
h2 { font-size: 1.25em; margin-top: 2em; border-bottom: 1px solid #ccc }
table { border-collapse: collapse; margin: 1em 0; font-variant-numeric: tabular-nums }
th, td { padding: .25em 1.4em .25em 0; border-bottom: 1px solid #e4e4e4; vertical-align: top }
img { max-width: 100% }
summary { cursor: pointer }
"""


class Html(str):
    """Markup that is safe as it stands. Jupyter shows it."""

    def _repr_html_(self) -> str:
        # The classes keep MathJax from typesetting a name such as $x_1$.
        return f'<div class="tex2jax_ignore mathjax_ignore">{self}</div>'

    def _repr_pretty_(self, printer: object, _: bool) -> None:
        printer.text("(a part of the report, in HTML)")  # type: ignore[attr-defined]


def join(*parts: object) -> Html:
    return Html("".join(part if isinstance(part, Html) else _escaped(str(part)) for part in parts))


def _escaped(text: str) -> str:
    return escape(_UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], text))


def tag(name: str, *parts: object, **attributes: str) -> Html:
    listed = "".join(f' {key}="{escape(value)}"' for key, value in attributes.items())
    return Html(f"<{name}{listed}>{join(*parts)}</{name}>")


def p(*parts: object) -> Html:
    return Html(tag("p", *parts) + "\n")


def b(*parts: object) -> Html:
    return tag("b", *parts)


def name(label: object) -> Html:
    """A node's name, set apart so that it cannot change the direction of the text around it."""
    return tag("bdi", tag("code", label), style="white-space:pre-wrap;overflow-wrap:anywhere")


def names(labels: Sequence[object], most: int = 60) -> Html:
    listed = Html(", ".join(map(name, labels[:most])))
    return join(listed, f" and {len(labels) - most:,} more" if len(labels) > most else "")


def bullets(items: Iterable[object]) -> Html:
    return tag("ul", *(tag("li", item) for item in items))


def callout(colour: str, *parts: object) -> Html:
    style = f"border-left:4px solid {colour};background:{colour}14;padding:.4em 1em;margin:1em 0"
    return tag("div", *parts, style=style)


def folded(summary: str, *parts: object) -> Html:
    return tag("details", tag("summary", summary), *parts)


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> Html:
    def line(kind: str, cells: Sequence[object]) -> Html:
        return Html(tag("tr", *(tag(kind, cell, style="text-align:left") for cell in cells)) + "\n")

    whole = tag("table", line("th", header) if header else "", *(line("td", row) for row in rows))
    return tag("div", whole, style="overflow-x:auto")


def bar(share: float, text: str, colour: str = BLUE) -> Html:
    style = f"display:inline-block;height:.7em;width:{7 * share:.2f}em;background:{colour};margin-right:.4em"
    return tag("span", tag("span", style=style), text, style="white-space:nowrap")


def image(figure: Figure, description: str) -> Html:
    data = base64.b64encode(rendered(figure, "png", dpi=160)).decode()
    return Html(f'<img alt="{escape(description)}" src="data:image/png;base64,{data}">\n')


def page(title: str, *parts: object) -> str:
    """A whole document that runs no script and fetches nothing."""
    policy = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
    return (
        '<!doctype html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{policy}">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"{tag('title', title)}\n<style>{_STYLE}</style>\n</head>\n"
        f"{tag('body', tag('h1', title), *parts)}\n</html>\n"
    )
