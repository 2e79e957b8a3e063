"""Pajek's .net files: *Vertices, then any of *Arcs, *Edges, *Arcslist, *Edgeslist and *Matrix."""

import re

import pandas as pd

from .listing import NUMBER, Listing, Record, number, numbered, shown, unescaped

_WORD = re.compile(r'"([^"]*+|.{0,100}?)"(?!\S)|(\S+)')
_SECTION = re.compile(r"(?i)\s*\*\s*([a-z]+)\s*(\d*)\s*(\d*)")
_DATA = ("partition", "vector", "permutation", "cluster")


def read(text: str) -> Listing:
    nodes: Record = {}
    links = []  # the line, source, target, weight and direction of each
    section = ""
    first_mode = 0  # A two-mode matrix has a row for each of so many vertices, and a column for each other.
    matrix_rows = 0
    for line, written in enumerate(text.split("\n"), 1):
        row = [quoted or bare for quoted, bare in _WORD.findall(written)]
        if start := _SECTION.match(written):
            before, section = section, start[1].lower()
            if section == "vertices" and start[2] and not nodes:
                nodes = numbered(1, int(start[2]))
                first_mode = int(start[3] or 0)
            elif section == "vertices" and before in _DATA:  # Data on the vertices counts them again.
                section = before
            elif section == "vertices":
                raise ValueError(f"line {line} starts a second network, or lacks its number of vertices.")
        elif not row or row[0].startswith(("%", "#")) or section in ("", "network", *_DATA):
            continue
        elif section == "vertices" and row[0] in nodes:
            nodes[row[0]] = {"label": unescaped("".join(row[1:2]))}
        elif section in ("arcs", "edges") and len(row) > 1:
            links.append((line, *row[:2], "".join(row[2:3]), section == "arcs"))
        elif section in ("arcslist", "edgeslist"):
            links += [(line, row[0], target, "", section == "arcslist") for target in row[1:]]
        elif section == "matrix" and len(row) == len(nodes) - first_mode and all(map(NUMBER.fullmatch, row)):
            source = str(matrix_rows % (first_mode or len(nodes)) + 1)
            entries = enumerate(row, first_mode + 1)
            links += [(line, source, str(j), cell, not first_mode) for j, cell in entries if number(cell)]
            matrix_rows += 1
        else:
            raise ValueError(f"line {line} ({shown(written)}) does not fit its section.")
    if matrix_rows and matrix_rows % (first_mode or len(nodes)):
        raise ValueError("The *Matrix does not have a row for each vertex: check that the file is complete.")
    rows = pd.DataFrame(links, columns=["line", 0, 1, "weight", "directed"]).set_index("line")
    return Listing("Pajek", rows, "line", rows.pop("directed").tolist(), nodes, "label")
