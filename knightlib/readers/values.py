"""The columns beside the ends: which rows are edges, their contacts, probabilities and intervals."""

import re

import numpy as np
import pandas as pd

from ..model.network import RULES
from . import headings
from .listing import SAMPLE, Listing, numbers, shown
from .options import Options

_MEANINGS = {
    "uniform": "Each edge's probability was drawn uniformly from 0 to 1.",
    "weighted-cascade": "Each edge's probability is 1 divided by the number of edges into its target.",
}


def attach(listing: Listing, options: Options, links: pd.DataFrame) -> pd.DataFrame:
    """The links that are edges, with the columns `contacts`, `p`, `low` and `high`. NaN is for not given."""
    columns = listing.others()
    unused = dict(columns)

    def read(i: int, role: str) -> np.ndarray:
        unused.pop(i, None)
        listing.notes.append(f"Column {listing.option(i)} gives {role}.")
        cells = listing.cells(i)
        if "%" in columns[i]:
            cells = [re.sub(r"(?<=\d)$", "%", str(cell)) for cell in cells]
        return numbers(cells)[links.row]

    def require(i: int, holds: np.ndarray, rule: str) -> None:
        for row in links.row[~holds]:
            cell = shown(listing.cells(i)[row])
            raise ValueError(f"{listing.at(row)} has {cell} in column {listing.option(i)}, but {rule}.")

    links = links.assign(contacts=1.0, p=np.nan, low=np.nan, high=np.nan)
    if options.where is not None and options.where is not False:
        i = headings.find(columns, "where", options.where)
        flags = abs(read(i, "the rows that are edges: those with 0 or nothing there were left out"))
        require(i, flags != np.inf, "the option where needs a number, true or false")
        links = links[flags > 0]
    if options.count is not None:
        i = headings.find(columns, "count", options.count)
        counts = read(i, "each row's number of contacts")
        require(i, np.isfinite(counts) & (counts >= 0), "the option count needs a number of at least 0")
        for mark in ".,":  # Another cell, such as 2,5 or 0,125, can show that the mark is decimal.
            marked = [cell for cell in listing.cells(i) if isinstance(cell, str) and mark in cell]
            if marked and all(re.fullmatch(r"[1-9]\d{0,2}.\d{3}", cell) for cell in marked):
                rule = (
                    "that can mean thousands or decimals: write it without the mark, or with a fourth decimal"
                )
                require(i, ~np.isin(listing.cells(i), marked[:1])[links.row], rule)
        links = links.assign(contacts=counts)[counts > 0]

    if options.p in RULES:
        listing.notes.append(_MEANINGS[options.p])
    elif isinstance(options.p, float):
        links = links.assign(p=options.p)
        each = "contact" if options.has_contacts else "edge"
        listing.notes.append(f"Every {each} has the probability {options.p}, as given.")
    elif len(links):
        i = _column_of_p(listing, options)
        links = links.assign(p=read(i, "the probabilities"))
        require(
            i, links.p.between(0, 1), "a probability is a number from 0 to 1: correct it, or give another p"
        )
    for i, name in columns.items():
        if (end := headings.key(name)) in ("low", "high"):
            links = links.assign(**{end: read(i, f"the {end} end of each interval")})
            fits = links.low.between(0, links.p) if end == "low" else links.high.between(links.p, 1)
            rule = "0 <= low <= p <= high <= 1 must hold: give a p that fits, or drop the column"
            require(i, fits | links[end].isna(), rule)

    for i, name in unused.items():
        if headings.is_probability(name):
            listing.notes.append(f"Column {name!r} was not used.")
        elif options.where is None and listing.is_table:
            _refuse_zeros(listing, i, headings.key(name), links)
    return links


def _column_of_p(listing: Listing, options: Options) -> int:
    columns = listing.others()
    if options.p is None:
        found = [i for i, name in columns.items() if headings.is_probability(name)]
        problem = (
            "Several columns are named as probabilities" if found else "No column is named as a probability"
        )
    else:
        found = headings.matching(columns, options.p)
        problem = (
            f"p={options.p!r} must match exactly one column of values (for a certain infection, write 1.0)"
        )
    if len(found) == 1:
        return found[0]
    samples = {i: numbers(listing.cells(i)[:SAMPLE]) for i in columns}
    offers = "".join(f", or p={listing.option(i)}" for i, sample in samples.items() if all(abs(sample) <= 1))
    raise ValueError(
        f"{problem}. Give p as a number for all edges (p=0.1), 'uniform', 'weighted-cascade'{offers}."
    )


def _refuse_zeros(listing: Listing, i: int, name: str, links: pd.DataFrame) -> None:
    """An unused column may say which rows are ties, if it is named so, or if its zeros leave a network."""
    never = re.fullmatch("|unnamed0|id|key|index|t|time|timestamp|start|end|directed", name)
    if never or np.inf in numbers(listing.cells(i)[:SAMPLE]):
        return
    zeros = numbers(listing.cells(i))[links.row] == 0
    if zeros.all() or not zeros.any():
        return
    before, after = (len(np.union1d(part.source, part.target)) for part in (links, links[~zeros]))
    every_pair = len(links) >= before * (before - 1) / 2
    leaves_enough = after >= before * 2 / 3 and zeros.mean() <= 0.9
    if (
        re.fullmatch("tie|edge|link|connected|weight", name)
        or zeros.mean() >= 0.1
        and (every_pair or leaves_enough)
    ):
        raise ValueError(
            f"{listing.at(links.row[zeros].min())} has 0 in column {listing.option(i)}. "
            f"If that means no edge, give where={listing.option(i)}. "
            "If every row is an edge, give where=False."
        )
