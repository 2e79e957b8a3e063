"""The tables that put a strategy to work: each node's coverage, and a schedule of drawn monitor sets."""

import csv
import io
from collections.abc import Hashable, Iterable, Sequence

import numpy as np

from ..model import checks
from ..model.checks import Rng
from ..model.monitors import DefenderStrategy

_FORMULA = tuple("=+-@＝＋－＠")


def ranking(defender: DefenderStrategy) -> list[tuple[Hashable, float]]:
    """Every node with its chance of holding a monitor, the highest first."""
    return sorted(defender.coverage().items(), key=lambda pair: -pair[1])


def schedule(defender: DefenderStrategy, periods: int, rng: Rng | None = None) -> list[list[Hashable]]:
    """An independent draw for each period; from fresh entropy unless `rng` is given."""
    random = np.random.default_rng() if rng is None else checks.generator(rng)
    position = {label: i for i, label in enumerate(defender.labels)}
    draws = (defender.draw(random) for _ in range(checks.count("periods", periods)))
    return [sorted(monitors, key=position.__getitem__) for monitors in draws]


def coverage_csv(defender: DefenderStrategy) -> str:
    return _csv(["node", "coverage"], ((cell(node), chance) for node, chance in ranking(defender)))


def schedule_csv(sets: Sequence[Sequence[Hashable]]) -> str:
    rows = ((period, cell(node)) for period, monitors in enumerate(sets, 1) for node in monitors)
    return _csv(["period", "node"], rows)


def cell(label: Hashable) -> str | int:
    """A name that no spreadsheet runs as a formula. Dropping one leading apostrophe gives the name back."""
    if type(label) is int:
        return label
    name = str(label)
    risky = name.startswith(("'", "\t", "\r", "\n")) or name.lstrip().startswith(_FORMULA)
    return f"'{name}" if risky else name


def _csv(header: list[str], rows: Iterable[Sequence[object]]) -> str:
    stream = io.StringIO()
    stream.write(",".join(header) + "\n")
    csv.writer(stream, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n").writerows(rows)
    text = stream.getvalue()
    return text if text.isascii() else f"\ufeff{text}"  # without the mark, Excel garbles such names
