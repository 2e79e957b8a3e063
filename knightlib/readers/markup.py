"""GraphML and GEXF, of any version."""

import re
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from . import limits
from .listing import Listing, Record, direction, edge_table


def read(text: str) -> Listing:
    root = _parsed(text)
    is_gexf = root.tag == "gexf"
    if len(root.findall("graph")) != 1 or root.findall(".//hyperedge"):
        raise ValueError("This XML is not a network in GraphML or GEXF, with one graph and no hyperedges.")
    node_names, _ = _attributes(root, "node")
    edge_names, defaults = _attributes(root, "edge")
    if is_gexf:
        defaults.setdefault("weight", "1")
        edge_names["weight"] = "weight"  # Gephi's id for a weight that changes

    edges = []
    directed = []
    usual = False if is_gexf else None
    for graph in root.iter("graph"):  # A node may hold a graph of its own.
        if word := graph.get("edgedefault") or graph.get("defaultedgetype"):
            usual = direction(word)
        for edge in graph.findall("edge") + graph.findall("edges/edge"):
            values = _values(edge, edge_names, "weight")
            edges.append({0: edge.get("source", ""), 1: edge.get("target", ""), **defaults, **values})
            word = edge.get("directed") or edge.get("type")
            directed.append(direction(word) if word else usual)

    listing = Listing("GEXF" if is_gexf else "GraphML", edge_table(edges), directed=directed)
    linked = {*listing.cells(0), *listing.cells(1)}
    listing.declare(
        (node.get("id", ""), _values(node, node_names, "label"))
        for node in root.iter("node")
        if "yfiles.foldertype" not in node.attrib or node.get("id") in linked  # yEd's boxes only group nodes
    )
    if is_gexf:
        listing.label = "label"
    elif all(re.fullmatch(r"n\d+", node) for node in listing.nodes):
        listing.label = "name"  # igraph numbers the ids, and keeps the names as data
    return listing


def _parsed(text: str) -> Element:
    """The document, without the namespaces of its tags."""
    if "<!ENTITY" in text:
        raise ValueError("XML entity definitions are refused, since they can expand endlessly: delete them.")
    # Tags are compared without their namespaces. Dropping the main one here saves time.
    root = ElementTree.fromstring(re.sub(r' xmlns="[^"]*"', "", text.lstrip(), count=1))
    level = [root]
    depth = 0
    while level:
        depth = limits.check("levels of nesting", depth + 1)
        for element in level:
            if "}" in element.tag:
                element.tag = element.tag.rpartition("}")[2]
        level = [child for element in level for child in element]
    return root


def _attributes(root: Element, owner: str) -> tuple[Record, Record]:
    """The names of the attributes of nodes or of edges, by key, and their defaults, by name."""
    keys = [key for key in root.findall("key") if key.get("for", "all") in (owner, "all")]
    keys += root.findall(f"graph/attributes[@class='{owner}']/attribute")
    # NetworkX writes one key for an attribute's ints and another for its floats, so names can repeat.
    names = {key.get("id"): key.get("attr.name") or key.get("title") or key.get("id") for key in keys}
    return names, {names[key.get("id")]: key.findtext("default") for key in keys if key.findtext("default")}


def _values(item: Element, names: Record, own: str) -> Record:
    """The attributes of a node or an edge. GEXF writes one, `own`, in the tag itself."""
    values: Record = {}
    for child in item:
        if child.tag == "data" and len(child):  # yEd's drawing, which holds the label
            for part in child.iter():
                if part.tag.endswith(("NodeLabel", "Label.Text")) and part.text:
                    values.setdefault("label", " ".join(part.text.split()))
        elif child.tag == "data":
            values[names.get(child.get("key"), child.get("key"))] = child.text or ""
        elif child.tag == "attvalues":
            for part in child:
                key = part.get("for") or part.get("id")
                name = names.get(key, key)
                if values.setdefault(name, part.get("value")) != part.get("value"):
                    values[name] = "a value that changes over time"
    return {own: item.get(own)} | values if own in item.attrib else values
