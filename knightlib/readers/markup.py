"""GraphML and GEXF, of any version, streamed through Expat."""

import re
from array import array
from xml.parsers import expat

from . import limits
from .listing import BOTH_WAYS, DIRECTIONS, UNSAID, Column, Listing, shown


def read(text: str) -> Listing:
    body = text.lstrip()  # Expat allows nothing before the declaration.
    reader = _Reader(text.count("\n", 0, len(text) - len(body)))
    try:
        reader.parser.Parse(body, True)
    except expat.ExpatError as error:
        raise ValueError(
            f"Line {error.lineno + reader.skipped} is not well-formed XML ({expat.ErrorString(error.code)}): "
            "mend it or export the file again."
        ) from None
    listing = reader.listing
    # GraphML's ids are the names, except that igraph numbers them and keeps the names as data.
    if listing.format == "GraphML" and not all(re.fullmatch(r"n\d+", key) for key, _ in reader.nodes):
        reader.nodes = [(key, None) for key, _ in reader.nodes]
    listing.name_nodes(reader.nodes)
    return listing


class _Reader:
    def __init__(self, skipped: int) -> None:
        self.skipped = skipped
        self.listing = Listing("", directions=array("b"))
        self.nodes: list[tuple[str, str | None]] = []
        self.path: list[str] = []
        self.defaults: list[int] = []  # the direction of each open graph
        self.graphs = 0
        self.scope = self.key = self.name_key = ""
        self.pieces: list[str] = []
        self.parser = expat.ParserCreate()
        self.parser.buffer_text = True
        self.parser.StartDoctypeDeclHandler = self.doctype
        self.parser.StartElementHandler = self.root
        self.parser.EndElementHandler = self.end

    def error(self, problem: str) -> ValueError:
        return ValueError(f"Line {self.parser.CurrentLineNumber + self.skipped}: {problem}.")

    def doctype(self, name: str, system: str | None, public: str | None, has_definitions: int) -> None:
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
        path, listing, get = self.path, self.listing, attributes.get
        if ":" in tag and (":" in path[0] and tag.partition(":")[0] == path[0].partition(":")[0]):
            tag = tag.partition(":")[2]
        path.append(tag)
        if len(path) > limits.NESTING:
            limits.check("levels of nesting", len(path), limits.NESTING)
        if tag == "edge" and self.defaults:
            listing.add(get("source"), get("target"), self.parser.CurrentLineNumber + self.skipped)
            said = get("directed") or get("type")
            listing.directions.append(self.direction(said) if said else self.defaults[-1])
            if "weight" in attributes:
                listing.put("weight", attributes["weight"])
        elif tag == "data" or tag == "default":
            self.key = get("key", self.key)
            self.pieces.clear()
            self.parser.CharacterDataHandler = self.pieces.append
        elif tag == "attvalue":
            if "edge" in path[-3:]:
                listing.put(get("for") or get("id", ""), get("value", ""))
        elif tag == "node" and self.defaults:
            if not get("id"):
                raise self.error("a node needs an id")
            self.nodes.append((attributes["id"], get("label")))
        elif tag == "key" or tag == "attribute":
            self.key, scope = get("id", ""), get("for", "all") if tag == "key" else self.scope
            name = get("attr.name") or get("title") or self.key
            if scope in ("edge", "all"):
                listing.columns[self.key] = Column(name, rows=[])
            elif scope == "node" and name == "name":
                self.name_key = self.key
        elif tag == "attributes":
            self.scope = get("class", "")
        elif tag == "graph":
            self.graphs += not self.defaults
            if self.graphs > 1:
                raise self.error("a second graph starts. Keep one graph to a file")
            said = get("edgedefault") or get("defaultedgetype")
            inherited = self.defaults[-1:] or [BOTH_WAYS if listing.format == "GEXF" else UNSAID]
            self.defaults.append(self.direction(said) if said else inherited[0])
        elif tag == "hyperedge":
            raise self.error("a hyperedge is no arc. Replace it by edges")

    def end(self, _: str) -> None:
        tag = self.path.pop()
        if tag == "data" or tag == "default":
            self.parser.CharacterDataHandler = None
            value, parent = "".join(self.pieces), self.path[-1]
            if tag == "default":
                if self.key in self.listing.columns and self.scope != "node":
                    self.listing.columns[self.key].default = value
            elif parent == "edge" and self.defaults:
                self.listing.put(self.key, value)
            elif parent == "node" and self.key == self.name_key and self.nodes:
                self.nodes[-1] = (self.nodes[-1][0], value.strip())
        elif tag == "graph":
            self.defaults.pop()

    def direction(self, word: str) -> int:
        if (found := DIRECTIONS.get(word.strip().lower())) is None:
            raise self.error(f"{shown(word)} is no direction. Write 'directed' or 'undirected'")
        return found
