"""From what an input lists to a Network: direction, self-loops and repeated edges."""

import numpy as np
import pandas as pd

from ..model.checks import Array
from ..model.network import RULES, Network, interval
from . import nodes, probabilities, review
from .listing import BOTH_WAYS, DIRECTIONS, UNSAID, Listing, shown
from .options import Options


def assemble(listing: Listing, name: str, options: Options) -> Network:
    links = nodes.resolve(listing, options)
    both = _both_ways(listing, options.directed)
    loops = links.source == links.target
    if loops.any():
        listing.doubts.append(
            f"Self-loops were dropped ({loops.sum():,} in all), but their nodes were kept. "
            f"The last one is at the node {shown(listing.labels[links.source[loops].iloc[-1]])}."
        )
    live = np.zeros(len(both), bool)  # for each row, whether it gives an arc
    live[links.row[~loops]] = True
    contacts = probabilities.contacts(listing, options, live)
    live &= contacts > 0
    values = probabilities.choose(listing, options, live).assign(contacts=contacts)

    arcs = links[live[links.row] & ~loops]
    mirrored = arcs[both[arcs.row]].rename(columns={"source": "target", "target": "source"})
    arcs = pd.concat([arcs, mirrored], ignore_index=True).join(values, on="row")
    arcs["pair"] = arcs.source * len(listing.labels) + arcs.target
    listing.doubts += review.doubts(listing, links, arcs, both, options)

    if options.repeats == "combine":
        arcs = _combined(arcs, arcs.pair, options.adjust)
        listing.notes.append(
            "Each row is a contact. An edge's probability is that at least one of its contacts infects."
        )
    elif options.count is not None:
        arcs = _combined(arcs, arcs.index, options.adjust)
    arcs = _without_repeats(listing, arcs)
    if arcs.empty:
        listing.doubts.append("The network has no edges.")
    summary = f"Read as {listing.format}: {len(listing.labels):,} nodes and {len(arcs):,} directed edges."
    return Network.from_arcs(
        listing.labels,
        arcs.source,
        arcs.target,
        p=options.p if options.p in RULES else arcs.p,
        low=arcs.low,
        high=arcs.high,
        adjust=options.adjust,
        rng=options.rng,
        name=name,
        notes=[summary, *listing.notes, *listing.doubts],
        names=listing.names,
    )


def _both_ways(listing: Listing, directed: bool | None) -> Array:
    """For each row, whether it stands for two arcs."""
    said = np.broadcast_to(listing.directions, len(listing.sources))
    both = said == BOTH_WAYS
    if directed is not None and not listing.symmetric:
        opposite = "undirected" if directed else "directed"
        if DIRECTIONS[opposite] in said:
            listing.doubts.append(
                f"directed={directed} overrides the {listing.origin}, which has {opposite} edges."
            )
        both[:] = not directed
    elif unsaid := np.count_nonzero(said == UNSAID):
        which = "it is" if unsaid == len(said) else f"{unsaid:,} of its rows are"
        listing.doubts.append(
            f"The {listing.origin} does not say whether {which} directed, and was read as directed: "
            "give directed=True or directed=False."
        )
    listing.notes.append(
        f"Of the edges listed, {np.sum(~both):,} were read as directed and {both.sum():,} as undirected. "
        "An undirected edge counts once in each direction."
    )
    return both


def _combined(arcs: pd.DataFrame, groups: pd.Series | pd.Index, adjust: float) -> pd.DataFrame:
    """One arc for each group, with the probability 1 - ∏ (1 - p)^contacts.

    The ends of an interval are combined in the same way, for an arc on any of whose rows they are given.
    """
    _, first, group = np.unique(groups, return_index=True, return_inverse=True)

    def together(chances: Array) -> Array:
        with np.errstate(divide="ignore"):
            return 0 - np.expm1(np.bincount(group, arcs.contacts * np.log1p(-chances)))

    combined = arcs.iloc[first].assign(p=together(arcs.p))
    for end, values in zip(("low", "high"), interval(arcs.p, adjust, arcs.low, arcs.high), strict=True):
        given = np.bincount(group, arcs[end].notna())
        combined[end] = np.where(given, together(values), np.nan)
    return combined


def _without_repeats(listing: Listing, arcs: pd.DataFrame) -> pd.DataFrame:
    """Of repeats, the one with the highest p is kept, and then the one with the widest interval."""
    repeated = arcs[arcs.pair.duplicated(keep=False)]
    if repeated.empty:
        return arcs
    ranked = repeated.sort_values(["p", "high", "low", "row"], ascending=[False, False, True, True])
    dropped = ranked[ranked.pair.duplicated()]
    listing.doubts.append(
        "Repeated edges count once, with their highest probability. "
        f"Repeats dropped: {dropped.row.nunique():,}, starting at {listing.at(dropped.row.min())}. "
        "If each row is a contact, give repeats='combine', with p as the probability for one contact."
    )
    return arcs.drop(dropped.index)
