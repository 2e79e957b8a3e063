"""From what an analyst types to a game and a plan: the path of the command, `make plan` and notebook 04."""

import warnings
from dataclasses import replace
from typing import Any

import networkx as nx

from ..model.checks import Rng
from ..model.files import PathLike
from ..model.game import Game
from ..model.network import Network
from ..readers import read_network
from ..readers.nodelist import find_nodes
from .api import Plan, plan
from .scenarios import steps

_RULES: dict[str, Any] = {"c1": 5, "c2": 10}  # the paper's 30 seeds would fill a short window
_EXAMPLE: dict[str, Any] = {"k": 5, "alpha": 0.25, "beta": 10}
_LISTS = ("candidates", "entry_points", "fixed")
_OF_THE_GAME = ("k", "alpha", "beta", "c1", "c2", "ties", "model")
_OF_THE_PLAN = ("goal", "effort", "jobs", "progress")


def example_network(*, p: float | str | None = None, adjust: float = 0.1, rng: Rng = 0) -> Network:
    """Who meets whom in Les Misérables, as NetworkX ships it. `p` is 0.2 unless given."""
    p = 0.2 if p is None else p
    network = Network.from_networkx(nx.les_miserables_graph(), p=p, adjust=adjust, rng=rng)
    notes = (
        "This is an example: the characters of Les Misérables who appear together (Knuth, 1993).",
        f"Each link goes both ways, with p={p!r}. The attacker may move a probability by up to {adjust:g}.",
    )
    return replace(network, name="Les Misérables", notes=notes)


class Request:
    """Reads the file `network`, or takes the example, and checks the game. An option of None is not given.

    The options are those of `read_network`, `Game` and `plan`. Lists of nodes may also be text or files.
    """

    def __init__(self, network: PathLike | None, **options: Any) -> None:
        given = {name: value for name, value in options.items() if value is not None}

        def take(names: tuple[str, ...]) -> dict[str, Any]:
            return {name: given.pop(name) for name in names if name in given}

        rules, lists, self._planning = take(_OF_THE_GAME), take((*_LISTS, "monitors")), take(_OF_THE_PLAN)
        self._range = given.pop("p_range", None)
        self._file = network
        self._reading: dict[str, Any] = given
        if network is None:
            for name in sorted(given.keys() - {"p", "adjust", "rng"}):
                raise ValueError(f"{name}={given[name]!r} says how to read a file, but none was given.")
        elif missing := [name for name in _EXAMPLE if name not in rules]:
            raise ValueError(
                f"Your own network also needs {' and '.join(missing)}. For example, give k=10 monitors, "
                "alpha=0.2 for the share of the nodes at which an outbreak counts, and beta=15 for the "
                "number infected after which an alarm is too late."
            )
        net = example_network(**given) if network is None else read_network(network, **given)
        nodes: dict[str, Any] = {name: find_nodes(net, name, listed) for name, listed in lists.items()}
        self._planning |= {"monitors": nodes.pop("monitors", None), "rng": given.get("rng", 0)}
        self.game = Game(net, **_EXAMPLE | _RULES | rules, **nodes)

    def plan(self) -> Plan:
        """Where contacts are combined, a range is for one contact's chance, so the file is read again."""
        reading, file = self._reading, self._file
        combined = reading.get("repeats") == "combine" or "count" in reading
        if self._range is None or file is None or not (combined and isinstance(reading.get("p"), float)):
            return plan(self.game, p_range=self._range, **self._planning)
        with warnings.catch_warnings(action="ignore"):  # the first reading gave them
            values = steps(self._range, reading["p"])
            rest = {name: value for name, value in reading.items() if name != "p"}
            others = {f"p = {p:g}": read_network(file, p=p, **rest) for p in values}
        return plan(self.game, scenarios=others, **self._planning)
