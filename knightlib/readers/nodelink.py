"""JSON: node-link as NetworkX and D3 write it, Cytoscape's, adjacency lists, and a link on each line."""

import json
import re
from typing import Any

from . import frames, table
from .listing import Listing, Record, direction, edge_table
from .options import Options

_IDS = ("id", "name", "label", "key")  # what a node goes by, in this order
_PLACES = ("source", "target", "weight")  # in a link that is written as a list


def read(text: str, options: Options) -> Listing:
    if re.match(r"\s*+\{.*\}[ \t]*\n\s*+\{", text):  # JSON Lines, made one list without moving a line
        text = "[" + re.sub(r"\}(?=[ \t]*+\n\s*+\{)", "},", text) + "]"
    try:
        document = json.loads(text, strict=False)
    except json.JSONDecodeError as error:
        raise ValueError(f"line {error.lineno} is not JSON ({error.msg}): export it again.") from None

    top = _lowered(document) if isinstance(document, dict) else {"edges": document}
    for wrapper in ("graph", "elements"):
        if isinstance(top.get(wrapper), dict):
            top = _lowered(top[wrapper]) | top
    nodes = top.get("nodes") or []
    if isinstance(nodes, dict):
        nodes = [{**node, "id": key} for key, node in nodes.items()]
    links = top.get("links") or top.get("edges") or top.get("elements") or []
    if all(isinstance(item, dict) and "data" in item and "source" not in item for item in nodes + links):
        items = [item["data"] for item in nodes + links]  # Cytoscape's
        nodes = [item for item in items if "source" not in item]
        links = [item for item in items if "source" in item]
    if "adjacency" in top:
        lists = zip(nodes, top["adjacency"], strict=True)
        links = [other | {"source": node, "target": other} for node, row in lists for other in row]
    elif not nodes and not links:  # each node with a list of its neighbours, or JSON Lines with one line
        is_lists = all(isinstance(row, list) for row in top.values())
        links = [[x, y] for x, row in document.items() for y in row or [None]] if is_lists else [document]
    if not links:
        raise ValueError("The file lists no edges: node-link JSON has them under 'links' or 'edges'.")

    records = [_flat(x) if isinstance(x, dict) else dict(zip(_PLACES, x, strict=False)) for x in links]
    listing = table.read("JSON", edge_table(records).iloc[:, 2:], options)
    for end in listing.ends:
        listing.rows.isetitem(end, list(map(_id, listing.cells(end))))
    listing.unit = "edge"
    listing.directed = direction(top.get("directed"))
    listing.symmetric = "adjacency" in top and listing.directed is False
    if nodes:
        _declare(listing, nodes)
    return listing


def _declare(listing: Listing, nodes: list) -> None:
    ids = list(map(_id, nodes))
    attributes = [_flat(node) if isinstance(node, dict) else {"id": node} for node in nodes]
    are_numbered = "id" in _lowered(attributes[0]) and any(map(str.isdecimal, ids))
    if not are_numbered and all(cell.isdecimal() for end in listing.ends for cell in listing.cells(end)):
        # D3 refers to nodes by their positions.
        attributes = [node | {"id": name} for node, name in zip(attributes, ids, strict=True)]
        ids = list(map(str, range(len(nodes))))
        listing.label = "id"
    listing.declare(zip(ids, attributes, strict=True))
    listing.is_table = False


def _flat(record: Record) -> Record:
    """{"source": {"ip": 1}} as {"source.ip": 1}. An object that is a node in itself stays whole."""
    flat: Record = {}
    for key, value in record.items():
        if isinstance(value, dict) and not value.keys() & _IDS:
            flat |= {f"{key}.{inner}": x for inner, x in _flat(value).items()}
        else:
            flat[key] = value
    return flat


def _id(node: Any) -> str:
    """The id of a node, which may stand alone or in an object."""
    if isinstance(node, dict):
        fields = _lowered(node)
        node = next((fields[key] for key in _IDS if key in fields), "")
    return str(frames.label(node))


def _lowered(fields: Record) -> Record:
    return {key.strip().lower(): value for key, value in fields.items()}
