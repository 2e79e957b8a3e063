"""From the ids in a listing to the nodes: the options `labels`, `missing`, `split` and `merge`."""

import re
import unicodedata
from collections import Counter
from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..model.checks import Array
from . import headings, limits
from .listing import WHOLE, Listing, shown
from .options import Options

_NAMES = ("label", "name")


class Links(NamedTuple):
    """The nodes, and what joins them. Link i comes from the listing's row `rows[i]`."""

    labels: Sequence[Hashable]
    names: dict[Hashable, str]
    sources: Array
    targets: Array
    rows: Array


def resolve(listing: Listing, options: Options) -> Links:
    labels: Any = list(listing.index) if listing.labels is None else listing.labels
    u, v = np.asarray(listing.sources, dtype=np.int64), np.asarray(listing.targets, dtype=np.int64)
    limits.check("nodes", len(labels), limits.NODES)
    rows = np.arange(limits.check("arcs", len(u), limits.ROWS))
    names = _attribute(listing, _NAMES)
    if options.labels is not None:
        labels, names = _relabelled(listing, options.labels, names), {}
    blank = listing.origin != "graph" and not isinstance(labels, range) and "" in labels
    if blank or listing.boxes or options.missing or options.split or options.merge:
        new = [[] if i in listing.boxes else _becomes(x, options, blank) for i, x in enumerate(labels)]
        _report_lost(listing, labels, new, u, v)
        place: dict[Hashable, int] = {}
        flat = np.array([place.setdefault(x, len(place)) for parts in new for x in parts], np.int64)
        names = {place[new[i][0]]: name for i, name in names.items() if len(new[i]) == 1}
        labels, (u, v, rows) = list(place), _expanded(flat, np.array(list(map(len, new))), u, v)
    if not len(labels):
        raise ValueError("The network is empty: a game needs at least one node.")
    if not listing.typed and not isinstance(labels, range) and all(WHOLE.fullmatch(str(x)) for x in labels):
        labels = list(map(int, labels))
    return Links(labels, {labels[i]: x for i, x in names.items() if x != str(labels[i])}, u, v, rows)


def _attribute(listing: Listing, keys: Sequence[str]) -> dict[int, str]:
    """By position, the first of these attributes that each node has."""
    found = {}
    for node, values in listing.attributes.items():
        lowered = {key.lower(): x for key, x in values.items()} | values
        texts = (str(lowered[key]).strip() for key in keys if lowered.get(key) is not None)
        if text := next(filter(None, texts), ""):
            found[listing.index[node]] = text
    return found


def _relabelled(listing: Listing, wanted: str, names: dict[int, str]) -> list[Hashable]:
    """Nodes that share a value must not become one, so each then keeps its id beside it."""
    known = sorted({key for values in listing.attributes.values() for key in values})
    found = _attribute(listing, [known[i] for i in headings.find(known, wanted)])
    if wanted == "id" and listing.attributes and not found:
        return list(listing.index)
    if not (found := found or (names if wanted in _NAMES else {})):
        offer = f"choose from {shown(known)}" if known else "these have none, so leave it out"
        raise ValueError(f"labels={wanted!r} is no attribute of the nodes: {offer}.")
    ids = list(listing.index)
    labels = [found.get(i, node) for i, node in enumerate(ids)]
    uses = Counter(labels)
    odd = [
        i for i, label in enumerate(labels) if (uses[label] > 1 or i not in found) and i not in listing.boxes
    ]
    for i in odd:
        labels[i] = f"{found[i]} ({ids[i]})" if i in found else ids[i]
    if odd:
        listing.doubts.append(
            f"Nodes whose {wanted} is missing or shared keep their ids: {len(odd):,}, "
            f"such as {shown(labels[odd[0]])}."
        )
    return labels


def _becomes(label: Any, options: Options, blank: bool) -> list[Hashable]:
    """The nodes that an id stands for."""
    parts = [label]
    if options.split and isinstance(label, str) and (options.split in label or is_bracketed(label)):
        parts = parts_of(label, options.split)
    absent = (options.missing or set()) | ({""} if blank else set())
    parts = [part for part in parts if str(part) not in absent]
    return [canonical(part) for part in parts] if options.merge else parts


def is_bracketed(label: str) -> bool:
    return label[:1] + label[-1:] in ("[]", "{}")


def parts_of(label: str, separator: str) -> list[str]:
    inside = label[1:-1] if is_bracketed(label) else label
    return [part for text in inside.split(separator) if (part := text.strip().strip("'\""))]


def canonical(label: Any) -> Hashable:
    """The same for 2, 2.0 and "2.0", and for names that differ only in their spaces or in Unicode form."""
    if isinstance(label, float) and label.is_integer():
        return int(label)
    if not isinstance(label, str):
        return label
    text = " ".join(unicodedata.normalize("NFKC", label).split())
    whole = re.fullmatch(rf"({WHOLE.pattern})([.,]0{{1,2}})?", text)
    return int(whole[1]) if whole else text


def _report_lost(
    listing: Listing, labels: Sequence[Any], new: list[list[Hashable]], u: Array, v: Array
) -> None:
    blank = np.array([isinstance(x, str) and not x for x in labels])
    gone = np.array([not parts for parts in new])
    for ends, kind, remarks in (
        (gone & blank, "blank", listing.doubts),
        (gone & ~blank, "missing", listing.notes),
    ):
        if len(rows := np.flatnonzero(ends[u] | ends[v])):
            remarks.append(
                f"Rows with a {kind} end give no arc, and their other end was kept as a node: {len(rows):,}, "
                f"starting at {listing.at(rows[0])}."
            )


def _expanded(flat: Array, sizes: Array, u: Array, v: Array) -> tuple[Array, Array, Array]:
    """A link from each node of a row's source to each of its target. Id i has `sizes[i]` nodes in `flat`."""
    starts, links = np.cumsum(sizes) - sizes, sizes[u] * sizes[v]
    limits.check("arcs", int(links.sum()), limits.ROWS)
    rows = np.repeat(np.arange(len(u)), links)
    first, second = np.divmod(np.arange(len(rows)) - (np.cumsum(links) - links)[rows], sizes[v[rows]])
    return flat[starts[u[rows]] + first], flat[starts[v[rows]] + second], rows
