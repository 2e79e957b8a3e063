"""From what a file lists to a Network: labels, direction, self-loops and repeated arcs."""

import unicodedata
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from ..model.checks import Array, Rng
from ..model.network import Network
from . import limits, probabilities
from .listing import BOTH_WAYS, ONE_WAY, UNSAID, WHOLE, Listing


def assemble(
    listing: Listing, name: str, p: float | int | str | None, directed: bool | None, adjust: float, rng: Rng
) -> Network:
    labels = _labels(listing)
    u, v = np.asarray(listing.sources, dtype=np.int64), np.asarray(listing.targets, dtype=np.int64)
    limits.check("arcs", len(u), limits.ROWS)
    proper = u != v
    both = _both_ways(listing, directed)
    values = probabilities.choose(listing, p, adjust, proper)
    if loops := len(u) - np.count_nonzero(proper):
        listing.doubts.append(f"Self-loops were dropped and their nodes kept: {loops:,}.")

    forward, backward = np.flatnonzero(proper), np.flatnonzero(proper & both)
    rows = np.concatenate([forward, backward])
    keys = np.concatenate([u[forward] * len(labels) + v[forward], v[backward] * len(labels) + u[backward]])
    per_row = {what: column for what, column in values.items() if isinstance(column, np.ndarray)}
    kept = _without_repeats(listing, keys, rows, per_row)
    values |= {what: column[rows[kept]] for what, column in per_row.items()}
    sources, targets = np.divmod(keys[kept], len(labels))
    if not len(kept):
        listing.doubts.append("The network has no arcs.")
    summary = f"Read as {listing.format}: {len(labels):,} nodes and {len(kept):,} arcs."
    notes = [summary, *listing.notes, *listing.doubts]
    return Network.from_arcs(
        labels, sources, targets, adjust=adjust, rng=rng, name=name, notes=notes, **values
    )


def _labels(listing: Listing) -> Sequence[Hashable]:
    labels: Any = list(listing.index) if listing.labels is None else listing.labels
    if not limits.check("nodes", len(labels), limits.NODES):
        raise ValueError("The file lists no nodes: a game needs at least one.")
    if not isinstance(labels, range) and all(map(WHOLE.fullmatch, labels)):
        return list(map(int, labels))
    if not isinstance(labels, range):
        _look_alikes(listing, labels)
    return labels


def _look_alikes(listing: Listing, labels: Sequence[str]) -> None:
    """Names stay as written, but two that differ only in their spaces or in Unicode form deserve a word."""
    whole = "|".join(labels)
    if whole.isascii() and whole.isprintable() and not any(x in f"|{whole}|" for x in ("  ", " |", "| ")):
        return
    seen: dict[str, str] = {}
    for label in labels:
        twin = seen.setdefault(" ".join(unicodedata.normalize("NFKC", label).split()), label)
        if twin != label:
            listing.doubts.append(f"{twin[:80]!a} and {label[:80]!a} look alike but were read as two nodes.")
            return


def _both_ways(listing: Listing, directed: bool | None) -> Array:
    """For each row, whether it stands for two arcs."""
    said = np.broadcast_to(np.asarray(listing.directions), len(listing.sources))
    one, two, unsaid = (int(np.count_nonzero(said == way)) for way in (ONE_WAY, BOTH_WAYS, UNSAID))
    if directed is None or listing.symmetric:
        if one and two:
            listing.notes.append(f"The file has {one:,} directed arcs and {two:,} edges that go both ways.")
        elif one or two:
            kind = "directed." if one else "undirected, so each edge is two arcs."
            listing.notes.append(f"The file says that it is {kind}")
        if unsaid:
            which = "it is" if unsaid == len(said) else f"{unsaid:,} of its rows are"
            listing.doubts.append(
                f"The file does not say whether {which} directed, and was read as directed: "
                "give directed=True or directed=False."
            )
        return said == BOTH_WAYS
    listing.notes.append(
        "It is directed, as given." if directed else "It is undirected, as given, so each edge is two arcs."
    )
    if two if directed else one:
        kind = "undirected" if directed else "directed"
        listing.doubts.append(f"directed={directed} overrides the file, which has {kind} edges.")
    return np.full(len(said), not directed)


def _without_repeats(listing: Listing, keys: Array, rows: Array, per_row: dict[str, Array]) -> Array:
    """Which arcs to keep: of repeats, the one with the highest p, and then the widest interval."""
    order = np.argsort(keys)
    again = np.diff(keys[order], prepend=-1) == 0
    if again.any():
        ranks = [
            sign * per_row[what][rows]
            for what, sign in (("low", 1), ("high", -1), ("p", -1))
            if what in per_row
        ]
        repeated = again | np.roll(again, -1)
        part = order[repeated]
        order[repeated] = part[np.lexsort([rows[part], *(rank[part] for rank in ranks), keys[part]])]
        dropped = np.unique(rows[order[again]])
        differ = "p" in per_row and (again & (np.diff(ranks[-1][order], prepend=0) != 0)).any()
        rule = ", with the highest of their differing probabilities" if differ else ""
        listing.doubts.append(
            f"Repeated arcs count once{rule}. "
            f"Repeats dropped: {len(dropped):,}, starting at {listing.where(dropped[0]).lower()}."
        )
    return order[~again]
