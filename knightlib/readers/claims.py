"""What the comments and first line of an edge list say about its direction and size."""

import re

import numpy as np

from . import limits
from .cells import Row
from .layout import Layout
from .listing import BOTH_WAYS, DIRECTIONS, ONE_WAY, UNSAID, WHOLE, Listing

_COUNT = r"([0-9][0-9,]{0,99})"
_SAYS = re.compile(
    r"\W*(?:(?:this is )?an? |(?:graph |network )?type\W+)?(un)?directed\b(?:\W*[:=]\W*(\w+))?", re.IGNORECASE
)


def konect_kind(comments: list[str]) -> str:
    """ "sym", "asym" or "bip" for a KONECT file, else ""."""
    match = re.match(r"%\s*(sym|asym|bip)\b", comments[0]) if comments else None
    return match[1] if match else ""


def direction(comments: list[str], titles: list[Row]) -> int:
    if kind := konect_kind(comments):
        return ONE_WAY if kind == "asym" else BOTH_WAYS
    for line in comments + [" ".join(row) for _, row in titles]:
        if match := _SAYS.match(line[:200]):
            denied = DIRECTIONS.get((match[2] or "").lower()) == BOTH_WAYS
            return BOTH_WAYS if bool(match[1]) != denied else ONE_WAY
    return UNSAID


def check_counts(listing: Listing, comments: list[str], layout: Layout, may_lead: bool) -> None:
    """Compare the counts in the header with the rows, and add the isolated nodes that they imply.

    With `may_lead`, the first row may turn out to be an "n m" line rather than an arc.
    """
    heading = "\n".join(comments)
    konect = re.search(r"^%\s*([0-9]{1,99})\s+([0-9]{1,99})\s+([0-9]{1,99})\s*$", heading, re.MULTILINE)
    nodes = re.search(rf"\b(?:nodes|vertices) ?[:=]\s*{_COUNT}", heading, re.IGNORECASE)
    edges = re.search(rf"\b(?:edges|arcs|links) ?[:=]\s*{_COUNT}", heading, re.IGNORECASE)
    if may_lead and layout.width == 2 and not (layout.counts or konect or nodes or edges):
        _leading_counts(listing, layout)
    if layout.counts:
        line, cells = layout.counts
        listing.doubts.append(
            f"Line {line} ({' '.join(cells)}) was taken for the numbers of nodes and edges: "
            "if it is an edge, give header=False."
        )
        _numbered(listing, int(cells[0]), int(cells[-1]))
    elif konect and konect_kind(comments) == "bip":
        listing.compare("edges", int(konect[1]), len(listing.sources))
        listing.compare("nodes", int(konect[2]) + int(konect[3]), len(listing.index))
    elif konect and konect[2] == konect[3]:
        _numbered(listing, int(konect[2]), int(konect[1]))
    else:
        if nodes:
            listing.compare("nodes", int(nodes[1].replace(",", "")), len(listing.index))
        if edges:
            _compare_edges(listing, int(edges[1].replace(",", "")))


def _compare_edges(listing: Listing, claimed: int) -> None:
    rows = len(listing.sources)
    both_listed = rows == 2 * claimed and sorted(listing.sources) == sorted(listing.targets)
    listing.compare("edges", claimed, claimed if both_listed else rows)


def _numbered(listing: Listing, n: int, m: int) -> None:
    """Nodes that are numbered 0 to n - 1, or 1 to n, exist even if no arc names them."""
    _compare_edges(listing, m)
    listing.compare("nodes", n, len(listing.index))
    if len(listing.index) < n and all(map(WHOLE.fullmatch, listing.index)):
        ids = list(map(int, listing.index))
        first = min(min(ids), 1)
        if first >= 0 and max(ids) < first + n:
            listing.doubts[-1] = (
                f"The header says {n:,} nodes, but the edges use only {len(ids):,}. The other numbers "
                f"from {first} to {first + n - 1} were kept as isolated nodes."
            )
            position = np.array(ids) - first
            listing.sources = position[listing.sources]
            listing.targets = position[listing.targets]
            listing.labels = range(first, first + n)


def _leading_counts(listing: Listing, layout: Layout) -> None:
    """In a table of two columns, "n m" looks like an arc. It is taken for counts where they fit the rest."""
    _, cells = layout.body[0]
    if not all(map(WHOLE.fullmatch, cells)):
        return
    n, m = map(int, cells)
    rows = len(listing.sources) - 1
    if not 0 < rows <= m:
        return
    every = list(listing.index)
    used, ends = np.unique_inverse([listing.sources[1:], listing.targets[1:]])
    names = [every[i] for i in used]
    ids = [int(name) for name in names if WHOLE.fullmatch(name)]
    in_range = len(ids) == len(names) <= n and min(ids) >= 0 and max(ids) <= n - (min(ids) == 0)
    exact = m == rows and (in_range or n == len(names))
    cut_short = in_range and m > max(rows, n + 1) and n <= 2 * len(names)
    absurd = in_range and n > limits.MOST["nodes"] and m > limits.MOST["edges"] and max(ids) <= 2 * rows
    if not (exact or cut_short or absurd):
        return
    listing.index = {name: i for i, name in enumerate(names)}
    listing.sources, listing.targets = ends
    del listing.places[0]
    layout.counts = layout.body[0]
