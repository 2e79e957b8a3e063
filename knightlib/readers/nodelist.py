"""Lists of nodes as people give them: typed with commas, or in a file."""

import difflib
import os
import re
from collections.abc import Hashable, Iterable
from itertools import islice
from pathlib import Path
from typing import Any

from ..model import checks
from ..model.files import PathLike
from ..model.network import Network, display_names
from . import files, headings
from .delimited import COMMENT, cut, split
from .spellings import canonical

_HEADING = re.compile(r"(?=.)(node|vertex|host|monitor|sensor|candidate|entrypoint|)s?(id|name|label|ip|)s?")


def find_nodes(
    network: Network, what: str, given: PathLike | Iterable[Hashable] | None
) -> list[Hashable] | None:
    """The nodes that the option `what` names, in a collection, in a text with commas, or in a file.

    A file lists names on lines, or has a column with a heading such as `node`, `host` or `name`.
    """
    if given is None:
        return None
    names = _Names(network)
    if not isinstance(given, str | os.PathLike):
        known = set(network.nodes)
        return [x if x in known else names.node(str(x), what) for x in checks.node_list(what, given, known)]
    typed = os.fspath(given)
    if os.path.isfile(file := os.path.expanduser(typed)):
        if given in names.nodes:
            raise ValueError(
                f"{what}={typed!r} is both a node and a file: write '{typed},' for the node, "
                f"or './{typed}' for the file."
            )
        what = f"{what}: {Path(file).name}"
        try:
            text, _ = files.decode(files.unpack(Path(file))[0])
        except (ValueError, OSError):
            raise ValueError(f"{what} cannot be read as text: save the list as CSV, in UTF-8.") from None
        listed = [(f"{what}, line {line}", name) for line, name in _listed(names, text, what)]
    else:
        where = what if re.search(r"[,;\n]", typed) else f"{what} is neither a file nor a node"
        listed = [(where, name) for line in typed.splitlines() for name in names.cut(line)]
    if not listed:
        raise ValueError(f"{what} names no node: list at least one.")
    return list(dict.fromkeys(names.node(name, where) for where, name in listed))


class _Names:
    """The texts that stand for nodes: their labels, and their display names."""

    def __init__(self, network: Network) -> None:
        self.nodes: dict[Any, Hashable] = {name: label for label, name in display_names(network).items()}
        self.nodes |= {str(label): label for label in network.nodes}
        self.spellings = {canonical(name): name for name in self.nodes}
        self.shared = set(network.names.values())

    def find(self, name: str) -> str | None:
        """The name as the network spells it. The CSV files of a plan put an apostrophe before some."""
        forms = (name, name.removeprefix("'"), self.spellings.get(canonical(name)))
        return next((form for form in forms if form in self.nodes), None)

    def node(self, name: str, where: str) -> Hashable:
        if found := self.find(name):
            return self.nodes[found]
        if name in self.shared:
            choices = [other for other in self.nodes if other.startswith(f"{name} (")]
            raise ValueError(
                f"{where}: several nodes are called {name[:80]!r}, so write one of {choices[:5]}."
            )
        close = difflib.get_close_matches(name[:80], islice(self.nodes, 20_000), 1, 0.75)
        hint = f"; the nearest is {close[0]!r}" if close else f", which has {list(islice(self.nodes, 3))}"
        raise ValueError(f"{where}: {name[:80]!r} is not a node of the network{hint}.")

    def cut(self, line: str) -> list[str]:
        """The names on a line, by the separator that leaves the smallest share of them unknown."""
        if not line.strip(',;" \t'):
            return []
        if self.find(line.strip()):
            return [line.strip()]
        ways = [list(filter(None, split(line, mark))) or [line] for mark in ",;\t"]
        return min(ways, key=lambda way: sum(not self.find(name) for name in way) / len(way))

    def occur_in(self, line: str) -> bool:
        return any(map(self.find, self.cut(line)))


def _listed(names: _Names, text: str, what: str) -> list[tuple[int, str]]:
    """The cells under the heading of the nodes, if there is one above the first node, and else all names."""
    lines = ["" if COMMENT.match(line) and not names.occur_in(line) else line for line in text.split("\n")]
    for number, line in enumerate(lines, 1):
        if names.occur_in(line):
            break
        mark = max(",;\t", key=line.count)
        header = split(line, mark)
        columns = [i for i, name in enumerate(header) if _HEADING.fullmatch(headings.key(name))]
        if not columns:
            continue
        lines[:number] = [""] * number
        if len(header) == 1:
            break
        rows = cut("\n".join(lines), mark).items()
        found = [[(n, row[i]) for n, row in rows if any(row[i : i + 1])] for i in columns]
        fitting = [column for column in found if column and all(names.find(name) for _, name in column)]
        if len({tuple(names.node(name, what) for _, name in column) for column in fitting}) > 1:
            raise ValueError(f"{what}, line {number}: several columns hold nodes, so keep only one.")
        return (fitting or found)[0]
    return [(number, name) for number, line in enumerate(lines, 1) for name in names.cut(line)]
