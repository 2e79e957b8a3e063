"""A NetworkX graph of any kind."""

import networkx as nx

from ..model import checks
from .listing import BOTH_WAYS, ONE_WAY, Listing


def read(graph: nx.Graph) -> Listing:
    edges = list(graph.edges(data=True))
    listing = Listing(
        "a NetworkX graph",
        origin="graph",
        describe=lambda row: "The edge {!r} -> {!r}".format(*edges[row][:2]),
        directions=ONE_WAY if graph.is_directed() else BOTH_WAYS,
        index={node: i for i, node in enumerate(graph)},
        labels=list(map(checks.plain, graph)),
        attributes={node: {str(key): x for key, x in data.items()} for node, data in graph.nodes(data=True)},
    )
    for row, (u, v, data) in enumerate(edges):
        listing.link(listing.index[u], listing.index[v], row)
        for key, value in data.items():
            listing.put(str(key), value)
    return listing
