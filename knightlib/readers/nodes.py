"""From the ids in a listing to the nodes: the options `labels`, `missing`, `split` and `merge`."""

import re
import unicodedata
from collections import Counter
from collections.abc import Hashable, Sequence
from contextlib import suppress
from decimal import Decimal
from ipaddress import IPv6Address
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from . import headings, limits
from .listing import WHOLE, Listing, shown
from .options import LOOSE, Options

Parts = list[list[Any]]  # for each id, the nodes that it stands for
_NAMES = ("label", "name")
_UNSEEN = re.compile(r"[\xad\u200b-\u200f\u202a-\u202e\u2060]|(?<=\d)[,' ](?=\d{3}\b)")  # and thousands marks
_WHOLE_FLOAT = re.compile(rf"({WHOLE.pattern})([.,]0{{1,2}})?")
_NOTATION = re.compile(r"[-+]?\d+(\.0+|([.,]\d+)?e[-+]?\d\d?)?")
_TYPOGRAPHY = str.maketrans("‘’‐–—−", "''----", "\u0307")  # the last is the dot that İ keeps in lower case


def resolve(listing: Listing, options: Options) -> pd.DataFrame:
    """Settle the listing's `labels` and `names`, and give the links: their source, target and row."""
    labels: Any = list(listing.index) if listing.labels is None else listing.labels
    limits.check("nodes", len(labels))
    rows = range(limits.check("edges", len(listing.sources)))
    links = pd.DataFrame({"source": listing.sources, "target": listing.targets, "row": rows}, dtype=np.int64)
    names = _attribute(listing, _NAMES)
    if options.labels:
        labels = _relabelled(listing, options.labels, names)
        names = {}
    absent = set(options.missing or ())
    if listing.origin != "graph" and not isinstance(labels, range) and "" in labels:
        absent.add("")
    if absent or options.split or options.merge:
        new = [_becomes(label, options, absent) for label in labels]
        if options.merge == LOOSE:
            new = _respelt(new)
        _report_lost(listing, options, labels, new, links)
        labels = list(dict.fromkeys(chain(*new)))
        place = {label: i for i, label in enumerate(labels)}
        names = {place[new[i][0]]: name for i, name in names.items() if len(new[i]) == 1}
        links = _expanded(links, [[place[label] for label in parts] for parts in new])
    if (
        listing.origin == "file"
        and not isinstance(labels, range)
        and all(WHOLE.fullmatch(str(x)) for x in labels)
    ):
        labels = list(map(int, labels))
    listing.labels = labels
    listing.names = {labels[i]: name for i, name in names.items() if name != str(labels[i])}
    return links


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
        offer = f"choose from {shown(known)}" if known else "these have none, so leave the option out"
        raise ValueError(f"labels={wanted!r} is not an attribute of the nodes: {offer}.")
    labels = [found.get(i, node) for i, node in enumerate(listing.index)]
    uses = Counter(labels)
    odd = []
    for i, node in enumerate(listing.index):
        if uses[labels[i]] > 1 or i not in found:
            if i in found:
                labels[i] += f" ({node})"
            odd.append(labels[i])
    if odd:
        listing.doubts.append(
            f"Nodes whose {wanted} is missing or shared keep their ids: {len(odd):,}, "
            f"such as {shown(odd[0])}."
        )
    return labels


def _becomes(label: Any, options: Options, absent: set[str]) -> list[Hashable]:
    """The nodes that an id stands for."""
    parts = [label]
    if options.split and isinstance(label, str) and (options.split in label or is_bracketed(label)):
        parts = parts_of(label, options.split)
    parts = [part for part in parts if str(part) not in absent]
    return list(map(canonical, parts)) if options.merge else parts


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
    whole = _WHOLE_FLOAT.fullmatch(text)
    return int(whole[1]) if whole else text


def loose(label: Any) -> Hashable:
    """As `canonical`, and the same for DC01 and dc01, and for 100000, 1e+05, 0100000 and 100,000."""
    if not isinstance(label := canonical(label), str):
        return label
    text = _UNSEEN.sub("", label).casefold().translate(_TYPOGRAPHY).removesuffix(".").removeprefix("'")
    if ":" in text:
        with suppress(ValueError):
            address = IPv6Address(text)
            return str(address.ipv4_mapped or address)
    return Decimal(text.replace(",", ".")) if _NOTATION.fullmatch(text) else text


def _respelt(new: Parts) -> Parts:
    """Of a node's spellings, a plain integer is kept, or else the first in sorted order."""
    kept: dict[Hashable, Hashable] = {}
    for label in sorted(chain(*new), key=lambda label: (isinstance(label, str), str(label))):
        kept.setdefault(loose(label), label)
    return [[kept[loose(label)] for label in parts] for parts in new]


def _report_lost(
    listing: Listing, options: Options, labels: Sequence[Any], new: Parts, links: pd.DataFrame
) -> None:
    """Tell of the rows that lost an end. A line of totals is one, so the nodes that they leave are named."""
    u = links.source
    v = links.target
    gone = np.array([not parts for parts in new], bool)
    marked = gone & np.array([str(label) != "" for label in labels], bool)
    lost = gone[u] | gone[v]
    missing = marked[u] | marked[v]
    sentence = (
        "Rows with a {} end were not read as edges, but the other end was kept as a node. "
        "Such rows: {:,}, starting at {}."
    )
    if missing.any():
        listing.notes.append(sentence.format("missing", missing.sum(), listing.at(missing.argmax())))
    if (blank := lost & ~missing).any():
        doubt = sentence.format("blank", blank.sum(), listing.at(blank.argmax()))
        others = np.where(gone[u], v, u)[blank]
        isolated = others[~gone[others] & ~np.isin(others, [u[~lost], v[~lost]])]
        if names := [str(labels[i]) for i in isolated[-5:]]:
            doubt += (
                f" Nodes left without an edge include {', '.join(map(shown, names))}. If {shown(names[-1])} "
                f"is not a node, as in a line of totals, give {options.also_missing(names[-1:])}."
            )
        listing.doubts.append(doubt)


def _expanded(links: pd.DataFrame, positions: Parts) -> pd.DataFrame:
    """A link from each node of a row's source to each node of its target."""
    sizes = np.array(list(map(len, positions)))
    limits.check("edges", sizes[links.source] @ sizes[links.target])
    nodes = pd.Series(positions, dtype=object).explode().dropna().astype(np.int64)
    for end in ("source", "target"):
        links = links.join(nodes.rename("node"), on=end, how="inner")
        links[end] = links.pop("node")
    return links
