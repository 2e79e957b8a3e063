"""Adjacency lists: a node, and then its neighbours. In Cytoscape's SIF, a kind of link comes between."""

from . import cells, headings
from .layout import header_evidence
from .listing import Listing, shown
from .options import Options


def read(text: str, options: Options, *, sif: bool = False, separator: str | None = None) -> Listing:
    bare = cells.without_comments(text)
    separator = separator or next((mark for mark in ("\t" if sif else "\t;,|") if mark in bare), " ")
    listing = Listing("SIF" if sif else "an adjacency list")
    start = options.source or 0
    rows = cells.filled_rows(bare, separator)
    sample = cells.sample(bare, separator)
    header: list[str] = []
    named = options.header or isinstance(start, str)
    if sample and not sif and (named or options.header is None and header_evidence(sample)):
        line, header = next(rows)
        (listing.notes if named else listing.doubts).append(
            f"Line {line} ({shown(header)}) was taken for a header: if it is not one, give header=False."
        )
    if isinstance(start, str):
        if len(found := headings.find(header, start)) != 1:
            raise ValueError(
                f"source={start!r} must match exactly one of the headings {shown(header)}. "
                "If there is no header, give the column's position."
            )
        start = found[0]
    for line, row in rows:
        node, *others = row[start:] or [""]
        if "{" in row[-1] or sif and len(others) == 1:
            raise ValueError(f"Line {line} is {shown(row)}, which is not a valid row of {listing.format}.")
        node = node.removesuffix(":")
        listing.index[node]
        for other in filter(None, others[sif:]):
            listing.add(node, other, line)
    return listing
