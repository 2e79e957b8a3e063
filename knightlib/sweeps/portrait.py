"""One game of a sweep at close range: its strategy and its worst attack. None of it needs the arcs."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ..model.game import Attack
from ..model.monitors import DefenderStrategy, Placement, node_chances
from ..model.network import Network
from ..storage.archive import Row

_DEGREES = {"0 or 1": 1, "2 or 3": 3, "4 to 9": 9, "10 or more": float("inf")}


@dataclass(frozen=True, eq=False, repr=False)
class Portrait:
    """A result with its `details_of`, and the network's `node_table`."""

    result: Row
    network: pd.DataFrame

    @property
    def row(self) -> Row:
        """The game and its utility, as in a sweep."""
        return self.result["rows"][0]

    @cached_property
    def defender(self) -> DefenderStrategy:
        """The strategy, with its probabilities to seven digits. It can be drawn from, and audited."""
        saved = self.result["defender"]
        placements = tuple(
            Placement(
                np.array(part["nodes"], np.int32),
                np.array(part["chances"]),
                None if part["strata"] is None else np.array(part["strata"], np.int32),
            )
            for part in saved
        )
        return DefenderStrategy(
            np.array([part["weight"] for part in saved]), placements, tuple(self.network.index)
        )

    @property
    def attack(self) -> Attack:
        """The strongest attack that the audit found."""
        saved = self.result["attack"]
        label = self.network.index.tolist()
        return Attack(
            [label[v] for v in saved["seeds"]], {(label[u], label[v]): p for u, v, p in saved["edges"]}
        )

    @cached_property
    def nodes(self) -> pd.DataFrame:
        """Each node's degrees, reach, `chance` of holding a monitor, and that `relative` to uniform."""
        chances = node_chances(self.defender)
        return self.network.assign(chance=chances, relative=chances / chances.mean())

    @property
    def infected(self) -> pd.DataFrame:
        """How many nodes the attack has infected by each round: the median, and the middle 90%."""
        return pd.DataFrame(
            dict(zip(("low", "median", "high"), self.result["course"]["infected"], strict=True))
        )

    @property
    def window(self) -> pd.DataFrame:
        """The rows of `nodes` that are in the window of one outbreak, with the `round` that infected each."""
        rounds = enumerate(self.result["course"]["window"])
        return pd.concat(self.nodes.iloc[nodes].assign(round=number) for number, nodes in rounds)

    def by_in_degree(self) -> pd.DataFrame:
        """For each band of in-degrees, its share of the nodes, of the monitors, and of the attack's seeds."""
        nodes = self.nodes.assign(node=1, seed=self.nodes.index.isin(self.attack.seeds))
        bands = pd.cut(nodes["in_degree"], [-1, *_DEGREES.values()], labels=list(_DEGREES))
        sums = nodes.groupby(bands, observed=False)[["node", "chance", "seed"]].sum()
        names = ["share of the nodes", "of the monitors", "of the attack's seeds"]
        return (sums / sums.sum()).set_axis(names, axis=1).rename_axis("in-degree")

    def __repr__(self) -> str:
        return "Portrait(α = {alpha}, β = {beta}, k = {k}: utility {utility:.3f})".format(**self.row)


def node_table(network: Network, described: Row) -> pd.DataFrame:
    """The result of `details.describing`, by label."""
    labels = pd.Index(network.nodes, name="node", tupleize_cols=False)
    return pd.DataFrame(described["rows"], index=labels).drop(columns="node")
