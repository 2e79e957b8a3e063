"""From a listing to the Network: self-loops, direction and repeated edges."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ..model.network import RULES, Network, interval, interval_note
from . import headings, nodes, values
from .listing import KINDS, Listing, direction
from .options import Options

_ENDS = ["source", "target"]
_EDGE = [*_ENDS, "contacts", "p", "low", "high"]


def assemble(listing: Listing, options: Options, name: str) -> Network:
    labels, names, links = nodes.resolve(listing, options)
    loops = links.source == links.target
    if loops.any():
        listing.notes.append(f"Self-loops ({loops.sum():,}) were dropped, but their nodes were kept.")
    links = values.attach(listing, options, links[~loops].reset_index(drop=True))
    if links.empty and (listing.is_text or listing.is_table):
        raise ValueError("There is no edge between two different nodes: check the file, and the options.")

    one_way = _one_way(listing, options, links)
    listing.notes.append(
        f"Of the edges listed, {one_way.sum():,} were read as directed and {np.sum(~one_way):,} as "
        "undirected. An undirected edge counts once in each direction."
    )
    arcs = pd.concat([links, _reversed(links[~one_way])], ignore_index=True)
    arcs["pair"] = arcs.source * len(labels) + arcs.target
    if options.repeats is None and listing.is_table and not arcs.pair.is_unique:
        _refuse_repeats(listing, arcs[: len(links)], arcs)
    if options.has_contacts:
        arcs = _combined(arcs, arcs.pair if options.repeats == "combine" else arcs.index, options.adjust)
        listing.notes.append("An edge infects if any of its contacts does.")
    # Of repeats, the one with the highest p is kept, and then the one with the widest interval.
    repeated = arcs[arcs.pair.duplicated(keep=False)]
    ranked = repeated.sort_values(["p", "high", "low"], ascending=[False, False, True])
    arcs = arcs.drop(ranked.index[ranked.pair.duplicated()])
    if len(repeated):
        listing.notes.append(
            f"Edges that are listed more than once ({repeated.pair.nunique():,}) count once, "
            "with their highest probability."
        )

    network = Network.from_arcs(
        labels,
        arcs.source,
        arcs.target,
        p=options.p if options.p in RULES else arcs.p,
        low=arcs.low,
        high=arcs.high,
        adjust=options.adjust,
        rng=options.rng,
        name=name,
        names=names,
    )
    summary = f"Read as {listing.format}: {network.n:,} nodes and {network.m:,} directed edges."
    return replace(network, notes=(summary, *listing.notes, interval_note(network)))


def _reversed(links: pd.DataFrame) -> pd.DataFrame:
    return links.rename(columns={"source": "target", "target": "source"})


def _is_symmetric(links: pd.DataFrame, columns: list[str]) -> bool:
    """Whether each link is also listed the other way, with the same values in these columns."""
    both = pd.concat([links, _reversed(links)])
    return bool(both.duplicated(columns).iloc[len(links) :].all())


def _one_way(listing: Listing, options: Options, links: pd.DataFrame) -> np.ndarray:
    """For each link, whether it is directed."""
    stated = True if listing.symmetric else options.directed
    said = pd.Series(listing.directed if stated is None else stated, range(len(listing.rows)), object)
    for i, heading in listing.others().items():
        name = headings.key(heading)
        if stated is None and listing.is_table and name in ("directed", "direction", "type", "edgetype"):
            meaning = direction if name == "directed" else KINDS.get  # A type of 1 says nothing.
            own = pd.Series([meaning(str(cell).lower()) for cell in listing.cells(i)], dtype=object)
            said = pd.Series(np.where(own.isna(), said, own))
    said = said.iloc[links.row]

    unsaid = said.isna().to_numpy()
    if unsaid.any() and (options.repeats == "combine" or not _is_symmetric(links[unsaid], _ENDS)):
        raise ValueError(
            f"Nothing says whether edges go one way only ({listing.at(links.row[unsaid].min())}). "
            "If they do, give directed=True. If they go both ways, give directed=False."
        )
    one_way = unsaid | said.to_numpy(bool)
    if listing.unordered and not _is_symmetric(links[one_way], _EDGE):
        source, target = map(listing.option, listing.ends)
        raise ValueError(
            f"The headings do not say which end is the source. If edges go as in "
            f"{listing.at(links.row.min())}, give source={source} and target={target}. "
            f"If they go the other way, give source={target} and target={source}."
        )
    return one_way


def _refuse_repeats(listing: Listing, listed: pd.DataFrame, arcs: pd.DataFrame) -> None:
    """An undirected edge that is listed once each way is no repeat, unless its two rows disagree."""
    distinct = arcs.drop_duplicates(_EDGE)
    for row in [*listed.row[listed.pair.duplicated()], *distinct.row[distinct.pair.duplicated()]]:
        raise ValueError(
            f"{listing.at(row)} repeats an edge. If each row is a contact that can infect, give "
            "repeats='combine'. To count the edge once, with its highest probability, give repeats='highest'."
        )


def _combined(arcs: pd.DataFrame, groups: pd.Series | pd.Index, adjust: float) -> pd.DataFrame:
    """One edge for each group, with the probability 1 - ∏ (1 - p)^contacts.

    The ends of an interval are combined in the same way, for an edge on any of whose rows they are given.
    """
    _, first, group = np.unique(groups, return_index=True, return_inverse=True)

    def together(chances: np.ndarray) -> np.ndarray:
        with np.errstate(divide="ignore"):
            return 0 - np.expm1(np.bincount(group, arcs.contacts * np.log1p(-chances)))

    combined = arcs.iloc[first].assign(p=together(arcs.p))
    for end, chances in zip(("low", "high"), interval(arcs.p, adjust, arcs.low, arcs.high), strict=True):
        given = np.bincount(group, arcs[end].notna())
        combined[end] = np.where(given, together(chances), np.nan)
    return combined
