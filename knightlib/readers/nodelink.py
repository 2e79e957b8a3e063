"""Node-link JSON, as NetworkX and D3 write it."""

import json
from collections import Counter
from itertools import chain
from typing import Any

import numpy as np

from . import headings, limits
from .layout import Choice
from .listing import DIRECTIONS, UNSAID, Column, Listing, shown


def read(text: str, wanted: list[Choice]) -> Listing:
    limits.check("levels of nesting", _depth(text), limits.NESTING)
    try:
        document = json.loads(text, strict=False)
    except json.JSONDecodeError as error:
        raise ValueError(
            f"Line {error.lineno} is not JSON ({error.msg}): mend it or export it again."
        ) from None
    top = _lowered(document) if isinstance(document, dict) else {"links": document}
    if isinstance(top.get("graph"), dict) and "nodes" not in top:
        top |= _lowered(top["graph"])
    links, nodes = top.get("links") or top.get("edges", top.get("links")), top.get("nodes") or []
    if isinstance(nodes, dict):
        nodes = list(nodes)
    if not isinstance(links, list) or not isinstance(nodes, list):
        raise ValueError(
            f"Its keys are {shown(list(top))}: node-link JSON has lists 'nodes' and 'links' or 'edges'."
        )

    if "\\u0000" in text.replace("\\\\", ""):
        raise ValueError("It holds the character \\u0000, which no name may have: delete it.")
    listing = Listing("node-link JSON", describe="Link {}".format, places=range(1, len(links) + 1))
    if top.get("directed") is not None:
        listing.directions = DIRECTIONS.get(str(top["directed"]).lower(), UNSAID)
        if listing.directions == UNSAID:
            raise ValueError(f"'directed' is {shown(top['directed'])}: write true or false.")
    links = [link if type(link) is dict else _from_pair(link, i) for i, link in enumerate(links, 1)]
    keys = _end_keys(list(links[0]), wanted) if links else ["source", "target"]
    values = [[link.get(key) for link in links] for key in keys]
    kinds = set(map(type, chain(*values)))
    ends = [list(map(str if kinds <= {int, str} else _text, column)) for column in values]
    if gaps := [names.index("") for names in ends if not all(names)]:
        raise ValueError(f"Link {min(gaps) + 1}: it needs both {keys[0]!r} and {keys[1]!r}.")
    declared = _declared(nodes, links, keys, kinds <= {int}, listing)
    listing.extend(*ends)
    listing.name_nodes(declared)
    for key, count in Counter(chain.from_iterable(links)).items():
        if key not in keys:
            full = count == len(links)
            listing.columns[key] = (
                Column(key, cells=[link[key] for link in links]) if full else Column(key, rows=[])
            )
    if sparse := {key: column for key, column in listing.columns.items() if column.rows is not None}:
        for row, link in enumerate(links):
            for key in link.keys() & sparse.keys():
                sparse[key].rows.append(row)  # type: ignore[union-attr]
                sparse[key].cells.append(link[key])
    return listing


def _declared(
    nodes: list[Any], links: list[dict[str, Any]], keys: list[str], counted: bool, listing: Listing
) -> list[tuple[str, str | None]]:
    """The id and label of each node. Links name nodes by id or, if `counted` in ints, by position."""
    names = [_text(node) for node in nodes]
    has_ids = any(not isinstance(node, dict) or "id" in _lowered(node) for node in nodes)
    if nodes and counted and (not has_ids or not any(name.lstrip("-").isdecimal() for name in names)):
        for i, link in enumerate(links, 1):
            if not (0 <= link[keys[0]] < len(nodes) and 0 <= link[keys[1]] < len(nodes)):
                raise ValueError(
                    f"Link {i} is {shown(link)}: give positions from 0 to {len(nodes) - 1}, or ids."
                )
        listing.notes.append("Links give the positions of their nodes, counted from 0.")
        return [(str(i), name) for i, name in enumerate(names)]
    if "" in names:
        raise ValueError(f"Node {names.index('') + 1} has no 'id' or 'name': give it one.")
    return [(name, None) for name in names]


def _end_keys(keys: list[str], wanted: list[Choice]) -> list[str]:
    named = headings.plain_ends(keys) or ([], [])
    found = [
        usual if name is None else headings.find(keys, str(name))
        for name, usual in zip(wanted, named, strict=True)
    ]
    if [len(matches) for matches in found] != [1, 1]:
        raise ValueError(f"Link 1 has the keys {shown(keys)}: give those of its nodes as source and target.")
    return [keys[matches[0]] for matches in found]


def _from_pair(link: Any, place: int) -> dict[str, Any]:
    if not isinstance(link, list) or len(link) != 2:
        raise ValueError(f"Link {place} is {shown(link)}: write it as an object with 'source' and 'target'.")
    return {"source": link[0], "target": link[1]}


def _text(node: Any) -> str:
    """The id of a node, which may stand alone or in an object."""
    if type(node) is str or type(node) is int:
        return str(node)
    if isinstance(node, dict):
        fields = node if "id" in node else _lowered(node)
        return next((_text(fields[key]) for key in ("id", "name", "label", "key") if key in fields), "")
    if isinstance(node, float) and node.is_integer():  # JSON has one kind of number: 1.0 is 1.
        return str(int(node))
    return "" if node is None else json.dumps(node, ensure_ascii=False)


def _lowered(fields: dict[str, Any]) -> dict[str, Any]:
    return {key.strip().lower(): value for key, value in fields.items()}


def _depth(text: str) -> int:
    """The deepest nesting of brackets outside strings, or a depth past the limit."""
    plain = text.replace("\\\\", "").replace('\\"', "")
    others = bytes(set(range(256)) - set(b'[]{}"'))
    deepest = depth = quotes = 0
    for start in range(0, len(plain), 1 << 20):
        marks = np.frombuffer(plain[start : start + (1 << 20)].encode().translate(None, others), np.uint8)
        seen = quotes + np.cumsum(marks == ord('"'))
        step = np.isin(marks, list(b"[{")).astype(int) - np.isin(marks, list(b"]}"))
        levels = depth + np.cumsum(step * (seen % 2 == 0))
        if len(marks):
            deepest, depth, quotes = max(deepest, int(levels.max())), int(levels[-1]), int(seen[-1])
        if deepest > limits.NESTING:
            break
    return deepest
