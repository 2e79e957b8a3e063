"""GraphML and GEXF, of any version, streamed through Expat."""

import re
from array import array
from xml.parsers import expat

from . import limits
from .listing import BOTH_WAYS, UNSAID, Listing, Node, direction, shown

_YED_LABELS = ("NodeLabel", "Label.Text")


def read(text: str) -> Listing:
    """The parser calls `start` and `end` at each element, and they fill the listing."""
    parser = expat.ParserCreate()
    listing = Listing("", directions=array("b"))
    nodes: list[Node] = []
    boxes: list[str] = []
    names: dict[tuple[str, str], str] = {}  # of the attributes, by "node" or "edge" and key
    path: list[str] = []  # the tags of the open elements
    open_nodes: list[dict[str, str]] = []  # the attributes of each
    open_graphs: list[int] = []  # the direction of each
    pieces: list[str] = []  # of the text in an element
    scope = key = ""  # of the attribute that was last declared or given
    has_graph = False

    def error(problem: str) -> ValueError:
        return ValueError(f"Line {parser.CurrentLineNumber}: {problem}.")

    def doctype(name: str, system: object, public: object, has_definitions: int) -> None:
        if has_definitions:
            raise error("entity definitions are refused, since they can expand endlessly. Delete the DOCTYPE")

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal scope, key, has_graph
        get = attributes.get
        if path and ":" in path[0]:
            tag = tag.removeprefix(path[0].partition(":")[0] + ":")
        path.append(tag)
        limits.check("levels of nesting", len(path))
        if not listing.format:
            listing.format = {"graphml": "GraphML", "gexf": "GEXF"}.get(tag.rpartition(":")[2].lower(), "")
            if not listing.format:
                raise error(f"the document is {shown(tag)}, not a network. Give GraphML or GEXF")
        elif tag == "edge" and open_graphs:
            listing.add(get("source"), get("target"), parser.CurrentLineNumber)
            listing.directions.append(inherited(get("directed") or get("type")))
            if "weight" in attributes:
                listing.put("weight", attributes["weight"])
        elif tag in ("data", "default") or tag.endswith(_YED_LABELS):
            key = get("key", key)
            pieces.clear()
            parser.CharacterDataHandler = pieces.append
        elif tag == "attvalue":
            store(path[-3:], get("for") or get("id", ""), get("value", ""))
        elif tag == "node" and open_graphs:
            if not (node := get("id")):
                raise error("a node needs an id")
            open_nodes.append({"label": attributes["label"]} if "label" in attributes else {})
            nodes.append((node, open_nodes[-1]))
            if "yfiles.foldertype" in attributes:
                boxes.append(node)
        elif tag in ("key", "attribute"):
            key = get("id", "")
            if tag == "key":
                scope = get("for", "all")
            # NetworkX writes one key for an attribute's ints and another for its floats, so go by the name.
            for owner in ("node", "edge") if scope == "all" else (scope,):
                names[owner, key] = get("attr.name") or get("title") or key
            if listing.format == "GEXF" and key == "weight":  # Gephi's, for a weight that changes
                names[scope, key] = "weight"
        elif tag == "attributes":
            scope = get("class", "")
        elif tag == "graph":
            if has_graph and not open_graphs:
                raise error("a second graph starts. Save each graph in its own file")
            has_graph = True
            open_graphs.append(inherited(get("edgedefault") or get("defaultedgetype")))
        elif tag == "hyperedge":
            raise error("hyperedges cannot be read. Replace this one with ordinary edges")

    def end(_: str) -> None:
        tag = path.pop()
        if tag in ("data", "default") or tag.endswith(_YED_LABELS):
            parser.CharacterDataHandler = None
            value = "".join(pieces)
            pieces.clear()
            if tag == "data":
                store(path[-1:], key, value)
            elif tag == "default":
                if value and scope != "node" and (name := names.get(("edge", key))):
                    listing.column(name).default = value
            elif open_nodes and value.strip() and "edge" not in path:
                open_nodes[-1].setdefault("label", " ".join(value.split()))
        elif tag == "node" and open_graphs:
            open_nodes.pop()
        elif tag == "graph":
            open_graphs.pop()

    def inherited(word: str | None) -> int:
        """The direction as it is said, or else as in the graph around it, or else as the format has it."""
        if word:
            return direction(word, f"Line {parser.CurrentLineNumber}")
        if open_graphs:
            return open_graphs[-1]
        return BOTH_WAYS if listing.format == "GEXF" else UNSAID

    def store(parents: list[str], key: str, value: str) -> None:
        if "edge" in parents and listing.places:
            listing.put(names.get(("edge", key), key), value)
        elif "node" in parents and open_nodes and value.strip():
            name = names.get(("node", key), key)
            if listing.format == "GraphML" or name not in open_nodes[-1]:
                open_nodes[-1][name] = value.strip()

    parser.buffer_text = True
    parser.StartDoctypeDeclHandler = doctype
    parser.StartElementHandler = start
    parser.EndElementHandler = end
    # Expat allows nothing before the declaration, which is of no more use once the text is decoded.
    body = re.sub(r"\A\s*+(<\?xml\s[^<>]*+>)?", lambda head: "\n" * head[0].count("\n"), text)
    try:
        parser.Parse(body, True)
    except expat.ExpatError as fault:
        raise ValueError(
            f"Line {fault.lineno} is not well-formed XML ({expat.ErrorString(fault.code)}): "
            "correct it or export the file again."
        ) from None
    labels = {}
    if listing.format == "GEXF":
        labels = {node: values.get("label") for node, values in nodes}
        weight = listing.column("weight")
        weight.default = weight.default or "1"
    elif all(re.fullmatch(r"n\d+", node) for node, _ in nodes):
        # GraphML's ids are the names, except that igraph numbers them and keeps the names as data.
        labels = {node: values.get("name") for node, values in nodes}
    listing.declare(nodes, labels, boxes)
    return listing
