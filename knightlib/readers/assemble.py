"""From what an input lists to a Network: direction, self-loops and repeated arcs."""

from typing import Any

import numpy as np

from ..model.checks import Array
from ..model.network import Network
from . import nodes, probabilities, review
from .listing import BOTH_WAYS, ONE_WAY, UNSAID, Listing
from .options import Options

_MANY = 0.1  # the share of repeats from which rows look like contacts


def assemble(listing: Listing, name: str, options: Options) -> Network:
    links = nodes.resolve(listing, options)
    both = _both_ways(listing, options.directed)
    if loops := np.count_nonzero(links.sources == links.targets):
        listing.doubts.append(f"Self-loops were dropped and their nodes kept: {loops:,}.")
    live = np.zeros(len(both), bool)  # for each row, whether it gives an arc
    live[links.rows[links.sources != links.targets]] = True
    contacts = probabilities.contacts(listing, options, live)
    live &= contacts > 0
    values = probabilities.choose(listing, options, live)
    listing.doubts += review.doubts(listing, links, options, one_way=not both.any())

    n, (u, v, rows) = len(links.labels), links[2:]
    forward = live[rows] & (u != v)
    backward = forward & both[rows]
    rows = np.concatenate([rows[forward], rows[backward]])
    keys = np.concatenate([u[forward] * n + v[forward], v[backward] * n + u[backward]])
    if options.count is not None or options.repeats == "combine":
        arcs = keys if options.repeats == "combine" else np.arange(len(keys))
        kept, values = _combined(arcs, rows, values, contacts, options.adjust)
        if options.repeats == "combine":
            listing.notes.append(
                "Each row is a contact, and an arc's probability is that of all its contacts together."
            )
        keys, rows = keys[kept], rows[kept]
    else:
        values = {what: x[rows] if isinstance(x, np.ndarray) else x for what, x in values.items()}
    per_arc = {what: column for what, column in values.items() if isinstance(column, np.ndarray)}
    kept = _without_repeats(listing, keys, rows, per_arc)
    values |= {what: column[kept] for what, column in per_arc.items()}
    if not len(kept):
        listing.doubts.append("The network has no arcs.")
    notes = [
        f"Read as {listing.format}: {n:,} nodes and {len(kept):,} arcs.",
        *listing.notes,
        *listing.doubts,
    ]
    given: dict[str, Any] = {"adjust": options.adjust, "rng": options.rng, "name": name, "notes": notes}
    sources, targets = np.divmod(keys[kept], n)
    return Network.from_arcs(links.labels, sources, targets, names=links.names, **given, **values)


def _both_ways(listing: Listing, directed: bool | None) -> Array:
    """For each row, whether it stands for two arcs."""
    said, origin = np.broadcast_to(np.asarray(listing.directions), len(listing.sources)), listing.origin
    one, two, unsaid = (int(np.count_nonzero(said == way)) for way in (ONE_WAY, BOTH_WAYS, UNSAID))
    if directed is None or listing.symmetric:
        if one and two:
            listing.notes.append(
                f"The {origin} has {one:,} directed arcs and {two:,} edges that go both ways."
            )
        elif one or two:
            kind = "directed." if one else "undirected, so each edge is two arcs."
            listing.notes.append(f"The {origin} says that it is {kind}")
        if unsaid:
            which = "it is" if unsaid == len(said) else f"{unsaid:,} of its rows are"
            listing.doubts.append(
                f"The {origin} does not say whether {which} directed, and was read as directed: "
                "give directed=True or directed=False."
            )
        return said == BOTH_WAYS
    listing.notes.append(
        "It is directed, as given." if directed else "It is undirected, as given, so each edge is two arcs."
    )
    if two if directed else one:
        kind = "undirected" if directed else "directed"
        listing.doubts.append(f"directed={directed} overrides the {origin}, which has {kind} edges.")
    return np.full(len(said), not directed)


def _combined(
    arcs: Array, rows: Array, values: dict[str, Any], contacts: Array, adjust: float
) -> tuple[Array, dict[str, Any]]:
    """1 - ∏ (1 - p)^contacts over the rows of each arc, and where each arc first occurs.

    The ends of an interval are combined in the same way, for an arc on any of whose rows they are given.
    """
    _, first, arc = np.unique(arcs, return_index=True, return_inverse=True)
    p = np.broadcast_to(values["p"], len(contacts))[rows]
    reach = np.minimum(adjust, np.minimum(p, 1 - p))

    def together(chances: Array) -> Array:
        with np.errstate(divide="ignore"):
            return 0 - np.expm1(np.bincount(arc, contacts[rows] * np.log1p(-chances)))

    combined = {"p": together(p)}
    for what, usual in (("low", p - reach), ("high", np.minimum(p + reach, 1))):
        if what in values:
            given = ~np.isnan(ends := values[what][rows])
            combined[what] = np.where(np.bincount(arc, given), together(np.where(given, ends, usual)), np.nan)
    return first, combined


def _without_repeats(listing: Listing, keys: Array, rows: Array, per_arc: dict[str, Array]) -> Array:
    """Which arcs to keep: of repeats, the one with the highest p, and then the widest interval."""
    order = np.argsort(keys)
    again = np.diff(keys[order], prepend=-1) == 0
    if again.any():
        ranks = [
            sign * per_arc[what] for what, sign in (("low", 1), ("high", -1), ("p", -1)) if what in per_arc
        ]
        repeated = again | np.roll(again, -1)
        part = order[repeated]
        order[repeated] = part[np.lexsort([rows[part], *(rank[part] for rank in ranks), keys[part]])]
        dropped = np.unique(rows[order[again]])
        differ = "p" in per_arc and (again & (np.diff(ranks[-1][order], prepend=0) != 0)).any()
        rule = ", with the highest of their differing probabilities" if differ else ""
        remedy = " If each row is a contact, give repeats='combine', with p as the chance for one contact."
        listing.doubts.append(
            f"Repeated arcs count once{rule}. Repeats dropped: {len(dropped):,}, starting at "
            f"{listing.at(dropped[0])}.{remedy if again.mean() >= _MANY else ''}"
        )
    return order[~again]
