"""GML: nested lists of keys and values."""

import re

from . import limits
from .listing import Listing, Node, direction, shown, unescaped

_TOKEN = re.compile(
    r"""(?:\s++|\#.*+)*+(?:
        (?P<key>[A-Za-z_][\w.-]*+) \s*+ (?: (?P<open>\[) | (?P<value>"[^"]*+"|[^\s\[\]"]++) )
        | (?P<close>\]) | (?P<stray>\S+) | \Z
    )""",
    re.VERBOSE,
)


def read(text: str) -> Listing:
    def describe(offset: int) -> str:
        return f"Line {text.count(chr(10), 0, offset) + 1}"

    listing = Listing("GML", describe=describe)
    nodes: list[Node] = []
    labels = {}
    stack: list[tuple[str, int, dict[str, str]]] = [("", 0, {})]
    graph = None
    for token in _TOKEN.finditer(text):
        kind = token.lastgroup
        if kind == "value":
            stack[-1][2][token["key"]] = unescaped(token["value"].strip('"'))
        elif kind == "open":
            stack.append((token["key"].lower(), token.start("key"), {}))
            limits.check("levels of nesting", len(stack) - 1)
        elif kind == "close" and len(stack) > 1:
            name, offset, written = stack.pop()
            values = {key.lower(): value for key, value in written.items()}
            if len(stack) == 2 and name == "edge":
                listing.add(values.pop("source", ""), values.pop("target", ""), offset)
                for key, value in written.items():
                    if key.lower() in values:  # Case counts only in an edge that has both P and p.
                        listing.put(key if key.lower() in written else key.lower(), value)
            elif len(stack) == 2 and name == "node":
                label = values.get("label") or values.get("name")
                node = values.pop("id", "") or label or f"node {len(nodes) + 1}"
                nodes.append((node, values))
                labels[node] = label
            elif len(stack) == 1 and name == "graph":
                if graph is not None:
                    raise ValueError(
                        f"{describe(offset)}: a second graph starts. Save each graph in its own file."
                    )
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
    listing.directions = direction(graph.get("directed", 0), "The key `directed`")
    listing.declare(nodes, labels, [key for key, values in nodes if values.get("isgroup") == "1"])
    return listing
