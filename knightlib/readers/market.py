"""Matrix Market, through SciPy. Nodes keep the file's numbers, from 1."""

import io
import re

import pandas as pd
import scipy.io
import scipy.sparse

from . import limits
from .listing import Listing, numbered


def read(text: str) -> Listing:
    # SciPy wants an exact banner and a last line end, and stops reading a number at a decimal comma.
    body = re.sub(r"(?i)\A\s*%+ ?MatrixMarket", "%%MatrixMarket", text).replace(",", ".") + "\n"
    n, columns, entries, *_, symmetry = scipy.io.mminfo(io.StringIO(body))
    if n != columns:
        raise ValueError(f"The matrix has {n} rows and {columns} columns: it must be square.")
    limits.check("edges", entries)
    nodes = numbered(1, n)
    matrix = scipy.sparse.coo_array(scipy.io.mmread(io.StringIO(body)))
    rows = pd.DataFrame({0: matrix.row + 1, 1: matrix.col + 1}).astype(str).assign(weight=matrix.data)
    rows = rows[matrix.data != 0]
    return Listing(
        "Matrix Market, from rows to columns", rows, "entry", True, nodes, symmetric=symmetry != "general"
    )
