"""The options of `read_network`, checked. Tables and graphs from Python take the same."""

from dataclasses import dataclass
from typing import Any

from pandas.api.types import is_list_like

from ..model import checks
from ..model.network import RULES

EVERY = "*"  # as `target`: all the other cells of a row
_CHOICES = {
    "directed": (True, False),
    "header": (True, False),
    "repeats": ("highest", "combine"),
    "merge": (True, False, "loose"),
}


@dataclass
class Options:
    p: Any = None
    directed: Any = None
    source: Any = None
    target: Any = None
    header: Any = None
    sheet: Any = None
    repeats: Any = None
    count: Any = None
    where: Any = None
    labels: Any = None
    missing: Any = None
    merge: Any = None
    split: Any = None
    encoding: Any = None
    adjust: float = 0.1
    rng: Any = 0

    def __post_init__(self) -> None:
        for name, choices in _CHOICES.items():
            if getattr(self, name) not in (None, *choices):
                raise ValueError(f"{name}={getattr(self, name)!r} is unknown: choose from {choices}.")
        for name in ("sheet", "labels", "split", "encoding"):
            if not isinstance(getattr(self, name) or "", str):
                raise ValueError(f"{name}={getattr(self, name)!r}: give a string, or leave it out.")
        self.p = checks.plain(self.p)
        if not isinstance(self.p, str | None) and type(self.p) is not int:  # An int is a column.
            self.p = checks.probability("p", self.p)
        if self.missing is not None:
            self.missing = set(map(str, self.missing if is_list_like(self.missing) else [self.missing]))
        self.names_ends = (self.source, self.target) != (None, None)
        self.has_contacts = self.repeats == "combine" or self.count is not None
        if self.p in RULES and self.has_contacts:
            raise ValueError(
                f"p={self.p!r} sets the probability of a whole edge, so contacts cannot be combined: "
                "give p as the probability that one contact passes on the infection."
            )
