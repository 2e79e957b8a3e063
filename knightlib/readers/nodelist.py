"""Lists of nodes as people give them: typed with commas, or in a file."""

import difflib
import os
import re
import warnings
from collections.abc import Hashable, Iterable
from itertools import islice
from pathlib import Path
from unicodedata import normalize

from ..model import checks
from ..model.files import PathLike
from ..model.network import Network, display_names
from . import cells, headings, text
from .unpack import unpack

_HEADING = re.compile(r"(node|vertex|host|monitor|sensor|candidate|entrypoint|)s?(id|name|label|ip|)s?")
_HEAD_ROWS = 30
Names = dict[str, Hashable]  # from an id or a display name, as text, to its node, or None if it has several


def find_nodes(
    network: Network, what: str, given: PathLike | Iterable[Hashable] | None
) -> list[Hashable] | None:
    """The nodes that the option `what` names, in a collection, in a text with commas, or in a file.

    A file lists names on lines, or has a column with a heading such as `node`, `host` or `name`.
    """
    if given is None:
        return None
    names: Names = dict.fromkeys(network.names.values())
    names |= {name: label for label, name in display_names(network).items()}
    names |= {str(label): label for label in network.nodes}
    if not isinstance(given, str | os.PathLike):
        known = set(network.nodes)
        labels = checks.node_list(what, given, known)
        return [v if v in known else _node(names, str(v), what) for v in labels]
    if os.path.isfile(file := os.path.expanduser(given)):
        if given in names:
            raise ValueError(
                f"{what}={given!r} is both a node and a file: "
                f"write '{given},' for the node, or './{given}' for the file."
            )
        return _read(Path(file), names, what)
    typed = os.fspath(given)
    if _find(names, typed) is None and not re.search(r"[,;\n]", typed):
        raise ValueError(
            f"{what}: {typed!r} is neither a file nor a node of the network{_hint(names, typed)}."
        )
    return _distinct(names, [(what, name) for line in typed.splitlines() for name in _cut(names, line)], what)


def _read(file: Path, names: Names, what: str) -> list[Hashable]:
    where = f"{what}: {file.name}"
    try:
        if (packed := unpack(file)).workbook:
            raise ValueError("This is a workbook: save the list as CSV.")
        content, doubts = text.decode(packed.data)
        lines = [(number, line.strip(" \n")) for number, line in enumerate(text.lines(content), 1)]
    except (ValueError, OSError) as error:
        raise ValueError(f"{where}: {error}") from None
    for doubt in doubts:
        warnings.warn(f"{file.name}: {doubt}", stacklevel=3)
    lines = [(n, line) for n, line in lines if not cells.COMMENT.match(line) or _has_node(names, line)]
    listed = _listed(names, lines, where)
    return _distinct(names, [(f"{where}, line {number}", name) for number, name in listed], where)


def _listed(names: Names, lines: list[tuple[int, str]], where: str) -> list[tuple[int, str]]:
    """The cells under the heading of the nodes, if there is one above the first node, and else all names."""
    for place, (number, line) in enumerate(lines[:_HEAD_ROWS]):
        if _has_node(names, line):
            break
        for mark in sorted(",;\t", key=lambda mark: -len(cells.split(line, mark))):
            keys = list(map(headings.key, cells.split(line, mark)))
            columns = [i for i, key in enumerate(keys) if key and _HEADING.fullmatch(key)]
            if not columns:
                continue
            rows = [(n, _cells(names, row, mark, len(keys))) for n, row in lines[place + 1 :]]
            found = [[(n, row[i]) for n, row in rows if row[i]] for i in columns]
            fitting = [column for column in found if all(_find(names, name) for _, name in column)]
            readings = {tuple(names[_find(names, x) or x] for _, x in column) for column in fitting if column}
            if len(readings) > 1:
                raise ValueError(f"{where}, line {number}: several columns hold nodes, so keep only one.")
            return max(fitting, key=len, default=[]) or found[0]
    return [(number, name) for number, line in lines for name in _cut(names, line)]


def _cells(names: Names, line: str, mark: str, width: int) -> list[str]:
    """A row of at least `width` cells. One that cannot be cut stays whole, and so is reported."""
    row = cells.split(line, mark)
    if line and (not row or width == 1 and (_find(names, line) or len(cells.trimmed(row)) > 1)):
        return [line] * width
    return row + [""] * width


def _cut(names: Names, line: str) -> list[str]:
    """The names on a line, by the separator that leaves the fewest unknown."""
    if _find(names, line.strip()):
        return [line.strip()]
    if not line.strip(',;" \t'):
        return []
    ways = [[name for name in cells.split(line, mark) if name] or [line] for mark in ",;\t"]
    return min(ways, key=lambda way: sum(_find(names, name) is None for name in way) / len(way))


def _has_node(names: Names, line: str) -> bool:
    return any(_find(names, name) for name in _cut(names, line))


def _find(names: Names, name: str) -> str | None:
    """The name as the network has it. The CSV files of a plan put an apostrophe before some."""
    forms = [name, name.removeprefix("'")]
    forms += [normalize(kind, form) for form in forms for kind in ("NFC", "NFD")]  # é as one character or two
    return next((form for form in forms if form in names), None)


def _node(names: Names, name: str, where: str) -> Hashable:
    found = _find(names, name)
    if found is None:
        raise ValueError(f"{where}: {name[:80]!r} is not a node of the network{_hint(names, name)}.")
    if names[found] is None:
        choices = [other for other in names if other.startswith(f"{found} (")]
        raise ValueError(f"{where}: several nodes are called {found[:80]!r}, so write one of {choices[:5]}.")
    return names[found]


def _hint(names: Names, name: str) -> str:
    close = difflib.get_close_matches(name[:80], islice(names, 20_000), 1, 0.75)
    if close:
        return f"; the nearest is {close[0]!r}"
    return f", whose names look like {', '.join(map(repr, islice(names, 3)))}"


def _distinct(names: Names, listed: list[tuple[str, str]], where: str) -> list[Hashable]:
    if not listed:
        raise ValueError(f"{where} names no node: list at least one.")
    return list(dict.fromkeys(_node(names, name, place) for place, name in listed))
