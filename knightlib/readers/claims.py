"""What the comments and the first line of an edge list say about its direction and size."""

import re

from .listing import Listing, Rows, direction, number
from .options import EVERY, Options

KONECT = re.compile(r"% *(sym|asym|bip)\b")
_DIRECTION = re.compile(
    r"(?im)^[^\w\n]*+(?:(?:this is )?an? |(?:graph |network )?type\W++)?(un)?directed\b(?: *+[:=] *+(\w+))?"
)
# As in "Nodes: 4 Edges: 5", or in KONECT's "% 5 4 4".
_NODES = re.compile(r"(?im)(?:\b(?:nodes|vertices) ?[:=] *+|^% *+\d++ ++(?=\d++ ++\d++$))(\d[\d,]{0,99})")
_EDGES = re.compile(r"(?im)(?:\b(?:edges|arcs|links) ?[:=] *+|^% *+(?=\d++ ++\d++ ++\d++$))(\d[\d,]{0,99})")


def is_claim(comment: str) -> bool:
    """Whether a comment states a direction or a number, and so is no header."""
    return bool(re.search(r"(?i)directed|\b(a?sym|bip|\d+)\b|[:=]", comment))


def leading_counts(rows: Rows, usual: int, options: Options) -> list[int]:
    """The numbers of nodes and edges, if the first row gives them as "n m" or "n n m"."""
    first, *rest = rows.values()
    if options.header is False or not rest or not re.fullmatch(r"\d+( \d+){1,3}", " ".join(first)):
        return []
    top = min(rows)
    n = int(first[0])
    m = int(first[-1])
    is_lists = options.target == EVERY
    if len(rest) <= n:
        # In METIS, line i after the counts lists the neighbours of node i. A third number announces weights.
        arcs = {(str(line - top), cell) for line, row in rows.items() if line > top for cell in row}
        is_weighted = is_lists and len(rest) == n and re.fullmatch("[01]{1,3}", "".join(first[2:3]))
        if is_weighted or all((v, u) in arcs for u, v in arcs):
            raise ValueError(
                "This is a METIS file, which knightlib cannot read: export it as GraphML or CSV."
            )

    listed = sum(len(row) - 1 for row in rest) if is_lists else len(rest)
    if m < listed / 2 or first[:-1] not in (first[:1], first[:1] * 2):
        return []
    ids = {cell for row in rest for cell in row[:2]}
    both_ways = listed == 2 * m and (is_lists or {row[:2] for row in rest} == {row[1::-1] for row in rest})
    cut_short = m > max(listed, n) and max(map(number, ids)) <= n
    if len(ids) > n or not (m == listed or both_ways or cut_short):
        return []
    if options.header is None and (is_lists or len(first) == usual):
        raise ValueError(
            f"line {top} ({' '.join(first)}) may be the numbers of nodes and edges. If it is, "
            "give header=True. If it is an edge, give header=False."
        )
    return [n, m]


def apply(listing: Listing, comments: str, counts: list[int]) -> None:
    """Take the direction that is stated, and compare the rows with the counts."""
    if kind := KONECT.match(comments):
        listing.directed = kind[1] == "asym"
        if kind[1] == "bip":  # Each side has its own numbers.
            for end, side in zip(listing.ends, ("left ", "right "), strict=True):
                listing.rows.iloc[:, end] = [cell and side + cell for cell in listing.cells(end)]
    elif said := _DIRECTION.search(comments):
        listing.directed = bool(said[1]) == (direction(said[2]) is False)  # as in "directed: false"

    stated = [int([*x.findall(comments), "0"][0].replace(",", "")) for x in (_NODES, _EDGES)]
    listing.claimed, edges = counts or stated
    if edges and (listed := sum(map(bool, listing.cells(max(listing.ends))))) < edges:
        raise ValueError(
            f"The header says {edges:,} edges, but the file lists {listed:,}: fetch the whole file. "
            "If it was cut on purpose, delete the line with the counts."
        )
