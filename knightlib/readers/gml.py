"""GML: nested lists of keys and values."""

import re

from . import limits
from .listing import BOTH_WAYS, DIRECTIONS, Listing, Node, shown, unescaped

_KEY, _VALUE = r"[A-Za-z_][\w.-]*+", r'"[^"]*+"|[^\s\[\]"]++'
_PAIR = re.compile(rf"({_KEY})\s*+({_VALUE})")
# A plain edge is matched whole, which makes reading three times as fast.
_TOKEN = re.compile(
    rf"""(?:\s++|\#.*+)*+(?:
        edge\s*+\[\s*+source\s++(?P<source>\d++)\s++target\s++(?P<target>\d++)
            (?P<edge>(?:\s++{_KEY}\s++(?:{_VALUE})){{0,50}}+)\s*+\]
        | (?P<open>{_KEY})\s*+\[ | (?P<key>{_KEY})\s*+(?P<value>{_VALUE})
        | (?P<close>\]) | (?P<stray>\S+) | \Z
    )""",
    re.VERBOSE,
)


def read(text: str) -> Listing:
    def describe(offset: int) -> str:
        return f"Line {text.count(chr(10), 0, offset) + 1}"

    listing = Listing("GML", describe=describe)
    nodes: list[Node] = []
    stack: list[tuple[str, int, dict[str, str]]] = [("", 0, {})]
    graph = None
    for token in _TOKEN.finditer(text):
        kind = token.lastgroup
        if kind == "edge":
            if len(stack) == 2:
                listing.add(token["source"], token["target"], token.start("source"))
                for key, value in _PAIR.findall(token["edge"]):
                    listing.put(key, value.strip('"'))
        elif kind == "value":
            stack[-1][2][token["key"].lower()] = unescaped(token["value"].strip('"'))
        elif kind == "open":
            stack.append((token["open"].lower(), token.start(kind), {}))
            limits.check("levels of nesting", len(stack) - 1, limits.NESTING)
        elif kind == "close" and len(stack) > 1:
            name, offset, values = stack.pop()
            if len(stack) == 2 and name == "edge":
                listing.add(values.pop("source", ""), values.pop("target", ""), offset)
                for key, value in values.items():
                    listing.put(key, value)
            elif len(stack) == 2 and name == "node":
                key = values.pop("id", "") or values.get("label") or values.get("name")
                nodes.append((key or f"node {len(nodes) + 1}", values))
            elif len(stack) == 1 and name == "graph":
                if graph is not None:
                    raise ValueError(f"{describe(offset)}: a second graph starts. Keep one graph to a file.")
                graph = values
        elif kind:
            raise ValueError(
                f"{describe(token.start(kind))}: {shown(token[kind])} is out of place. "
                "GML is made of `key value` and `key [ ... ]`."
            )
    if len(stack) > 1:
        name, offset, _ = stack[-1]
        raise ValueError(
            f"{describe(offset)}: {shown(name)} is never closed. Check that the file is complete."
        )
    if graph is None:
        raise ValueError("There is no `graph [ ... ]`: a GML file needs one.")
    if "directed" not in graph:
        listing.notes.append("A GML graph without `directed 1` is undirected.")
    elif graph["directed"].lower() not in DIRECTIONS:
        raise ValueError(f"`directed` is {shown(graph['directed'])}: write 0 or 1.")
    listing.directions = DIRECTIONS.get(graph.get("directed", "").lower(), BOTH_WAYS)
    labels = [values.get("label") or values.get("name") for _, values in nodes]
    listing.declare(nodes, labels, [key for key, values in nodes if values.get("isgroup") == "1"])
    return listing
