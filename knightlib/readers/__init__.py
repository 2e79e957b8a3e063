"""Reading a network from a file. Each format's module makes a `Listing`, and `assemble` the `Network`."""

import os
import re
import warnings
from numbers import Integral
from pathlib import Path
from typing import Any

import numpy as np

from ..model import checks
from ..model.checks import Rng
from ..model.files import MissingFile, PathLike
from ..model.network import Network
from . import gml, market, markup, nodelink, pajek, table, text
from .assemble import assemble
from .layout import Choice
from .listing import Listing

__all__ = ["read_network"]


def read_network(
    path: PathLike,
    *,
    p: float | int | str | None = None,
    directed: bool | None = None,
    source: str | int | None = None,
    target: str | int | None = None,
    adjust: float = 0.1,
    rng: Rng = 0,
) -> Network:
    """Read an edge list, an adjacency matrix, Matrix Market, GraphML, GML, GEXF, Pajek or node-link JSON.

    The format, compression, encoding and separator are found from the content. Self-loops are dropped, and a
    repeated arc counts once, with its highest probability.

    Parameters
    ----------
    path : str or path
        The file.
    p : float, int or str, optional
        A float for all arcs, "uniform", "weighted-cascade", the name of a column or attribute, or the
        position of a column as an int from 0. Without it the file needs a column named as a probability.
    directed : bool, optional
        Overrides the file. If neither says, the network is directed and a warning is given.
    source, target : str or int, optional
        The columns of an arc's two ends, by name or by position from 0.
    adjust : float, default 0.1
        How far the attacker can move a probability p: by min(adjust, p, 1 - p) either way.
        Columns `low` and `high` win over it.
    rng : int or numpy.random.Generator, default 0
        Draws the probabilities for "uniform".

    Returns
    -------
    Network
        Its `notes` say what was read and assumed.

    Raises
    ------
    ValueError
        If the file cannot be read. The message names the cause.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import knightlib as kl
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     file = pathlib.Path(folder, "edges.csv")
    ...     with file.open("w") as stream:
    ...         print("source,target", "ann,bob", "bob,cy", sep="\\n", file=stream)
    ...     net = kl.read_network(file, p=0.1, directed=False)
    >>> net
    Network(edges.csv: 3 nodes, 4 arcs)
    """
    if not isinstance(path, str | os.PathLike):
        raise ValueError(f"path={path!r}: give the name of a file.")
    if directed is not None and not isinstance(directed, bool | np.bool_):
        raise ValueError(f"directed={directed!r}: give True, False, or None to follow the file.")
    p = checks.probability("p", p) if checks.is_number(p) and not isinstance(p, Integral) else _column("p", p)
    wanted = [_column("source", source), _column("target", target)]
    adjust = checks.probability("adjust", adjust)
    checks.generator(rng)
    file = Path(os.path.expanduser(path))
    try:
        if not file.is_file():
            raise MissingFile(f"There is no file at {str(path)!r}: check the path.")
        content, doubts = text.load(file)
        listing = _parse(content, file.name, wanted, p)
        del content
        listing.doubts[:0] = doubts
        network = assemble(listing, file.name, p, directed, adjust, rng)
    except MissingFile:
        raise
    except (ValueError, OSError) as error:
        problem = re.sub(r"^(Line|Link|Node) ", lambda start: start[0].lower(), str(error))
        raise ValueError(f"{file.name}: {problem}") from None
    except MemoryError:
        raise ValueError(f"{file.name} does not fit in memory: read a smaller part of the network.") from None
    for doubt in listing.doubts:
        warnings.warn(f"{file.name}: {doubt}", stacklevel=2)
    return network


def _column(name: str, value: Any) -> Choice:
    if value is None or isinstance(value, str):
        return value
    if not (checks.is_number(value) and isinstance(value, Integral)) or int(value) < 0:
        other = "a probability, 'uniform', 'weighted-cascade', or " if name == "p" else ""
        raise ValueError(f"{name}={value!r}: give {other}the name of a column, or its position from 0.")
    return int(value)


def _parse(content: str, name: str, wanted: list[Choice], p: object) -> Listing:
    head = content.lstrip()[:100_000]
    ending = Path(re.sub(r"\.(gz|bz2|xz)$", "", name.lower())).suffix

    def starts(pattern: str) -> bool:
        return bool(re.match(pattern, head, re.IGNORECASE))

    comments = r"(?:[#%].*+\s*+)*+"
    if starts(r"%+ ?MatrixMarket"):
        reader = market.read
    elif starts(r"<(\?xml|!--|!doctype|html\b|(\w+:)?(graphml|gexf)\b)"):
        reader = markup.read
    elif starts(r'\{\s*["}]|\[\s*[{\[]'):
        return nodelink.read(content, wanted)
    elif starts(rf"{comments}(\w++[ \t]++\S.*+\s*+{comments}){{0,20}}?graph\s*\["):
        reader = gml.read
    elif starts(rf"{comments}(.*+\s*+){{0,3}}?\*\s*(vertices|network)\b"):
        reader = pajek.read
    elif starts(r"(strict\s+)?(di)?graph\b[^\n,;]*\{|nodedef>|dl\s+n\s*="):
        raise ValueError("DOT, GDF and UCINET files are not read: export the network as GraphML or CSV.")
    elif ending == ".json":
        return nodelink.read(content, wanted)
    elif ending in (".gml", ".graphml", ".gexf"):
        reader = gml.read if ending == ".gml" else markup.read
    else:
        return table.read(content, wanted, p)
    if wanted != [None, None]:
        raise ValueError(
            "This format says itself where each arc starts and ends: leave out source and target."
        )
    return reader(content)
