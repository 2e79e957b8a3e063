"""GML: nested lists of keys and values."""

import re

from . import limits
from .listing import Listing, Record, direction, edge_table, shown, unescaped

_TOKEN = re.compile(
    r"""(?:\s++|\#.*+)*+(?:
        (?P<key>[A-Za-z_][\w.-]*+) \s*+ (?: (?P<open>\[) | (?P<value>"[^"]*+"|[^\s\[\]"]++) )
        | (?P<close>\]) | (?P<stray>\S+) | \Z
    )""",
    re.VERBOSE,
)
_OWN_KEYS = {"source": 0, "target": 1, "id": "id", "directed": "directed"}  # whose case does not count


def read(text: str) -> Listing:
    lists: dict[str, list[Record]] = {"graph": [], "graph/node": [], "graph/edge": []}  # by path
    stack: list[tuple[str, Record]] = [("", {})]
    for token in _TOKEN.finditer(text):
        path, values = stack[-1]
        if token["value"]:
            values[_OWN_KEYS.get(token["key"].lower(), token["key"])] = unescaped(token["value"].strip('"'))
        elif token["open"]:
            limits.check("levels of nesting", len(stack))
            stack.append((f"{path}/{token['key'].lower()}".lstrip("/"), {}))
        elif token["close"] and path:
            lists.get(path, []).append(stack.pop()[1])
        elif token.lastgroup:
            line = text.count("\n", 0, token.end()) + 1
            raise ValueError(f"line {line}: {shown(token[0].strip())} is out of place in GML.")
    if len(stack) > 1 or len(lists["graph"]) != 1:
        raise ValueError(
            "A GML file holds one `graph [ ... ]`, with every list closed: check that it is whole."
        )

    edges = [{0: "", 1: ""} | edge for edge in lists["graph/edge"]]
    listing = Listing("GML", edge_table(edges), label="label")
    listing.directed = direction(lists["graph"][0].get("directed", 0))
    linked = {*listing.cells(0), *listing.cells(1)}
    listing.declare(
        (node.get("id") or node.get("label", ""), {"label": node.get("name")} | node)
        for node in lists["graph/node"]
        if node.get("isGroup") != "1" or node.get("id") in linked  # yEd's boxes only group nodes
    )
    return listing
