"""Reading a network: rightly, or not at all.

Each format's module makes a `Listing`, which is a table of edges, and `assemble` makes the Network from it.
Where an input has two readings, a ValueError shows the line and names the option that settles it. It writes
that as "give name=value", which the command turns into its own spelling. Nothing here warns.
"""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import networkx as nx
import pandas as pd

from ..model.checks import Rng
from ..model.files import MissingFile, PathLike
from ..model.network import Network
from . import formats, frames
from .assemble import assemble
from .listing import Listing, edge_table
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
    repeats: str | None = None,
    count: str | int | None = None,
    where: str | int | None = None,
    labels: str | None = None,
    missing: str | Iterable[str] | None = None,
    merge: bool | str | None = None,
    split: str | bool | None = None,
    encoding: str | None = None,
    adjust: float = 0.1,
    rng: Rng = 0,
) -> Network:
    """Read a network from a table, a matrix, or a graph format such as GraphML, GML, GEXF, Pajek or JSON.

    The format, compression, encoding and separator are detected from the content. An undirected edge becomes
    two directed edges, and self-loops are dropped. A file that can be read in two ways is refused, and the
    error names the option that settles it.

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
        Whether edges go one way only. This overrides the file. It is required if the file does not say,
        unless every edge is listed both ways.
    source, target : str or int, optional
        The columns that hold an edge's two ends, by name or by position from 0. With ``target="*"``, each
        row is a node followed by its neighbours.
    header : bool, optional
        Whether the first row of a table is a header. By default this is detected.
    sheet : str, optional
        The sheet to read, if an Excel workbook has several.
    repeats : {"highest", "combine"}, optional
        What to do with an edge that is listed several times. With "highest", it counts once and keeps its
        highest probability. With "combine", each row is a separate contact that can pass on the infection,
        so that n rows give the probability 1 - (1 - p)^n. It is required if a table repeats an edge.
    count : str or int, optional
        A column that gives the n in that formula for each row. It can be a number of contacts, or a
        duration: if `p` is the probability per minute, give minutes.
    where : str, int or False, optional
        A column that says which rows are edges. A row is left out if it has 0, false or a blank there.
        False says that every row is an edge.
    labels : str, optional
        The node attribute to use as the nodes' labels, such as "name". By default, nodes keep their ids, and
        their display names are stored in the network's `names`.
    missing : str or list of str, optional
        Values that mean "no node", such as "NA". A row with such a value gives no edge. An empty list
        says that every name is a node.
    merge : bool or "loose", optional
        Which spellings are one node. True merges 2 with 2.0, and names that differ only in spaces or Unicode
        form. "loose" also merges DC01 with dc01, and 100000 with 1e+05 and 0100000. False merges none. By
        default a table is read as with True, and is refused if "loose" would merge more.
    split : str or False, optional
        The separator within cells that list several nodes. False says that every cell is one node.
    encoding : str, optional
        The encoding of a text file, such as "cp1250". By default it is detected.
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
        If the file cannot be read, or can be read in two ways. The message names the cause and the remedy.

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
        encoding,
        adjust,
        rng,
    )
    file = Path(os.path.expanduser(path))
    if not os.path.isfile(file):
        raise MissingFile(f"There is no file at {str(path)!r}: check the path.")
    try:
        return assemble(formats.read(file, options), options, file.name)
    except (ValueError, OSError) as error:
        problem = str(error)
    except ImportError as error:
        extra = "excel" if error.name == "openpyxl" else "parquet"
        problem = f"To read it, install knightlib's extra `{extra}` ({error})."
    except MemoryError:
        problem = "The network does not fit in memory: read a smaller part of it."
    except Exception as error:  # Libraries raise errors of every kind on damaged data.
        raise ValueError(
            f"{file.name} is damaged, locked or cut short ({error!r}): fetch it again."
        ) from error
    raise ValueError(f"{file.name}: {problem}")


def from_pandas(frame: pd.DataFrame, given: dict[str, Any]) -> Network:
    if not isinstance(frame, pd.DataFrame):
        raise ValueError(f"Expected a pandas DataFrame, got {type(frame).__name__}.")
    options = _options(given, without={"header", "sheet", "encoding", "labels"})
    return assemble(frames.read("a DataFrame", frame, options), options, "")


def from_networkx(graph: nx.Graph, given: dict[str, Any]) -> Network:
    if not isinstance(graph, nx.Graph):
        raise ValueError(f"Expected a NetworkX graph, got {type(graph).__name__}.")
    options = _options(given, without={"header", "sheet", "encoding", "source", "target"})
    edges = [{str(key): x for key, x in data.items()} | {0: u, 1: v} for u, v, data in graph.edges(data=True)]
    listing = Listing(
        "a NetworkX graph", edge_table(edges), "edge", directed=graph.is_directed(), is_text=False
    )
    listing.nodes = dict(graph.nodes(data=True))
    if options.p == "p" and "p" not in listing.rows:
        options.p = None
    return assemble(listing, options, str(graph.name))


def _options(given: dict[str, Any], without: set[str]) -> Options:
    known = [name for name in Options.__annotations__ if name not in without]
    for name in given.keys() - known:
        raise ValueError(f"There is no option {name} here: choose from {', '.join(known)}.")
    return Options(**given)
