"""Reading a network. Each format's module makes a `Listing`, which `assemble` checks and turns into one."""

import os
import re
import warnings
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import networkx as nx
import pandas as pd

from ..model.checks import Rng
from ..model.files import MissingFile, PathLike
from ..model.network import Network
from . import formats, frames, graphs
from .assemble import assemble
from .listing import Listing
from .options import Options

__all__ = ["read_network"]


def read_network(
    path: PathLike,
    *,
    p: float | int | str | None = None,
    directed: bool | None = None,
    source: str | int | None = None,
    target: str | int | None = None,
    header: bool | None = None,
    sheet: str | None = None,
    repeats: str = "highest",
    count: str | int | None = None,
    where: str | int | None = None,
    labels: str | None = None,
    missing: str | Iterable[str] | None = None,
    merge: bool | str = False,
    split: str | None = None,
    adjust: float = 0.1,
    rng: Rng = 0,
) -> Network:
    """Read a network from a table, a matrix, or a graph format such as GraphML, GML, GEXF, Pajek or JSON.

    The format, compression, encoding and separator are detected from the content. An undirected edge becomes
    two directed edges, and self-loops are dropped. If something may have been misread, a warning says how to
    correct it.

    Parameters
    ----------
    path : str or path
        The file.
    p : float, int or str, optional
        The probability that an infection crosses an edge. A float applies to all edges. A str names the
        column or attribute that holds the probabilities, and an int gives a column's position, counted
        from 0. "uniform" draws each probability uniformly from 0 to 1. "weighted-cascade" uses 1 divided by
        the number of edges into the target. By default, the column named p, prob or probability is used.
    directed : bool, optional
        Whether edges go one way only. This overrides the file. If neither you nor the file says, the network
        is read as directed, with a warning.
    source, target : str or int, optional
        The columns that hold an edge's two ends, by name or by position from 0. With ``target="*"``, each
        row is a node followed by its neighbours.
    header : bool, optional
        Whether the first row of a table is a header. By default this is detected.
    sheet : str, optional
        The sheet to read, if an Excel workbook has several.
    repeats : {"highest", "combine"}, default "highest"
        What to do with an edge that is listed several times. With "highest", it counts once and keeps its
        highest probability. With "combine", each row is a separate contact that can pass on the infection,
        so that n rows give the probability 1 - (1 - p)^n.
    count : str or int, optional
        A column that gives the n in that formula for each row. It can be a number of contacts, or a
        duration: if `p` is the probability per minute, give minutes.
    where : str or int, optional
        A column that says which rows are edges. A row is left out if it has 0, false or a blank there.
    labels : str, optional
        The node attribute to use as the nodes' labels, such as "name". By default, nodes keep their ids, and
        their display names are stored in the network's `names`.
    missing : str or list of str, optional
        Values that mean "no node", such as "NA". A row with such a value gives no edge.
    merge : bool or "loose", default False
        Whether to treat different spellings as one node. True merges 2 with 2.0, and names that differ only
        in spaces or Unicode form. "loose" also merges DC01 with dc01, and 100000 with 1e+05 and 0100000.
    split : str, optional
        The separator within cells that list several nodes.
    adjust : float, default 0.1
        The attacker can raise or lower an edge's probability p by up to min(adjust, p, 1 - p). Columns named
        `low` and `high` override this, by giving each edge its own interval.
    rng : int, numpy.random.Generator or None, default 0
        The random seed or generator for ``p="uniform"``. None gives new probabilities at each call.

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
    Network(edges.csv: 3 nodes, 4 edges)
    """
    if not isinstance(path, str | os.PathLike):
        raise ValueError(f"path={path!r}: give the name of a file.")
    options = Options(
        p,
        directed,
        source,
        target,
        header,
        sheet,
        repeats,
        count,
        where,
        labels,
        missing,
        merge,
        split,
        adjust,
        rng,
    )
    file = Path(os.path.expanduser(path))
    if not os.path.isfile(file):
        raise MissingFile(f"There is no file at {str(path)!r}: check the path.")
    return _network(lambda: formats.read(file, options), options, file.name, f"{file.name}: ", 3)


def from_pandas(frame: pd.DataFrame, given: dict[str, Any]) -> Network:
    if not isinstance(frame, pd.DataFrame):
        raise ValueError(f"Expected a pandas DataFrame, got {type(frame).__name__}.")
    options = Options.given(given, without=("header", "sheet", "labels"))
    return _network(lambda: frames.read(frame, options), options, "", "", 4)


def from_networkx(graph: nx.Graph, given: dict[str, Any]) -> Network:
    if not isinstance(graph, nx.Graph):
        raise ValueError(f"Expected a NetworkX graph, got {type(graph).__name__}.")
    options = Options.given(given, without=("source", "target", "header", "sheet"))
    if options.p == "p" and not any("p" in data for _, _, data in graph.edges(data=True)):
        options.p = None
    return _network(lambda: graphs.read(graph), options, str(graph.name), "", 4)


def _network(read: Callable[[], Listing], options: Options, name: str, prefix: str, depth: int) -> Network:
    """Errors and warnings start with the `prefix`. The user's call is `depth` frames up."""
    listing = Listing("unread")
    try:
        listing = read()
        network = assemble(listing, name, options)
    except (ValueError, OSError) as error:
        problem = f"{error} {listing.caveat}".strip()
        if prefix:
            problem = re.sub(r"^(Line|Edge|Node|Row|Record) ", lambda start: start[0].lower(), problem)
        raise ValueError(prefix + problem) from None
    except RecursionError:
        raise ValueError(
            f"{prefix}The nesting is too deep to read: check that the input is not damaged."
        ) from None
    except MemoryError:
        raise ValueError(f"{prefix}The network does not fit in memory: read a smaller part of it.") from None
    for doubt in listing.doubts:
        warnings.warn(prefix + doubt, stacklevel=depth)
    return network
