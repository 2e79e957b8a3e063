"""One game of Figure 1 at close range: its strategy and its worst attack. None of it needs the network."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ..model.game import Attack
from ..model.monitors import DefenderStrategy, Placement, node_chances
from ..sweeps.cache import Row


@dataclass(frozen=True, eq=False, repr=False)
class Portrait:
    """A result of `measures.portrayed`, and the table of `measures.nodes` by node."""

    result: Row
    network: pd.DataFrame

    @property
    def row(self) -> Row:
        """The game and its utility, as in a sweep."""
        return self.result["rows"][0]

    @cached_property
    def defender(self) -> DefenderStrategy:
        """The strategy, with its chances to seven digits. It can be drawn from, and audited."""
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
        return Attack(saved["seeds"], {(u, v): p for u, v, p in saved["edges"]})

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
        return pd.concat(self.nodes.loc[nodes].assign(round=number) for number, nodes in rounds)

    def __repr__(self) -> str:
        return "Portrait(α = {alpha}, β = {beta}, k = {k}: utility {utility:.3f})".format(**self.row)


Portraits = Mapping[tuple[int, int, int], Portrait]  # by α, β and k
