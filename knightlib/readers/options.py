"""The options of `read_network`, checked. Tables and graphs from Python take the same."""

from collections.abc import Iterable
from dataclasses import dataclass, fields
from numbers import Integral
from typing import Any

from ..model import checks
from ..model.checks import Rng
from ..model.network import RULES
from .listing import shown

Choice = str | int | None  # a column, by its name or its position
EVERY = "*"  # as `target`: all the other cells of a row
LOOSE = "loose"  # as `merge`: whatever the case of a name, or the notation of a number


@dataclass
class Options:
    p: float | Choice = None
    directed: bool | None = None
    source: Choice = None
    target: Choice = None
    header: bool | None = None
    sheet: str | None = None
    repeats: str = "highest"
    count: Choice = None
    where: Choice = None
    labels: str | None = None
    missing: Any = None
    merge: bool | str = False
    split: str | None = None
    adjust: float = 0.1
    rng: Rng = 0

    def __post_init__(self) -> None:
        fraction = checks.is_number(self.p) and not isinstance(self.p, Integral)
        self.p = checks.probability("p", self.p) if fraction else _column("p", self.p)
        for name in ("source", "target", "count", "where"):
            setattr(self, name, _column(name, getattr(self, name)))
        for name in ("directed", "header"):
            setattr(self, name, value := checks.plain(getattr(self, name)))
            if not isinstance(value, bool | None):
                raise ValueError(f"{name}={value!r}: give True or False, or leave it out.")
        if self.merge not in (True, False, None, LOOSE):
            raise ValueError(f"merge={self.merge!r}: give True, False or {LOOSE!r}.")
        for name in ("sheet", "labels", "split"):
            if (value := getattr(self, name)) is not None and not (isinstance(value, str) and value):
                raise ValueError(f"{name}={value!r}: give a string that is not empty, or leave it out.")
        if self.missing is not None:
            several = isinstance(self.missing, Iterable) and not isinstance(self.missing, str)
            self.missing = {str(mark) for mark in (self.missing if several else [self.missing])}
        checks.one_of("repeats", self.repeats, ("highest", "combine"))
        if self.p in RULES and (self.repeats == "combine" or self.count is not None):
            raise ValueError(
                f"p={self.p!r} sets the probability of a whole edge, so contacts cannot be combined: "
                "give p as the probability that one contact passes on the infection."
            )
        self.adjust = checks.probability("adjust", self.adjust)
        checks.generator(self.rng)

    @classmethod
    def given(cls, options: dict[str, Any], without: tuple[str, ...]) -> "Options":
        """From keyword arguments, among which those named in `without` have no meaning."""
        known = [field.name for field in fields(cls) if field.name not in without]
        for name in options.keys() - known:
            raise ValueError(f"There is no option {name} here: choose from {', '.join(known)}.")
        return cls(**options)

    def also_missing(self, marks: Iterable[str]) -> str:
        """The option `missing` with these marks added."""
        every = [shown(mark, 1000) for mark in sorted({*marks, *(self.missing or ())})]
        return f"missing={every[0]}" if len(every) == 1 else f"missing=[{','.join(every)}]"

    @property
    def ends(self) -> list[Choice]:
        return [self.source, self.target]

    @property
    def names_ends(self) -> bool:
        return self.ends != [None, None]


def _column(name: str, value: Any) -> Choice:
    if value is None or isinstance(value, str):
        return value
    if not checks.is_whole(value) or value < 0:
        other = "a probability, 'uniform', 'weighted-cascade', or " if name == "p" else ""
        raise ValueError(f"{name}={value!r}: give {other}the name of a column, or its position from 0.")
    return int(value)
