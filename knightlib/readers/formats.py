"""Telling a file's format from its content, or else from the ending of its name."""

import re
from pathlib import Path

from . import adjacency, frames, gml, market, markup, nodelink, pajek, table, text, workbook
from .listing import Listing
from .options import EVERY, Options
from .unpack import unpack

_COMMENTS = r"(?:[#%].*+\s*+)*+"
_UNREAD = {
    r"version https://git-lfs\.": "a Git LFS pointer, not the data: fetch the file with `git lfs pull`",
    r"(?:(?://.*+|#.*+|/\*(?s:.*?)\*/)\s*+)*+(strict\s++)?(di)?graph\b[^\n,;{]*+\s*+\{": (
        "a DOT file, which knightlib cannot read: open it with networkx.nx_pydot.read_dot, "
        "and use Network.from_networkx"
    ),
    r"(?:;.*+\s*+)*+\[(TITLE|JUNCTIONS|RESERVOIRS|TANKS|PIPES|OPTIONS)\]": (
        "an EPANET file, which knightlib cannot read: open it with WNTR, "
        "and give its to_graph() to Network.from_networkx"
    ),
    r"nodedef>|dl\s+n\s*=": "a GDF or UCINET file, which knightlib cannot read: export it as GraphML or CSV",
}
_BY_START = {
    r"%+ ?MatrixMarket": ".mtx",
    r"<(\?xml|!--|!doctype|html\b|(\w+:)?(graphml|gexf)\b)": ".graphml",
    r'\{\s*["}]|\[\s*[{\[]': ".json",
    r"#separator \\x09 *\n": "zeek",
    rf"{_COMMENTS}(\w++[ \t]++\S.*+\s*+{_COMMENTS}){{0,20}}?graph\s*\[": ".gml",
    rf"{_COMMENTS}(.*+\s*+){{0,3}}?\*\s*(vertices|network)\b": "pajek",
    r"#.*\n# GMT .*\n#.*\n(?!.*\{)": ".adjlist",  # as NetworkX writes it
}
_SELF_DESCRIBING = {".mtx": market, ".graphml": markup, ".gexf": markup, ".gml": gml, "pajek": pajek}


def read(file: Path, options: Options) -> Listing:
    content = unpack(file)
    if content.workbook:
        return workbook.read(content, options)
    if options.sheet:
        raise ValueError("This is not an Excel workbook: leave out the option sheet.")
    if content.data.startswith(b"PAR1\x15"):
        return frames.read_parquet(content, options)
    name = content.name
    body, doubts = text.decode(content.data)
    del content
    listing = _read_text(body, Path(name.lower()).suffix, options)
    listing.doubts[:0] = doubts
    if not file.name.startswith(name):
        listing.notes.insert(0, f"The file {name} was read from the archive.")
    return listing


def _read_text(body: str, ending: str, options: Options) -> Listing:
    head = body.lstrip()[:100_000]
    starts = _BY_START | _UNREAD
    kind = next((starts[start] for start in starts if re.match(start, head, re.IGNORECASE)), None)
    if kind in _UNREAD.values():
        raise ValueError(f"This is {kind}.")
    kind = kind or ending.replace(".mtx", "")  # without its banner, such a file is an edge list
    if kind in _SELF_DESCRIBING:
        if options.names_ends or options.header is not None:
            raise ValueError(
                "This format already says where each edge starts and ends: "
                "leave out the options source, target and header."
            )
        return _SELF_DESCRIBING[kind].read(body)
    if kind in (".json", ".jsonl", ".ndjson", ".cyjs"):
        return nodelink.read(body, options)
    if kind == "zeek":
        return frames.read_zeek(body, options)
    if options.target == EVERY or kind in (".adjlist", ".sif") and not options.names_ends:
        return adjacency.read(body, options, sif=kind == ".sif")
    return table.read(body, options)
