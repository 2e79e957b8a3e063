"""Where the probabilities and their intervals come from."""

from typing import Any

import numpy as np

from ..model.checks import Array
from ..model.network import RULES
from . import headings
from .listing import Column, Listing, number, shown

_RULE_NOTES = {
    "uniform": "Each arc's probability was drawn uniformly from 0 to 1.",
    "weighted-cascade": "Each arc's probability is 1 divided by the number of arcs into its target.",
}


def choose(listing: Listing, p: float | int | str | None, adjust: float, counts: Array) -> dict[str, Any]:
    """`p`, `low` and `high` for `Network.from_arcs`. Only the rows marked in `counts` are checked."""
    columns = [column for column in listing.columns.values() if len(column.cells) or column.default]
    plain = [column for column in columns if headings.is_probability(column.name)]
    chosen: dict[str, Any] = {"p": p}
    if isinstance(p, float) or p in RULES:
        listing.notes.append(_RULE_NOTES.get(str(p), f"Every arc has the probability {p}, as given."))
        listing.notes += [f"The file's column {column} was not used." for column in plain]
    elif not counts.any():
        chosen["p"] = np.zeros(len(counts))
    else:
        column = _pick(columns, plain, p)
        chosen["p"] = _values(listing, column, counts, needed=True)
        listing.notes.append(f"Probabilities are from column {column}.")

    ends = {headings.key(c.name): c for c in columns if headings.key(c.name) in ("low", "high")}
    if ends and p in RULES:
        listing.doubts.append(f"The file's intervals were not used, since they do not go with p={p!r}.")
        ends = {}
    for name, column in ends.items():
        values = chosen[name] = _values(listing, column, counts, needed=False)
        wrong = counts & (values > chosen["p"] if name == "low" else values < chosen["p"])
        if wrong.any():
            row = int(wrong.argmax())
            chance = np.broadcast_to(chosen["p"], len(counts))[row]
            raise ValueError(
                f"{listing.where(row)} has {name}={values[row]:g} and p={chance:g}, but low <= p <= high "
                "must hold: correct it, or give another p."
            )
    reach = f"the attacker may move a probability by up to {adjust:g}."
    given = (
        f"Intervals are from the file's {' and '.join(map(str, ends.values()))}; where it gives none, {reach}"
    )
    listing.notes.append(given if ends else reach.capitalize())
    return chosen


def _pick(columns: list[Column], plain: list[Column], p: int | str | None) -> Column:
    if p is None:
        found = plain
        problem = (
            "Several columns are named as probabilities" if plain else "No column is named as a probability"
        )
    elif isinstance(p, str):
        found = [columns[i] for i in headings.find([column.name for column in columns], p)]
        problem = f"p={p!r} does not pick one column of values"
    else:
        found = [column for column in columns if column.position == p]
        problem = f"p={p} is the position of no column of values"
        problem += f" (write {p}.0 to give every arc that probability)" if p <= 1 else ""
    if len(found) == 1:
        return found[0]
    offer = (
        f", or a column that holds probabilities: {', '.join(f'p={c}' for c in columns[:20])}"
        if columns
        else ""
    )
    raise ValueError(
        f"{problem}. Give p as a number for all arcs (p=0.1), 'uniform', 'weighted-cascade'{offer}."
    )


def _values(listing: Listing, column: Column, counts: Array, needed: bool) -> Array:
    cells = column.cells.tolist() if isinstance(column.cells, np.ndarray) else column.cells
    if column.rows is not None:
        spread = np.full(len(counts), column.default, dtype=object)
        spread[column.rows] = np.fromiter(cells, object)
        cells = spread.tolist()
    try:
        values = np.fromiter(map(float, map(str, cells) if bool in map(type, cells) else cells), float)
    except (ValueError, TypeError, OverflowError):
        values = np.fromiter(map(number, map(str, cells)), float)
    if "%" in column.name:
        values /= [1 if "%" in str(cell) else 100 for cell in cells]
    wrong = counts & ((values < 0) | (values > 1) | (np.isnan(values) & needed))
    if wrong.any():
        row = int(wrong.argmax())
        raise ValueError(
            f"{listing.where(row)} has {shown(cells[row])} in column {column}, but a probability is a "
            "number from 0 to 1: correct it, or give another p."
        )
    return values
