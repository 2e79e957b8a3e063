"""JSON: node-link as NetworkX and D3 write it, Cytoscape's, adjacency lists, and a link to each line."""

import json
import re
from itertools import chain
from typing import Any

from .cells import SAMPLE
from .ends import Sample, find_ends
from .listing import BOTH_WAYS, ONE_WAY, Listing, direction, shown
from .options import Options
from .text import lines

Record = dict[str, Any]
_IDS = ("id", "name", "label", "key")  # what a node goes by, in this order


def read(text: str, options: Options) -> Listing:
    if "\\u0000" in text.replace("\\\\", ""):
        raise ValueError("The file contains the character \\u0000, which is not allowed: delete it.")
    if re.match(r"\s*+\{.*\}[ \t]*\n\s*+\{", text):
        numbered = [(line, row) for line, row in enumerate(lines(text), 1) if not row.isspace()]
        listing = Listing("JSON Lines", places=[line for line, _ in numbered])
        nodes: list[Any] = []
        links = [_parsed(row, line) for line, row in numbered]
    else:
        listing = Listing("node-link JSON", describe="Edge {}".format)
        nodes, links = _lists(_parsed(text, 1), listing)
        listing.places = range(1, len(links) + 1)
    links = [
        link if type(link) is dict else _from_pair(link, listing.where(i)) for i, link in enumerate(links)
    ]
    if not nodes and any(dict in map(type, link.values()) for link in links[:SAMPLE]):
        links = list(map(_flat, links))
    keys = _end_keys(links, bool(nodes), options, listing)
    values = [[link.get(key) for link in links] for key in keys]
    listing.extend(*(map(_text, column) for column in values))
    _declare(nodes, links, keys, set(map(type, chain(*values))) <= {int}, listing)
    for row, link in enumerate(links):
        for key, value in link.items():
            if key not in keys:
                listing.column(key).cells[row] = value
    return listing


def _parsed(text: str, line: int) -> Any:
    try:
        return json.loads(text, strict=False)
    except json.JSONDecodeError as error:
        line += min(error.lineno - 1, text.rstrip().count("\n"))
        raise ValueError(f"Line {line} is not JSON ({error.msg}): correct it or export it again.") from None


def _lists(document: Any, listing: Listing) -> tuple[list[Any], list[Any]]:
    """The nodes and the links of a document. Its direction goes into the listing."""
    top = _lowered(document) if isinstance(document, dict) else {"links": document}
    for wrapper in ("graph", "elements"):
        if isinstance(top.get(wrapper), dict) and "nodes" not in top:
            top |= _lowered(top[wrapper])
    if top.get("directed") is not None:
        listing.directions = direction(top["directed"], "The key 'directed'")
    links = top.get("links") or top.get("edges", top.get("links"))
    nodes = top.get("nodes") or []
    if isinstance(nodes, dict):
        nodes = [(node if isinstance(node, dict) else {}) | {"id": key} for key, node in nodes.items()]
    if links is None and isinstance(top.get("elements"), list):
        links = top["elements"]
    if _all([nodes, links or []], list) and _is_cytoscape(every := nodes + (links or [])):
        listing.format = "Cytoscape JSON"
        items = [x["data"] for x in every]
        return [x for x in items if "source" not in x], [x for x in items if "source" in x]
    rows: Any = top.get("adjacency")
    if links is None and _all(nodes, dict) and _all(rows, list) and len(rows) == len(nodes):
        listing.symmetric = listing.directions == BOTH_WAYS  # Each edge is listed twice.
        listing.directions = ONE_WAY
        pairs = ((node, other) for node, row in zip(nodes, rows, strict=True) for other in row)
        links = [
            (x if isinstance(x, dict) else {}) | {"source": _text(node), "target": _text(x)}
            for node, x in pairs
        ]
    elif links is None and not nodes and isinstance(document, dict):
        if _all(list(document.values()), list):
            listing.format = "an adjacency list in JSON"
            nodes = list(dict.fromkeys(_neighbours(document)))
            links = [{"source": node, "target": _text(x)} for node, row in document.items() for x in row]
        else:
            links = [document]  # JSON Lines with one line
    if not isinstance(links, list) or not isinstance(nodes, list):
        raise ValueError(
            f"Its keys are {shown(list(top))}: node-link JSON has lists 'nodes' and 'links' or 'edges'."
        )
    return nodes, links


def _is_cytoscape(items: list[Any]) -> bool:
    """Whether each node and link keeps its fields under "data"."""
    return bool(items) and all(
        isinstance(item, dict)
        and isinstance(item.get("data"), dict)
        and item["data"].keys() & {"id", "source"}
        and not item.keys() & {"id", "source"}
        for item in items
    )


def _all(items: Any, kind: type) -> bool:
    return isinstance(items, list) and all(isinstance(item, kind) for item in items)


def _neighbours(document: Record) -> list[str]:
    if any(isinstance(x, dict | list) for row in document.values() for x in row):
        raise ValueError(f"Its keys are {shown(list(document))}: put the edges under 'links' or 'edges'.")
    return [*document, *(_text(x) for row in document.values() for x in row if x is not None)]


def _declare(nodes: list[Any], links: list[Record], keys: list[str], counted: bool, listing: Listing) -> None:
    """Links name nodes by id or, if `counted` in ints, by position."""
    names = list(map(_text, nodes))
    attributes = [_flat(node) if isinstance(node, dict) else {} for node in nodes]
    has_ids = any(not isinstance(node, dict) or "id" in _lowered(node) for node in nodes)
    if nodes and counted and (not has_ids or not any(name.lstrip("-").isdecimal() for name in names)):
        for i, link in enumerate(links, 1):
            if not (0 <= link[keys[0]] < len(nodes) and 0 <= link[keys[1]] < len(nodes)):
                raise ValueError(
                    f"Edge {i} is {shown(link)}: give positions from 0 to {len(nodes) - 1}, or ids."
                )
        listing.notes.append("The edges refer to nodes by their positions, counted from 0.")
        ids = list(map(str, range(len(nodes))))
    elif "" in names:
        raise ValueError(f"Node {names.index('') + 1} has no 'id' or 'name': give it one.")
    else:
        ids = names
    listing.declare(list(zip(ids, attributes, strict=True)), dict(zip(ids, names, strict=True)))


def _end_keys(links: list[Record], has_nodes: bool, options: Options, listing: Listing) -> list[str]:
    keys = list(dict.fromkeys(chain.from_iterable(links[:SAMPLE])))
    if not links or has_nodes and not options.names_ends and {"source", "target"} <= set(keys):
        return ["source", "target"]
    if len(keys) < 2:
        raise ValueError(
            f"{listing.where(0)} has the keys {shown(keys)}: an edge needs a source and a target."
        )
    rows = ([_text(link.get(key)) for key in keys] for link in links[:SAMPLE])
    ends = find_ends(Sample(keys, rows, len(keys)), options, listing)
    listing.guessed &= not has_nodes
    return [keys[i] for i in ends]


def _from_pair(link: Any, where: str) -> Record:
    if not isinstance(link, list) or len(link) != 2:
        raise ValueError(f"{where} is {shown(link)}: write it as an object with 'source' and 'target'.")
    return {"source": link[0], "target": link[1]}


def _flat(record: Record) -> Record:
    """{"source": {"ip": 1}} as {"source.ip": 1}. An object that is a node in itself stays whole."""
    flat: Record = {}
    for key, value in record.items():
        if isinstance(value, dict) and not value.keys() & _IDS:
            flat |= {f"{key}.{inner}": x for inner, x in _flat(value).items()}
        else:
            flat[key] = value
    return flat


def _text(node: Any) -> str:
    """The id of a node, which may stand alone or in an object."""
    if type(node) in (str, int):
        return str(node)
    if isinstance(node, dict):
        fields = _lowered(node) | node
        return next((_text(fields[key]) for key in _IDS if key in fields), "")
    if isinstance(node, float) and node.is_integer():  # JSON has one kind of number: 1.0 is 1.
        return str(int(node))
    return "" if node is None else json.dumps(node, ensure_ascii=False)


def _lowered(fields: dict[str, Any]) -> dict[str, Any]:
    return {key.strip().lower(): value for key, value in fields.items()}
