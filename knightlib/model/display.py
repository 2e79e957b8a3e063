"""The small table with which objects show themselves in Jupyter."""

from collections.abc import Mapping
from html import escape


def html_table(title: str, rows: Mapping[str, object]) -> str:
    def cell(tag: str, value: object) -> str:
        return f'<{tag} style="text-align:left">{escape(str(value))}</{tag}>'

    body = "".join(f"<tr>{cell('th', name)}{cell('td', value)}</tr>" for name, value in rows.items())
    # The classes keep MathJax from typesetting a name such as $x_1$.
    return f'<div class="tex2jax_ignore mathjax_ignore"><b>{escape(title)}</b><table>{body}</table></div>'
