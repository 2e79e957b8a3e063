"""Adjacency matrices, with or without names above and beside them."""

import numpy as np
import pandas as pd

from . import headings
from .listing import NUMBER, Listing, numbers, shown
from .spellings import canonical


def read(table: pd.DataFrame) -> Listing | None:
    """The matrix, or None if the table is none. A nonzero entry is an edge from its row to its column."""
    n, width = table.shape
    margin = width - n  # the columns beside the entries, of which the last names the rows
    if n < 2 or margin < 0 or any(table.iloc[:, : max(margin - 1, 0)].to_numpy(str).flat):
        return None
    beside = table.iloc[:, margin - 1] if margin else table.index
    above = list(map(canonical, table.columns[margin:]))
    headed = not isinstance(table.columns, pd.RangeIndex)
    cells = table.iloc[:, margin:].to_numpy(object)
    named_alike = headed and sorted(above) == sorted(map(canonical, beside))
    if named_alike:
        cells = cells[:, pd.Index(above).get_indexer_for(list(map(canonical, beside)))]
    elif not margin:
        beside = table.columns
    elif headed or NUMBER.fullmatch(str(beside.iloc[0])):
        return None

    entries = np.nan_to_num(numbers(cells.flat), posinf=np.inf).reshape(n, -1)
    hollow = not entries.diagonal().any()
    if named_alike:  # pandas numbers the rows of an edge list too.
        is_matrix = hollow or n > 3 or not isinstance(beside, pd.RangeIndex)
    else:  # A few rows of an edge list can be square too.
        is_plain = n > 2 and (hollow or entries.max() <= 1 or n > 5 and not headings.ends(above))
        is_matrix = is_plain and np.isfinite(entries).all()
    if not is_matrix:
        return None

    labels = np.array(beside, object)
    rows = np.argwhere(entries)
    for i, j in rows:
        if np.isinf(entries[i, j]) and i != j:
            raise ValueError(
                f"In the matrix's row {shown(labels[i])}, {shown(cells[i, j])} is not a number: "
                "write 0 where there is no edge. If this is an edge list, give source=0 and target=1."
            )
    u, v = rows.T
    edges = pd.DataFrame({0: labels[u], 1: labels[v], "weight": entries[u, v]}, u + 1)
    listing = Listing("an adjacency matrix, from rows to columns", edges, "matrix row", is_table=True)
    listing.declare((label, {}) for label in labels)
    listing.symmetric = np.array_equal(entries, entries.T)
    return listing
