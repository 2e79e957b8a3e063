"""From what an analyst types to a game and a plan: the path of the command, `make plan` and notebook 04."""

import math
from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import networkx as nx

from ..model.checks import Rng, is_number
from ..model.files import PathLike
from ..model.game import Game
from ..model.network import Network, changed
from ..readers import read_network
from ..readers.nodelist import find_nodes
from .api import Plan, plan
from .command.options import Several
from .scenarios import Scale

_RULES: dict[str, Any] = {"c1": 5, "c2": 10}  # the paper's 30 seeds would fill a short window
_EXAMPLE: dict[str, Any] = {"k": 5, "alpha": 0.25, "beta": 10}
_LISTS = ("candidates", "entry_points", "fixed", "monitors")
_OF_THE_GAME = ("k", "alpha", "beta", "c1", "c2", "ties", "model", "sensitivity")
_OF_THE_PLAN = ("goal", "threat", "p_range", "effort", "jobs", "progress")
_ALL_BUT_SURE = 1 - 1e-12


def example_network(*, p: float | str = 0.2, adjust: float = 0.1, rng: Rng = 0) -> Network:
    """Who meets whom in Les Misérables, as NetworkX ships it."""
    network = Network.from_networkx(nx.les_miserables_graph(), p=p, adjust=adjust, rng=rng)
    note = "This is an example: the characters of Les Misérables who appear together (Knuth, 1993)."
    return replace(network, name="Les Misérables", notes=(note, *network.notes))


class Request:
    """Reads the file `network`, or takes the example, and checks the game. An option of None is not given.

    The options are those of `read_network`, `Game` and `plan`. Lists of nodes may also be text or files.
    """

    def __init__(self, network: PathLike | None, **options: Any) -> None:
        given = {name: value for name, value in options.items() if value is not None}

        def take(names: tuple[str, ...]) -> dict[str, Any]:
            return {name: given.pop(name) for name in names if name in given}

        rules = take(_OF_THE_GAME)
        lists = take(_LISTS)
        self._planning = take(_OF_THE_PLAN)
        self._file = network
        self._reading = given
        if network is None:
            for name in sorted(given.keys() - {"p", "adjust", "rng"}):
                raise ValueError(f"{name}={given[name]!r} says how to read a file, but none was given.")
        elif missing := [
            name for name in _EXAMPLE if name not in rules and (name != "k" or "monitors" not in lists)
        ]:
            raise ValueError(
                f"Your own network also needs {' and '.join(missing)}. For example, give k=10 monitors, "
                "alpha=0.2 for the share of the nodes at which an outbreak counts, and beta=15 for the "
                "number infected after which an alarm is too late."
            )
        net = self._read(**given)
        nodes: dict[str, Any] = {name: _nodes(net, name, listed) for name, listed in lists.items()}
        today = nodes.pop("monitors", None)
        if today is not None and "k" not in rules:
            rules["k"] = len(set(today) - set(nodes.get("fixed", ())))
            if not rules["k"]:
                raise ValueError("None of today's monitors can move, so give k= with the number to plan for.")
        self._planning |= {"monitors": today, "rng": given.get("rng", 0)}
        self.game = Game(net, **_EXAMPLE | _RULES | rules, **nodes)

    def plan(self) -> Plan:
        """Where contacts are combined, other probabilities are for one contact, as p is."""
        reading = self._reading
        scale = None
        combined = reading.get("repeats") == "combine" or "count" in reading
        if combined and isinstance(reading.get("p"), float):
            scale = Scale(self.game.network, reading["p"], self._combined)
        return plan(self.game, **self._planning, _scale=scale)

    def _read(self, **reading: Any) -> Network:
        try:
            return example_network(**reading) if self._file is None else read_network(self._file, **reading)
        except ValueError as error:
            p = reading.get("p", 0)
            if is_number(p) and 1 < p <= 100 and (f"p={p}" in str(error) or "a probability is" in str(error)):
                raise ValueError(f"{error} Did you mean {p:g}%, which is {p / 100:g}?") from None
            raise

    def _combined(self, p: float) -> Network:
        """The file read again, since an edge whose probability is nearly 1 no longer shows its contacts."""
        try:
            return self._read(**self._reading | {"p": p})
        except ValueError:  # the file's own intervals leave out this p, so they move with it
            power = math.log1p(-min(p, _ALL_BUT_SURE)) / math.log1p(-min(self._reading["p"], _ALL_BUT_SURE))
            network = self.game.network
            return changed(network, lambda chances: (1 - (1 - chances) ** power).round(12), network.adjust)


def _nodes(network: Network, name: str, listed: Any) -> list[Hashable]:
    parts = listed if isinstance(listed, Several) else [listed]
    return list(dict.fromkeys(node for part in parts for node in find_nodes(network, name, part) or ()))
