"""A layout that is quick on networks of many thousands of nodes, where force-directed ones are not."""

from functools import lru_cache

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components, shortest_path
from scipy.spatial.distance import cdist

from ..model.checks import Array
from ..model.network import Network

_PIVOTS = 50
_MOST_REFINED = 1500
_STEPS = 60


@lru_cache(maxsize=1)  # a report draws its map at two widths
def layout(network: Network) -> tuple[Array, Array]:
    """The positions of the nodes to draw, and a spot for each, with the long side level.

    Distances on the page follow those in the network, by pivot scaling (Brandes and Pich, 2006). A network
    of up to _MOST_REFINED nodes is then refined by stress majorisation; of a larger one only the largest
    connected part is laid out. Nodes without edges are left out, and there must be an edge.
    """
    links = sparse.csr_array((np.ones(network.m), (network.sources, network.targets)), (network.n,) * 2)
    parts = connected_components(links, directed=False)[1]
    sizes = np.bincount(parts)
    shown = np.flatnonzero(sizes[parts] > 1)
    if len(shown) > _MOST_REFINED:
        shown = np.flatnonzero(parts == sizes.argmax())
    links = links[shown][:, shown]
    random = np.random.default_rng(0)
    refined = len(shown) <= _MOST_REFINED
    pivots = np.arange(len(shown)) if refined else random.choice(len(shown), _PIVOTS, replace=False)
    steps = shortest_path(links, directed=False, unweighted=True, indices=pivots).T
    steps[np.isinf(steps)] = steps[np.isfinite(steps)].max() + 1  # separate parts lie close, but apart
    squares = steps[:, random.permutation(len(pivots))[:_PIVOTS]] ** 2
    squares -= squares.mean(axis=0)
    squares -= squares.mean(axis=1, keepdims=True)
    axes, lengths, _ = np.linalg.svd(squares, full_matrices=False)
    spots = axes[:, :2] * np.sqrt(lengths[:2])
    spots *= steps.max() / np.ptp(spots[:, 0])
    spots += random.normal(0, 0.003 * steps.max(), spots.shape)  # twins would else share a spot
    if refined:
        spots = _relax(spots, steps)
    spots -= spots.mean(axis=0)
    return shown, spots @ np.linalg.eigh(spots.T @ spots)[1][:, ::-1]


def _relax(spots: Array, steps: Array) -> Array:
    """Move each node to where the others would have it, trusting the near ones most."""
    trust = np.divide(1, steps**2, out=np.zeros_like(steps), where=steps > 0)
    total = trust.sum(axis=1, keepdims=True)
    wanted = trust * steps
    for _ in range(_STEPS):
        push = wanted / np.maximum(cdist(spots, spots), 1e-9)
        moved = ((trust - push) @ spots + push.sum(axis=1, keepdims=True) * spots) / total
        spots = 0.2 * spots + 0.8 * moved
    return spots
