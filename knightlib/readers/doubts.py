"""Names in a table that can be read in two ways. Each is refused, with the option that settles it."""

import re
from collections import Counter
from typing import Any

import numpy as np
import pandas as pd

from .listing import NUMBER, Listing, shown
from .options import Options
from .spellings import loose

_NO_NAME = re.compile(
    r"""n/?a | <na> | na[nt] | null | none | \\n | unknown | \(empty\) | \(blank\)
    | [-–—=_?.*:#]+                             # a placeholder, or a short rule
    | \#\S+[!?] | \#n[adv] | \#\w/\w | err:\d+  # a spreadsheet's error, such as #REF! or #N/A
    | ((grand\s|sub)?total[se]? | sum(me|a)? | gesamt | totaal | итого | 合计 | 合計):? | all""",
    re.VERBOSE | re.IGNORECASE,
)
_ROUNDED = re.compile(r"-?(\d([.,]\d+)?[eE]\+(1[1-9]|[2-9]\d)|\d{16,}+\.0)")  # as floats are written


def check_names(
    listing: Listing, options: Options, labels: list, links: pd.DataFrame, undeclared: list
) -> None:
    """`undeclared` are those that an edge has, and the file's list of nodes does not."""
    names = list(map(str, labels))
    if options.merge is None:
        first: dict = {}
        for name in names:
            twin = first.setdefault(loose(name), name)
            if twin != name:
                raise ValueError(
                    f"{shown(twin)} and {_cited(listing, name)} look alike. If each such pair is one node, "
                    "give merge='loose'. To keep all names as they are written, give merge=False."
                )
    marks = undeclared + list(filter(_NO_NAME.fullmatch, names))
    if options.missing is None and not listing.nodes and len(links):
        marks += _strays(names, links[["source", "target"]].to_numpy())
    if marks and options.missing != set():
        every = sorted({*marks[:20], *(options.missing or ())})
        offer = repr(every[0]) if len(every) == 1 else f"[{','.join(map(repr, every))}]"
        keep = "rename it in the file" if options.missing else "give missing=[]"
        raise ValueError(
            f"{_cited(listing, marks[0])} may be no node, but a missing value, a total or a slip. "
            f"To drop it and its edges, give missing={offer}. If it is a node, {keep}."
        )
    if options.split is None:
        _refuse_lists(listing, [label for label in labels if isinstance(label, str)])
    if options.merge is not False:
        for name in filter(_ROUNDED.fullmatch, names):
            raise ValueError(
                f"{_cited(listing, name)} has lost digits, so several nodes may share it. "
                "Export the ids as text. If it is a whole name, give merge=False."
            )


def _cited(listing: Listing, name: str) -> str:
    """A name, and the first row that has it."""
    rows = np.flatnonzero((listing.rows.iloc[:, list(listing.ends)].map(str) == name).any(axis=1))
    return shown(name) + "".join(f" ({listing.at(row)})" for row in rows[:1])


def _strays(names: list[str], ends: np.ndarray) -> list[str]:
    """What a title or a footer leaves: names unlike all others, with no edge or only the first or last."""
    lone = np.flatnonzero(np.bincount(ends.flat, minlength=len(names)) == 0)
    shapes = {_shape(names[i]) for i in np.unique(ends)} if len(lone) else set()
    strays = [names[i] for i in lone if _shape(names[i]) not in shapes]
    if len(ends) > 2:  # the only word among numbers, or the only number among words
        for row, rest in ((ends[0], ends[1:]), (ends[-1], ends[:-1])):
            strays += [
                names[i] for i in row if all(_is_number(names[i]) != _is_number(names[j]) for j in rest.flat)
            ]
    return strays


def _is_number(name: str) -> bool:
    return bool(NUMBER.fullmatch(name))


def _shape(name: str) -> str:
    """The same for `Ann Lee` and `Bo Li`, and for `ws-1` and `db-27`."""
    return re.sub(r"[^\W\d]+", "A" if name.istitle() else "a", re.sub(r"\d+", "0", name))


def _refuse_lists(listing: Listing, names: list[str]) -> None:
    """A comma is common within a name, such as "Doe, J", so it takes more to suspect one."""
    nodes = set(names)
    for mark in ",;|":
        lists = {name: parts_of(name, mark) for name in names if mark in name or name.startswith("['")}
        uses = Counter(part for parts in lists.values() for part in parts if mark != "," or "@" in part)
        for name, parts in lists.items():
            known = sum(part in nodes or uses[part] > 1 for part in parts)
            if name.startswith("[") or len(parts) > 1 and known > (", " in name):
                raise ValueError(
                    f"{_cited(listing, name)} looks like a list. For an edge to or from each of "
                    f"{shown(parts)}, give split={mark!r}. If it is one node, give split=False."
                )


def parts_of(label: Any, mark: str) -> list:
    """The names in a cell such as `a;b` or `['a', 'b']`."""
    if not isinstance(label, str):
        return [label]
    inside = re.sub(r"^[\[{](.*)[\]}]$", r"\1", label)
    return [part for text in inside.split(mark) if (part := text.strip(" '\""))]
