"""Networks to play on: SNAP's p2p-Gnutella09 of section 5, generated ones like it, and a tiny one."""

import gzip
import hashlib
import io
import os
import warnings
import zlib
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import platformdirs

from . import checks
from .checks import Array, Rng
from .files import write_atomically
from .network import RULES, Network, changed

__all__ = ["DataUnavailable", "cache_folder", "generated", "gnutella", "gnutella_like", "two_offices"]

_NAME = "p2p-Gnutella09"
_URL = f"https://snap.stanford.edu/data/{_NAME}.txt.gz"
_SHA256 = "217c71b9990c1137dd33544964be53d8277e8caa78c7331ced269dba73887409"
_NODES = 8114
_ARCS = 26013
_MOST_BYTES = 4_000_000  # The real file has a quarter of a million.
_TIMEOUT = 10.0
_EDGES = ("sources", "targets", "p", "low", "high")
_OFF = ("", "0", "false", "no", "off")  # every other value of KNIGHTLIB_OFFLINE forbids the download


class DataUnavailable(OSError):
    """A data set is not on this machine and cannot be downloaded. The message says how to supply it.

    Examples
    --------
    >>> import knightlib as kl
    >>> issubclass(kl.datasets.DataUnavailable, OSError)
    True
    """


class AbsentNetwork(Network):
    """Gnutella while its file is missing. It has everything of `outline` but the edges.

    Whenever those are asked for, it looks for the file again. Once that is found, it is an ordinary network.
    """

    outline: Network

    def __init__(self, outline: Network) -> None:
        known = {name: value for name, value in vars(outline).items() if name not in _EDGES}
        vars(self).update(known, outline=outline)

    def __getattr__(self, name: str) -> Array:
        if name not in _EDGES or self.variant is None:
            raise AttributeError(name)
        p, rng = self.variant
        found = gnutella(p=p, rng=rng)
        for factor in self.factors:
            found = found.scaled(factor)
        vars(self).update(vars(adjusted(found, self.adjust)), notes=self.notes)
        object.__setattr__(self, "__class__", Network)
        return getattr(self, name)

    def scaled(self, factor: float, *, adjust: float = 0.1) -> Network:
        return AbsentNetwork(self.outline.scaled(factor, adjust=adjust))

    def __repr__(self) -> str:
        return f"Network({self.name}: {self.n:,} nodes, but its file is missing)"

    def _repr_html_(self) -> str:
        return repr(self)


def adjusted(network: Network, adjust: float) -> Network:
    """The network with another `adjust`. An edge that has an interval of its own keeps it."""
    if isinstance(network, AbsentNetwork):
        return AbsentNetwork(adjusted(network.outline, adjust))
    other = changed(network, lambda p: p, adjust)
    return replace(network, low=other.low, high=other.high, adjust=other.adjust, notes=other.notes)


def cache_folder() -> Path:
    """Give the folder in which downloads and solved games are kept.

    Returns
    -------
    pathlib.Path
        The environment variable KNIGHTLIB_CACHE, or else the user's cache. It need not exist yet.

    Examples
    --------
    >>> import knightlib as kl
    >>> games = kl.datasets.cache_folder() / "games"  # where `sweep` keeps them
    """
    return Path(os.environ.get("KNIGHTLIB_CACHE") or platformdirs.user_cache_dir("knightlib")).expanduser()


def gnutella(
    *, p: float | str = "uniform", adjust: float = 0.1, rng: Rng = 0, missing: str = "raise"
) -> Network:
    """Load the network of the paper's experiment.

    It looks in the folder named by KNIGHTLIB_DATA, and then in `cache_folder()`. If the file is in neither,
    it is downloaded from SNAP, unless KNIGHTLIB_OFFLINE is set. Every copy is checked against a known hash.

    Parameters
    ----------
    p : {"uniform", "weighted-cascade"} or float, default "uniform"
        The edges' probabilities. "uniform" draws them from [0, 1), as in the paper. "weighted-cascade" is
        1 / the in-degree of the edge's target. A number is used for every edge. If the probabilities are not
        the paper's, the network's name says so.
    adjust : float, default 0.1
        The attacker can raise or lower a probability p by up to min(adjust, p, 1 - p).
    rng : int or numpy.random.Generator, default 0
        The source of randomness for the probabilities.
    missing : {"raise", "defer", "stand-in"}, default "raise"
        What to do if no valid copy is available. "defer" gives the network without its edges, which is enough
        to load published results. When the edges are needed it looks for the file again, and only then
        raises the error. "stand-in" gives `gnutella_like`, with a name that says that it is not the real
        network.

    Returns
    -------
    Network

    Raises
    ------
    DataUnavailable
        If no valid copy is available.

    Examples
    --------
    >>> import knightlib as kl
    >>> try:
    ...     net = kl.datasets.gnutella()
    ... except kl.datasets.DataUnavailable:
    ...     net = kl.datasets.gnutella_like()
    >>> net.n, net.m
    (8114, 26013)
    """
    checks.generator(rng)
    checks.one_of("missing", missing, ("raise", "defer", "stand-in"))
    draw = f", with rng={int(rng)}" if checks.is_number(rng) else ""  # type: ignore[arg-type]
    if not isinstance(p, str):
        p = checks.probability("p", p)
        reading = f", p = {p:g}"
        note = f"Every probability is {p}, which is not the paper's assumption."
    elif checks.one_of("p", p, RULES) == "uniform":
        reading = ""
        note = f"Probabilities were drawn uniformly from 0 to 1{draw}."
    else:
        reading = ", weighted cascade"
        note = "An edge's probability is 1 / the in-degree of its target. The paper does not assume that."
    notes = ["Gnutella on 9 August 2002, from SNAP.", note]
    options: dict[str, Any] = {"adjust": adjust, "rng": rng, "name": _NAME + reading, "notes": notes}
    variant = None  # no later call can repeat what a Generator drew
    if draw or reading:
        variant = (p, 0 if reading else int(rng))  # type: ignore[arg-type]
    try:
        pairs = _gnutella_arcs()
    except DataUnavailable:
        if missing == "stand-in":
            like = gnutella_like(adjust=adjust, rng=rng)
            if reading:
                like = Network.from_arcs(
                    like.nodes, like.sources, like.targets, p=p, adjust=adjust, notes=[note]
                )
            return replace(like, name=f"generated stand-in, NOT the paper's network{reading}")
        if missing == "raise" or variant is None:
            raise
        outline = Network.from_arcs(range(_NODES), [], [], p=0.0, **options)
        return AbsentNetwork(replace(outline, variant=variant))
    nodes, ends = np.unique(pairs.ravel(), return_inverse=True)
    return replace(Network.from_arcs(nodes.tolist(), ends[0::2], ends[1::2], p=p, **options), variant=variant)


def gnutella_like(*, adjust: float = 0.1, rng: Rng = 0) -> Network:
    """Generate a stand-in for `gnutella()`, with the same size and with similar degrees and outbreaks.

    Parameters
    ----------
    adjust : float, default 0.1
        The attacker can raise or lower a probability p by up to min(adjust, p, 1 - p).
    rng : int or numpy.random.Generator, default 0
        The source of randomness for the edges and their probabilities.

    Returns
    -------
    Network

    Examples
    --------
    >>> import knightlib as kl
    >>> kl.datasets.gnutella_like()
    Network(generated stand-in: 8,114 nodes, 26,013 edges)
    """
    return replace(generated(_NODES, _ARCS, adjust=adjust, rng=rng), name="generated stand-in")


def generated(nodes: int, arcs: int, *, adjust: float = 0.1, rng: Rng = 0) -> Network:
    """Generate a random network shaped like Gnutella, with uniform probabilities.

    As in Gnutella, three nodes in five have no outgoing edge, and most of the others have equally many.
    Nearly every node has an incoming edge, and a few hubs have twenty times the mean.

    Parameters
    ----------
    nodes, arcs : int
        The exact numbers of nodes and of directed edges.
    adjust : float, default 0.1
        The attacker can raise or lower a probability p by up to min(adjust, p, 1 - p).
    rng : int or numpy.random.Generator, default 0
        The source of randomness for the edges and their probabilities.

    Returns
    -------
    Network

    Examples
    --------
    >>> import knightlib as kl
    >>> kl.datasets.generated(200, 640)
    Network(generated: 200 nodes, 640 edges)
    """
    n = checks.count("nodes", nodes)
    m = checks.count("arcs", arcs, 0)
    if m > n * (n - 1):
        raise ValueError(f"arcs={m}: {n} nodes have room for at most {n * (n - 1)} edges.")
    random = checks.generator(rng)
    sources, targets = np.divmod(_random_arcs(n, m, random), n)
    return Network.from_arcs(
        range(n),
        sources,
        targets,
        p="uniform",
        adjust=adjust,
        rng=random,
        name="generated",
        notes=["Generated at random, not measured.", "Probabilities were drawn uniformly from 0 to 1."],
    )


def _random_arcs(n: int, m: int, random: np.random.Generator) -> Array:
    """`m` distinct edges as source * n + target: a configuration model with weights fitted to Gnutella."""
    hub = random.random(n) < 0.008
    pull = np.where(hub, random.uniform(30, 90, n), random.gamma(0.7, 2.45, n))
    sends = random.random(n) < np.where(hub, 0.68, np.where(pull < 0.5, 0.24, 0.46))
    push = sends * random.choice([0.1, 0.5, 1.0, 2.5], n, p=[0.15, 0.04, 0.795, 0.015]) + 1e-9
    # Rounding the running total gives every sender its share to within one edge.
    sources = np.searchsorted(np.cumsum(push) / push.sum(), (np.arange(m) + 0.5) / m)
    first = random.permutation(n)[: min(m, n - n // 100)]
    others = np.repeat(np.arange(n), random.multinomial(m - len(first), pull / pull.sum()))
    targets = random.permutation(np.concatenate([first, others]))
    keys = np.sort((sources * n + targets)[sources != targets])
    keys = keys[np.diff(keys, prepend=-1) > 0]  # np.unique takes 40 times as long on millions of edges
    # Uniformly random edges replace the self-loops and repeats.
    while (missing := m - len(keys)) > 0:
        room = n * (n - 1)
        u, step = np.divmod(random.choice(room, missing * room // (room - len(keys)), replace=False), n - 1)
        spare = u * n + (u + 1 + step) % n
        keys = np.concatenate([keys, spare[~np.isin(spare, keys, assume_unique=True)][:missing]])
    return keys


def _gnutella_arcs() -> Array:
    data = os.environ.get("KNIGHTLIB_DATA")
    folders = [Path(data).expanduser(), cache_folder()] if data else [cache_folder()]
    for path in (folder / (_NAME + ending) for folder in folders for ending in (".txt", ".txt.gz")):
        try:
            with path.open("rb") as stream:
                return _verified(stream.read(_MOST_BYTES))
        except (FileNotFoundError, NotADirectoryError):
            continue
        except (OSError, ValueError) as error:
            warnings.warn(f"Ignoring {path}: {error}.", stacklevel=3)
    try:
        content = _download()
        pairs = _verified(content)
    except (OSError, ValueError) as error:
        raise DataUnavailable(
            f"No good copy of {_NAME} is in {' or '.join(map(str, folders))}, and it could not be "
            f"downloaded ({error}). Fetch {_URL}, put it in a folder, and set the environment variable "
            "KNIGHTLIB_DATA to that folder. In a notebook, run `%env KNIGHTLIB_DATA=the/folder`."
        ) from None
    try:
        write_atomically(cache_folder() / f"{_NAME}.txt.gz", content)
    except OSError as error:
        warnings.warn(f"The download was not cached ({error}): set KNIGHTLIB_CACHE.", stacklevel=3)
    return pairs


def _download() -> bytes:
    if (offline := os.environ.get("KNIGHTLIB_OFFLINE", "")).strip().lower() not in _OFF:
        raise OSError(f"KNIGHTLIB_OFFLINE={offline} forbids it")
    import pooch

    content = io.BytesIO()
    pooch.HTTPDownloader(timeout=_TIMEOUT)(_URL, content, None)
    return content.getvalue()


def _verified(content: bytes) -> Array:
    """The edges in a copy of the file, whatever its header, line ends, order and compression."""
    try:
        if content.startswith(b"\x1f\x8b"):
            content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(_MOST_BYTES)
        rows = (line.partition("#")[0].split() for line in content.decode("utf-8-sig").splitlines())
        pairs = sorted((int(u), int(v)) for u, v in filter(None, rows))
    except (OSError, EOFError, ValueError, zlib.error):
        raise ValueError("the file is incomplete or is not an edge list") from None
    if hashlib.sha256("".join(f"{u} {v}\n" for u, v in pairs).encode()).hexdigest() != _SHA256:
        raise ValueError(f"its {len(pairs):,} edges do not have the SHA-256 of {_NAME}")
    return np.array(pairs)


def two_offices() -> Network:
    """Build a network of nine machines in two connected groups. It is small enough to solve exactly.

    Returns
    -------
    Network

    Examples
    --------
    >>> import knightlib as kl
    >>> kl.datasets.two_offices()
    Network(two offices: 9 nodes, 18 edges)
    """
    links = {
        "AB": 0.8,
        "AC": 0.6,
        "BD": 0.7,
        "CD": 0.5,
        "DE": 0.6,
        "EF": 0.7,
        "FG": 0.8,
        "FH": 0.5,
        "HI": 0.7,
    }
    nodes = "ABCDEFGHI"
    u, v = ([nodes.index(ends[side]) for ends in links] for side in (0, 1))
    return Network.from_arcs(nodes, u + v, v + u, p=[*links.values()] * 2, adjust=0.2, name="two offices")
