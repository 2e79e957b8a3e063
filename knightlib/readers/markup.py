"""GraphML and GEXF, of any version, streamed through Expat."""

import re
from array import array
from xml.parsers import expat

from . import limits
from .listing import BOTH_WAYS, UNSAID, Listing, Node, direction, shown


def read(text: str) -> Listing:
    # Expat allows nothing before the declaration, which is of no more use once the text is decoded.
    body = re.sub(r"\A\s*+(<\?xml\s[^<>]*+>)?", lambda start: "\n" * start[0].count("\n"), text)
    reader = _Reader()
    try:
        reader.parser.Parse(body, True)
    except expat.ExpatError as error:
        raise ValueError(
            f"Line {error.lineno} is not well-formed XML ({expat.ErrorString(error.code)}): "
            "mend it or export the file again."
        ) from None
    listing = reader.listing
    nodes = reader.nodes
    # GraphML's ids are the names, except that igraph numbers them and keeps the names as data.
    by = "label" if listing.format == "GEXF" else "name" * all(re.fullmatch(r"n\d+", key) for key, _ in nodes)
    listing.declare(nodes, [values.get(by) for _, values in nodes] if by else (), reader.boxes)
    if listing.format == "GEXF":
        weight = listing.column("weight")
        weight.default = weight.default or "1"
    return listing


class _Reader:
    def __init__(self) -> None:
        self.listing = Listing("", directions=array("b"))
        self.nodes: list[Node] = []
        self.open_nodes: list[dict[str, str]] = []  # the attributes of each
        self.boxes: list[str] = []
        self.names: dict[tuple[str, str], str] = {}  # of the attributes, by "node" or "edge" and key
        self.path: list[str] = []
        self.defaults: list[int] = []  # the direction of each open graph
        self.graphs = 0
        self.scope = self.key = ""
        self.pieces: list[str] = []
        self.parser = expat.ParserCreate()
        self.parser.buffer_text = True
        self.parser.StartDoctypeDeclHandler = self.doctype
        self.parser.StartElementHandler = self.root
        self.parser.EndElementHandler = self.end

    def error(self, problem: str) -> ValueError:
        return ValueError(f"Line {self.parser.CurrentLineNumber}: {problem}.")

    def doctype(self, name: str, system: object, public: object, has_definitions: int) -> None:
        if has_definitions:
            raise self.error(
                "entity definitions can expand without limit and are refused. Delete the DOCTYPE"
            )

    def root(self, tag: str, attributes: dict[str, str]) -> None:
        self.listing.format = {"graphml": "GraphML", "gexf": "GEXF"}.get(tag.rpartition(":")[2].lower(), "")
        if not self.listing.format:
            raise self.error(f"the document is {shown(tag)}, not a network. Give GraphML or GEXF")
        self.path.append(tag)
        self.parser.StartElementHandler = self.start

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        path = self.path
        listing = self.listing
        get = attributes.get
        if ":" in tag and (":" in path[0] and tag.partition(":")[0] == path[0].partition(":")[0]):
            tag = tag.partition(":")[2]
        path.append(tag)
        limits.check("levels of nesting", len(path), limits.NESTING)
        if tag == "edge" and self.defaults:
            listing.add(get("source"), get("target"), self.parser.CurrentLineNumber)
            listing.directions.append(self.direction(get("directed") or get("type")))
            if "weight" in attributes:
                listing.put("weight", attributes["weight"])
        elif tag in ("data", "default") or tag.endswith(("NodeLabel", "Label.Text")):
            self.key = get("key", self.key)
            self.pieces.clear()
            self.parser.CharacterDataHandler = self.pieces.append
        elif tag == "attvalue":
            self.store(path[-3:], get("for") or get("id", ""), get("value", ""))
        elif tag == "node" and self.defaults:
            if not get("id"):
                raise self.error("a node needs an id")
            self.open_nodes.append({"label": attributes["label"]} if "label" in attributes else {})
            self.nodes.append((attributes["id"], self.open_nodes[-1]))
            if "yfiles.foldertype" in attributes:
                self.boxes.append(attributes["id"])
        elif tag in ("key", "attribute"):
            self.key = get("id", "")
            self.scope = get("for", "all") if tag == "key" else self.scope
            # NetworkX writes one key for an attribute's ints and another for its floats, so go by the name.
            for scope in ("node", "edge") if self.scope == "all" else (self.scope,):
                self.names[scope, self.key] = get("attr.name") or get("title") or self.key
            if listing.format == "GEXF" and self.key == "weight":  # Gephi's, for a weight that changes
                self.names[self.scope, self.key] = "weight"
        elif tag == "attributes":
            self.scope = get("class", "")
        elif tag == "graph":
            self.graphs += not self.defaults
            if self.graphs > 1:
                raise self.error("a second graph starts. Keep one graph to a file")
            self.defaults.append(self.direction(get("edgedefault") or get("defaultedgetype")))
        elif tag == "hyperedge":
            raise self.error("a hyperedge is no arc. Replace it by edges")

    def end(self, _: str) -> None:
        tag = self.path.pop()
        if tag in ("data", "default") or tag.endswith(("NodeLabel", "Label.Text")):
            self.parser.CharacterDataHandler = None
            value = "".join(self.pieces)
            self.pieces.clear()
            if tag == "data":
                self.store(self.path[-1:], self.key, value)
            elif tag == "default":
                if value and self.scope != "node" and (name := self.names.get(("edge", self.key))):
                    self.listing.column(name).default = value
            elif self.open_nodes and value.strip() and "edge" not in self.path:  # yEd's
                self.open_nodes[-1].setdefault("label", " ".join(value.split()))
        elif tag == "node" and self.defaults:
            self.open_nodes.pop()
        elif tag == "graph":
            self.defaults.pop()

    def direction(self, word: str | None) -> int:
        """As it is said, or else as in the graph around it, or else as the format has it."""
        if word:
            return direction(word, f"Line {self.parser.CurrentLineNumber}")
        if self.defaults:
            return self.defaults[-1]
        return BOTH_WAYS if self.listing.format == "GEXF" else UNSAID

    def store(self, parents: list[str], key: str, value: str) -> None:
        if "edge" in parents and self.listing.places:
            self.listing.put(self.names.get(("edge", key), key), value)
        elif "node" in parents and self.open_nodes and value.strip():
            name = self.names.get(("node", key), key)
            if self.listing.format == "GraphML" or name not in self.open_nodes[-1]:
                self.open_nodes[-1][name] = value.strip()
