"""Pajek's .net files: *Vertices, then any of *Arcs, *Edges, *Arcslist, *Edgeslist and *Matrix."""

import math
import re
from array import array

from . import limits
from .listing import BOTH_WAYS, COUNT, ONE_WAY, Listing, number, shown, unescaped
from .text import lines

_WORD = re.compile(r'"(.*?)"(?!\S)|(\S+)')
_CLOSED = re.compile(r'.*"(?!\S)')
_SECTIONS = ("arcs", "edges", "arcslist", "edgeslist", "matrix")


def read(text: str) -> Listing:
    listing = Listing("Pajek", directions=array("b"))
    names: dict[str, str] = {}  # by the number of the vertex
    numbers: dict[str, int] = {}
    section = ""
    n = -1
    first_mode = 0
    matrix_rows = skipped = 0  # a two-mode matrix has rows for the first mode, and skips its columns

    def vertex(word: str) -> int:
        found = int(word) if word.isdecimal() and len(word) < 20 else numbers.get(word, 0)
        if not 0 < found <= n:
            raise ValueError(f"Line {line}: {shown(word)} is not a vertex. Use a number from 1 to {n}.")
        return found

    def add(source: str, target: str, weight: str = "") -> None:
        listing.link(vertex(source) - 1, vertex(target) - 1, line, weight)
        listing.directions.append(BOTH_WAYS if section[0] == "e" or skipped else ONE_WAY)

    def end_section() -> None:
        if section == "matrix" and matrix_rows != (wanted := skipped or n):
            raise ValueError(
                f"The *Matrix has {matrix_rows} rows and needs {wanted}: check that it is complete."
            )

    for line, content in enumerate(lines(text), 1):
        row = _words(content)
        if not row or row[0].startswith(("%", "#")):
            continue
        if row[0].startswith("*"):
            end_section()
            section, *rest = content.lower().strip()[1:].replace(":", " :").split() or [""]
            matrix_rows = skipped = 0
            if section == "vertices" and n < 0:
                if not rest or not COUNT.fullmatch(rest[0]):
                    raise ValueError(f"Line {line}: *Vertices must be followed by the number of vertices.")
                n = limits.check("nodes in the header", int(rest[0]))
                first_mode = int(rest[1]) if rest[1:] and COUNT.fullmatch(rest[1]) else 0
            elif section in _SECTIONS and n < 0:
                raise ValueError(f"Line {line}: put '*Vertices' and their number above this section.")
            elif section in ("partition", "vector", "permutation", "cluster") and n >= 0:
                listing.notes.append(f"The data on vertices from line {line} on was not read.")
                break
            elif section not in _SECTIONS and (section != "network" or n >= 0):
                raise ValueError(
                    f"Line {line} is {shown(content.strip())}: expected *Arcs, *Edges, *Arcslist, "
                    "*Edgeslist or *Matrix. A file can hold only one network."
                )
        elif section in ("arcs", "edges"):
            if len(row) < 2:
                raise ValueError(f"Line {line} is {shown(row)}: an edge needs both a source and a target.")
            add(*row[:3])
        elif section == "vertices":
            if len(row) > 1:
                numbers[row[1]] = vertex(row[0])
                names[str(vertex(row[0]))] = unescaped(row[1])
        elif section == "matrix":
            if not matrix_rows and 0 < first_mode < n and len(row) == n - first_mode:
                skipped = first_mode
            matrix_rows += 1
            if len(row) != n - skipped or not all(math.isfinite(number(cell)) for cell in row):
                raise ValueError(
                    f"Line {line} is {shown(row)}: a row of the matrix holds {n - skipped} numbers."
                )
            for j, cell in enumerate(row, skipped + 1):
                if number(cell):
                    add(str(matrix_rows), str(j), cell)
        elif section in _SECTIONS:
            for word in row[1:]:
                add(row[0], word)
    end_section()
    if n < 0:
        raise ValueError("There is no '*Vertices' line: a Pajek file needs one.")
    if names:
        listing.compare("nodes", n, len(names))
        ids = map(str, range(1, n + 1))
        listing.declare([(key, {"label": names[key]} if key in names else {}) for key in ids], names)
    else:
        listing.labels = range(1, n + 1)
    return listing


def _words(line: str) -> list[str]:
    """No quote can open a name past the last that closes one. Trying each there would take quadratic time."""
    end = closed.end() if (closed := _CLOSED.match(line)) else 0
    return [a or b for a, b in _WORD.findall(line[:end])] + line[end:].split()
