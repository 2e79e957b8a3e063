"""Telling a file's format from its content, or else from the ending of its name."""

import re
from dataclasses import replace
from pathlib import Path

from . import delimited, files, frames, gml, market, markup, nodelink, pajek, workbook
from .listing import Listing
from .options import EVERY, Options

_COMMENTS = r"(?:[#%].*+\s*+)*+"
_EXPORT = "which knightlib cannot read: export it as GraphML or CSV"
# How each format starts.
_GRAPHS = {
    r"%+ ?MatrixMarket": market,
    r"<(\?xml|!--|!doctype|html\b|(\w+:)?(graphml|gexf)\b)": markup,
    rf"{_COMMENTS}(\w++[ \t]++\S.*+\s*+{_COMMENTS}){{0,20}}?graph\s*\[": gml,
    rf"{_COMMENTS}(.*+\s*+){{0,3}}?\*\s*(vertices|network)\b": pajek,
}
_JSON = r'\{\s*["}]|\[\s*[{\[]'
_ZEEK = r"#separator \\x09"
_NETWORKX_ADJACENCY = r"#.*\n# GMT .*\n#.*\n(?!.*\{)"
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
    r"nodedef>|dl\s+n\s*=": f"a GDF or UCINET file, {_EXPORT}",
    r"(?:c\b.*+\s*+)*+p [a-z]+ \d+ \d+\s": f"a DIMACS file, {_EXPORT}",
    rf"{_COMMENTS}(?:[^\s#%,;]++(?:[ \t].*+)?+\s++)++#[ \t]*+(?:\n\s*+(?!#)|\Z)": (
        f"a TGF file, {_EXPORT}. If it is an edge list, delete the line that holds only #"
    ),
}


def read(file: Path, options: Options) -> Listing:
    data, name = files.unpack(file)
    packed = file.stat().st_size
    if data.startswith(b"PK\3\4"):
        listing = workbook.read(data, packed, options)
    elif options.sheet:
        raise ValueError("This is not an Excel workbook: leave out the option sheet.")
    elif data.startswith(b"PAR1\x15"):
        listing = frames.read_parquet(data, packed, options)
    else:
        text, encoding = files.decode(data, options.encoding)
        listing = _read_text(text, Path(name.lower()).suffixes, options)
        listing.notes.append(f"The text was decoded as {encoding}.")
    if name != file.name:
        listing.notes.append(f"The file {name} was read from the archive.")
    return listing


def _read_text(text: str, endings: list[str], options: Options) -> Listing:
    text = re.sub(r"\A\s*+(```|//\s).*|```\s*+\Z", "", text)  # as when it was copied from a web page

    def starts(pattern: str) -> bool:
        return bool(re.match(rf"(?i)\s*+(?:{pattern})", text))

    for start, reader in _GRAPHS.items():
        if starts(start):
            if options.names_ends or options.header is not None:
                raise ValueError(
                    "This format already says where each edge starts and ends: "
                    "leave out the options source, target and header."
                )
            return reader.read(text)
    if starts(_JSON):
        return nodelink.read(text, options)
    if starts(_ZEEK):
        return delimited.read_zeek(text, options)
    for start, what in _UNREAD.items():
        if starts(start):
            raise ValueError(f"This is {what}.")
    sif = ".sif" in endings
    if not options.names_ends and (sif or ".adjlist" in endings or starts(_NETWORKX_ADJACENCY)):
        options = replace(options, target=EVERY, header=bool(options.header))
    return delimited.read(text, options, sif)
