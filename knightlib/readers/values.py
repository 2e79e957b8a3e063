"""The columns beside the ends: which rows are edges, their contacts, probabilities and intervals."""

import re

import numpy as np
import pandas as pd

from ..model.checks import Array
from ..model.network import RULES
from . import headings
from .listing import SAMPLE, Listing, numbers, shown
from .options import Options

_RULE_NOTES = {
    "uniform": "Each edge's probability was drawn uniformly from 0 to 1.",
    "weighted-cascade": "Each edge's probability is 1 divided by the number of edges into its target.",
}
_TIE = re.compile(r"tie|edge|link|connected|weight")
_NEVER_A_TIE = re.compile(r"|unnamed0|id|key|index|t|time|timestamp|start|end|low|high|directed")
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")  # 1,200 and 1.200 are each 1200 somewhere


def attach(listing: Listing, options: Options, links: pd.DataFrame) -> pd.DataFrame:
    """The links that are edges, with the columns `contacts`, `p`, `low` and `high`. NaN is for not given."""
    columns = listing.others()
    unused = set(columns)

    def read(i: int) -> Array:
        unused.discard(i)
        return numbers(listing.cells(i))[links.row]

    def chances(i: int) -> Array:
        if "%" in columns[i]:
            return (
                read(i) / np.array([1 if "%" in str(cell) else 100 for cell in listing.cells(i)])[links.row]
            )
        return read(i)

    def refuse(i: int, wrong: Array, rule: str) -> None:
        for row in links.row[wrong].head(1):
            cell = shown(listing.cells(i)[row])
            raise ValueError(f"{listing.at(row)} has {cell} in column {_name(listing, i)}, but {rule}.")

    links = links.assign(contacts=1.0, p=np.nan, low=np.nan, high=np.nan)
    if options.where is not None and options.where is not False:
        i = headings.find(columns, "where", options.where)
        flags = read(i)
        refuse(i, np.isinf(flags), "the option where needs a number, true or false")
        links = links[abs(flags) > 0]
        listing.notes.append(f"Rows with 0 or nothing in column {_name(listing, i)} were not read as edges.")
    if options.count is not None:
        i = headings.find(columns, "count", options.count)
        counts = read(i)
        refuse(i, ~np.isfinite(counts) | (counts < 0), "the option count needs a number of at least 0")
        rule = "its mark may be for thousands or for decimals: write it as 1200 or as 1.2000 would be"
        refuse(i, _may_be_thousands(listing.cells(i))[links.row], rule)
        links = links.assign(contacts=counts)[counts > 0]
        listing.notes.append(f"Column {_name(listing, i)} gives each row's number of contacts.")

    if isinstance(options.p, float):
        links = links.assign(p=options.p)
        listing.notes.append(
            f"Every {'contact' if options.has_contacts else 'edge'} has the probability {options.p}."
        )
    elif options.p in RULES:
        listing.notes.append(_RULE_NOTES[options.p])
    elif len(links):
        i = _column_of_p(listing, options)
        links = links.assign(p=chances(i))
        refuse(
            i, ~links.p.between(0, 1), "a probability is a number from 0 to 1: correct it, or give another p"
        )
        listing.notes.append(f"Probabilities are from column {_name(listing, i)}.")
    for i, name in columns.items():
        if (end := headings.key(name)) in ("low", "high"):
            ends = chances(i)
            least, most = (0, links.p) if end == "low" else (links.p, 1)
            fits = np.isnan(ends) | (least <= ends) & (ends <= most)
            drawn = f", which p={options.p!r} cannot promise" if options.p in RULES else ""
            refuse(
                i,
                ~fits,
                f"0 <= low <= p <= high <= 1 must hold{drawn}: give another p, or change that column",
            )
            links = links.assign(**{end: ends})
            listing.notes.append(f"Column {name!r} gives the {end} end of each interval.")
        elif i in unused and headings.is_probability(name):
            unused.discard(i)
            listing.notes.append(f"Column {name!r} was not used.")

    if options.where is None and listing.is_table:
        for i in sorted(unused):
            _refuse_zeros(listing, i, links)
    return links


def _name(listing: Listing, i: int) -> str:
    return headings.as_option(list(listing.rows), i)


def _may_be_thousands(cells: list[object]) -> Array:
    """Another cell, such as 2,5 or 0,125, can show that a mark is decimal."""
    texts = [cell.strip() if isinstance(cell, str) else "" for cell in cells]
    decimal = {mark for text in texts if not _GROUPED.fullmatch(text) for mark in ".," if mark in text}
    return np.array(
        [bool(match) and match[1] not in decimal for match in map(_GROUPED.fullmatch, texts)], bool
    )


def _column_of_p(listing: Listing, options: Options) -> int:
    columns = listing.others()
    if options.p is None:
        found = [i for i, name in columns.items() if headings.is_probability(name)]
        problem = (
            "Several columns are named as probabilities" if found else "No column is named as a probability"
        )
    else:
        found = headings.matching(columns, options.p)
        problem = f"p={options.p!r} must match exactly one column of values"
        if options.p in (0, 1):
            problem += f" (write {options.p}.0 to give every edge that probability)"
    if len(found) == 1:
        return found[0]
    samples = {i: numbers(listing.cells(i)[:SAMPLE]) for i in columns}
    offers = "".join(f", or p={_name(listing, i)}" for i, x in samples.items() if ((x >= 0) & (x <= 1)).all())
    raise ValueError(
        f"{problem}. Give p as a number for all edges (p=0.1), 'uniform', 'weighted-cascade'{offers}."
    )


def _refuse_zeros(listing: Listing, i: int, links: pd.DataFrame) -> None:
    """An unused column may say which rows are ties, if it is named so, or if its zeros leave a network."""
    name = headings.key(listing.rows.columns[i])
    if _NEVER_A_TIE.fullmatch(name) or np.isinf(numbers(listing.cells(i)[:SAMPLE])).any():
        return
    values = numbers(listing.cells(i))[links.row]
    zeros = values == 0
    if zeros.all() or not zeros.any() or np.isinf(values).any():
        return
    before, after = (len(np.union1d(part.source, part.target)) for part in (links, links[~zeros]))
    every_pair = len(links) in (before * (before - 1), before * (before - 1) / 2)
    leaves_enough = after >= before * 2 / 3 and zeros.mean() <= 0.9
    if _TIE.fullmatch(name) or zeros.mean() >= 0.1 and (every_pair or leaves_enough):
        raise ValueError(
            f"{listing.at(links.row[zeros].iloc[0])} has 0 in column {_name(listing, i)}. "
            f"If that means no edge, give where={_name(listing, i)}, which leaves {np.sum(~zeros):,} of the "
            f"{len(links):,} rows. If every row is an edge, give where=False."
        )
