"""Where the probabilities, their intervals and the numbers of contacts come from."""

import numpy as np
import pandas as pd

from ..model.checks import Array
from ..model.network import RULES
from . import headings
from .listing import Column, Listing, number, shown, truth
from .options import Choice, Options

_RULE_NOTES = {
    "uniform": "Each edge's probability was drawn uniformly from 0 to 1.",
    "weighted-cascade": "Each edge's probability is 1 divided by the number of edges into its target.",
}


def choose(listing: Listing, options: Options, live: Array) -> pd.DataFrame:
    """Each row's `p`, `low` and `high`, or NaN where it has none. Only the `live` rows are checked."""
    p = options.p
    columns = list(listing.columns.values())
    plain = [column for column in columns if headings.is_probability(column.name)]
    chosen = pd.DataFrame(np.nan, range(len(live)), ["p", "low", "high"])
    if isinstance(p, float):
        chosen["p"] = p
    if isinstance(p, float) or p in RULES:
        each = "contact" if options.repeats == "combine" or options.count is not None else "edge"
        listing.notes.append(_RULE_NOTES.get(str(p), f"Every {each} has the probability {p}, as given."))
        listing.notes += [f"The {listing.origin}'s column {column} was not used." for column in plain]
    elif live.any():
        column = _pick_p(columns, plain, p)
        chosen["p"] = _chances(listing, column, live, needed=True)
        listing.notes.append(f"Probabilities are from column {column}.")

    ends = {key: column for column in columns if (key := headings.key(column.name)) in ("low", "high")}
    if ends and p in RULES:
        listing.doubts.append(
            f"The {listing.origin}'s intervals were not used, since they cannot be combined with p={p!r}."
        )
        ends = {}
    for name, column in ends.items():
        values = chosen[name] = _chances(listing, column, live, needed=False)
        wrong = live & (values > chosen["p"] if name == "low" else values < chosen["p"])
        if wrong.any():
            row = wrong.argmax()
            raise ValueError(
                f"{listing.where(row)} has {name}={values[row]:g} and p={chosen.p[row]:g}, but "
                "low <= p <= high must hold: correct it, or give another p."
            )
    reach = f"the attacker may adjust an edge's probability by up to {options.adjust:g}."
    given = f"Intervals are from {' and '.join(map(str, ends.values()))}. Where none is given, {reach}"
    listing.notes.append(given if ends else reach.capitalize())
    return chosen


def contacts(listing: Listing, options: Options, live: Array) -> Array:
    """How many contacts each row stands for: 1, unless `count` says more or `where` says none."""
    counts = np.ones(len(live))
    columns = list(listing.columns.values())
    for option, choice in (("where", options.where), ("count", options.count)):
        if choice is None:
            continue
        if len(found := _matching(columns, choice)) != 1:
            offer = f"choose from {', '.join(map(str, columns[:20]))}" if columns else "there is none"
            raise ValueError(f"{option}={choice!r} must match exactly one column of values: {offer}.")
        values = np.fromiter(map(truth, listing.use(found[0])), float)
        if option == "where":
            _refuse(
                listing, found[0], live & np.isinf(values), "the option where needs a number, true or false"
            )
            counts[~(abs(values) > 0)] = 0
            listing.notes.append(f"Rows with 0 or nothing in column {found[0]} were not read as edges.")
        else:
            valid = np.isfinite(values) & (values >= 0)
            _refuse(
                listing,
                found[0],
                live & (counts > 0) & ~valid,
                "the option count needs a number of at least 0",
            )
            counts *= np.where(valid, values, 0)
            listing.notes.append(f"Column {found[0]} gives each row's number of contacts.")
    return counts


def _refuse(listing: Listing, column: Column, wrong: Array, rule: str) -> None:
    """Name the first of the `wrong` rows, if there is one."""
    for row in np.flatnonzero(wrong):
        cell = column.filled(len(wrong))[row]
        raise ValueError(f"{listing.where(row)} has {shown(cell)} in column {column}, but {rule}.")


def _matching(columns: list[Column], choice: Choice) -> list[Column]:
    if isinstance(choice, str):
        return [columns[i] for i in headings.find([column.name for column in columns], choice)]
    return [column for column in columns if column.position == choice]


def _pick_p(columns: list[Column], plain: list[Column], p: Choice) -> Column:
    found = plain if p is None else _matching(columns, p)
    if len(found) == 1:
        return found[0]
    if p is None:
        problem = (
            "Several columns are named as probabilities" if plain else "No column is named as a probability"
        )
    elif isinstance(p, str):
        problem = f"p={p!r} must match exactly one column of values"
    else:
        problem = f"p={p} is not the position of a column of values"
        problem += f" (write {p}.0 to give every edge that probability)" if p <= 1 else ""
    offers = "".join(f", or p={column}" for column in columns[:100] if _could_be_p(column))
    raise ValueError(
        f"{problem}. Give p as a number for all edges (p=0.1), 'uniform', 'weighted-cascade'{offers}."
    )


def _could_be_p(column: Column) -> bool:
    values = list(map(number, column.sample()))
    whole = 100 if "%" in column.name else 1
    return any(values) and all(0 <= value <= whole for value in values)


def _chances(listing: Listing, column: Column, live: Array, needed: bool) -> Array:
    cells = listing.use(column)
    try:
        values = np.fromiter(map(float, map(str, cells) if bool in map(type, cells) else cells), float)
    except (ValueError, TypeError, OverflowError):
        values = np.fromiter((float(x) if isinstance(x, np.floating) else number(x) for x in cells), float)
    if "%" in column.name:
        values /= [1 if "%" in str(cell) else 100 for cell in cells]
    wrong = live & ((values < 0) | (values > 1) | (np.isnan(values) & needed))
    _refuse(listing, column, wrong, "a probability is a number from 0 to 1: correct it, or give another p")
    return values
