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

    The format, compression, encoding and separator are found from the content. Self-loops are dropped.
    Whatever may have been misread gives a warning that names the option which mends it.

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
        The columns of an arc's two ends, by name or by position from 0. With ``target="*"``, each row is a
        node and then its neighbours.
    header : bool, optional
        Whether the first row of a table is a header, where that is not plain.
    sheet : str, optional
        The sheet of an Excel workbook that has several.
    repeats : {"highest", "combine"}, default "highest"
        A repeated arc counts once, with its highest probability; or each row is a contact that may pass the
        infection on by itself, so that n of them give 1 - (1 - p)^n.
    count : str or int, optional
        A column that gives each row's n: a number of contacts, or a duration in the unit that `p` is for.
    where : str or int, optional
        A column that is 0, false or blank on the rows that are no arcs.
    labels : str, optional
        The attribute of the nodes that they go by, such as "name". By default names are kept beside the ids.
    missing : str or list of str, optional
        Marks that stand for no node, such as "NA". A row with one gives no arc.
    merge : bool or "loose", default False
        True makes one node of 2 and 2.0, and of names that differ only in spaces or Unicode form. "loose"
        also does so for DC01 and dc01, and for 100000, 1e+05 and 0100000.
    split : str, optional
        The separator within cells that list several nodes.
    adjust : float, default 0.1
        How far the attacker can move a probability p: by min(adjust, p, 1 - p) either way.
        Columns `low` and `high` win over it.
    rng : int, numpy.random.Generator or None, default 0
        Draws the probabilities for "uniform". None draws new ones at each call.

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
            problem = re.sub(r"^(Line|Link|Node|Row|Record) ", lambda start: start[0].lower(), problem)
        raise ValueError(prefix + problem) from None
    except RecursionError:
        raise ValueError(f"{prefix}Its nesting is too deep to follow: check that it is sound.") from None
    except MemoryError:
        raise ValueError(f"{prefix}It does not fit in memory: read a smaller part of the network.") from None
    for doubt in listing.doubts:
        warnings.warn(prefix + doubt, stacklevel=depth)
    return network
