"""Matrix Market. Nodes keep the file's numbers, from 1."""

from collections.abc import Iterator

from . import limits
from .cells import Row
from .listing import BOTH_WAYS, COUNT, ONE_WAY, Listing, number, shown
from .text import lines

_SYMMETRIES = ("general", "symmetric", "skew-symmetric", "hermitian")


def read(text: str) -> Listing:
    split = enumerate(map(str.split, lines(text)), 1)
    line, banner = next((line, [word.lower() for word in row]) for line, row in split if row)
    symmetry = next((word for word in banner if word in _SYMMETRIES), None)
    if symmetry is None or not {"coordinate", "array"} & set(banner):
        raise ValueError(
            f"Line {line} is {shown(' '.join(banner))}: the banner must name a layout and a symmetry, "
            "as in '%%MatrixMarket matrix coordinate real general'."
        )
    rows = ((line, row) for line, row in split if row and row[0][0] not in "%#")
    line, size = next(rows, (line + 1, []))
    dense = "array" in banner
    if len(size) != 3 - dense or not all(map(COUNT.fullmatch, size)):
        raise ValueError(f"Line {line} is {shown(size)}: expected the numbers of rows, columns and entries.")
    n = limits.check("nodes in the header", int(size[0]))
    if size[0] != size[1]:
        raise ValueError(f"Line {line} gives {n} rows and {size[1]} columns: the matrix must be square.")

    listing = Listing("Matrix Market", labels=range(1, n + 1), symmetric=symmetry != "general")
    listing.directions = BOTH_WAYS if listing.symmetric else ONE_WAY
    zeros = 0
    for line, row in _coordinates(rows, n, symmetry) if dense else rows:
        try:
            u = int(row[0])
            v = int(row[1])
        except (ValueError, IndexError):
            u = v = 0
        if not (0 < u <= n and 0 < v <= n):
            raise ValueError(f"Line {line} is {shown(row)}: an entry starts with two numbers from 1 to {n}.")
        if len(row) > 2 and not any(map(number, row[2:])):
            zeros += 1
            continue
        listing.link(u - 1, v - 1, line, *row[2:3])
    if not dense:
        listing.compare("entries", int(size[2]), len(listing.sources) + zeros)
    if zeros:
        listing.doubts.append(f"Entries stored as 0 ({zeros:,} in all) were not read as edges.")
    return listing


def _coordinates(rows: Iterator[Row], n: int, symmetry: str) -> Iterator[Row]:
    """The entries other than 0 of a dense matrix, which runs down the columns, or down their lower parts."""
    below = {"general": None, "skew-symmetric": 1}.get(symmetry, 0)
    for j in range(1, n + 1):
        for i in range(1 if below is None else j + below, n + 1):
            line, row = next(rows, (0, []))
            if not row:
                raise ValueError(f"The file ends before row {i} of column {j}: check that it is complete.")
            if not abs(value := number(row[0])) < float("inf"):
                raise ValueError(
                    f"Line {line}: {shown(row[0])} is not a number. Write 0 where there is no edge."
                )
            if value:
                yield line, [str(i), str(j), row[0]]
    for line, _ in rows:
        raise ValueError(f"Line {line} lies past the end of a matrix of {n} rows: correct the size line.")
