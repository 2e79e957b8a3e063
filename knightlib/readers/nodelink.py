"""JSON: node-link as NetworkX and D3 write it, Cytoscape's, adjacency lists, and a link on each line."""

import json
import re
from typing import Any

from . import frames, table
from .listing import Listing, Record, direction, edge_table
from .options import Options

_IDS = ("id", "name", "label", "key")  # what a node goes by, in this order


def read(text: str, options: Options) -> Listing:
    if re.match(r"\s*+\{.*\}[ \t]*\n\s*+\{", text):
        records = {line: _parsed(row, line) for line, row in enumerate(text.split("\n"), 1) if row.strip()}
        return _links("JSON Lines", list(records.values()), list(records), options)

    document = _parsed(text, 1)
    top = _lowered(document) if isinstance(document, dict) else {"edges": document}
    for wrapper in ("graph", "elements"):
        if isinstance(top.get(wrapper), dict) and "nodes" not in top:
            top |= _lowered(top[wrapper])
    nodes = top.get("nodes") or []
    if isinstance(nodes, dict):
        nodes = [{**node, "id": key} for key, node in nodes.items()]
    links = top.get("links") or top.get("edges") or top.get("elements") or []
    if all(map(_is_cytoscape, nodes + links)):
        items = [item["data"] for item in nodes + links]
        nodes = [item for item in items if "source" not in item]
        links = [item for item in items if "source" in item]
    if "adjacency" in top:
        lists = zip(nodes, top["adjacency"], strict=True)
        links = [{**other, "source": node, "target": other} for node, row in lists for other in row]
    elif not nodes and not links and all(isinstance(row, list) for row in top.values()):
        links = [[node, other] for node, row in document.items() for other in row or [None]]
    elif not nodes and not links:
        links = [document]  # JSON Lines with one line

    listing = _links("JSON", links, None, options)
    listing.unit = "edge"
    listing.directed = direction(top.get("directed"))
    listing.symmetric = "adjacency" in top and listing.directed is False
    if nodes:
        _declare(listing, nodes)
    return listing


def _parsed(text: str, line: int) -> Any:
    try:
        return json.loads(text, strict=False)
    except json.JSONDecodeError as error:
        raise ValueError(
            f"line {line + error.lineno - 1} is not JSON ({error.msg}): export it again."
        ) from None


def _is_cytoscape(item: Any) -> bool:
    return isinstance(item, dict) and "data" in item and not item.keys() & {"id", "source"}


def _links(format: str, links: list[Any], lines: list[int] | None, options: Options) -> Listing:
    records = [
        _flat(x) if isinstance(x, dict) else dict(zip(("source", "target"), x, strict=True)) for x in links
    ]
    if not records:
        raise ValueError("The file lists no edges: node-link JSON has them under 'links' or 'edges'.")
    listing = table.read(format, edge_table(records, lines).iloc[:, 2:].fillna(""), options)
    for end in listing.ends:
        listing.rows.isetitem(end, list(map(_id, listing.cells(end))))
    return listing


def _declare(listing: Listing, nodes: list[Any]) -> None:
    ids = list(map(_id, nodes))
    attributes = [_flat(node) if isinstance(node, dict) else {} for node in nodes]
    has_ids = all("id" in _lowered(node) for node in attributes if node)
    by_number = all(cell.isdecimal() for end in listing.ends for cell in listing.cells(end))
    if by_number and not (has_ids and any(map(str.isdecimal, ids))):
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
        return next((_id(fields[key]) for key in _IDS if key in fields), "")
    return str(frames.label(node))


def _lowered(fields: Record) -> Record:
    return {key.strip().lower(): value for key, value in fields.items()}
