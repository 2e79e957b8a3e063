"""From the ids in a listing to the nodes: the options `labels`, `split`, `missing` and `merge`."""

from collections import Counter, defaultdict
from itertools import chain, count

import numpy as np
import pandas as pd

from . import doubts, headings, limits, spellings
from .listing import Listing, numbered, shown
from .options import Options


def resolve(listing: Listing, options: Options) -> tuple[list, dict, pd.DataFrame]:
    """The nodes' labels, their display names, and the links: a `source`, a `target` and a `row` for each."""
    written = np.fromiter(chain(listing.nodes, *map(listing.cells, listing.ends)), object)
    codes, _ = pd.factorize(written, use_na_sentinel=False)
    ids = list(written[~pd.Index(codes).duplicated()])  # the declared ones first
    if limits.check("nodes", len(ids)) < len(listing.nodes):
        raise ValueError("Several nodes are NaN, and cannot be told apart: rename or remove them.")
    sources, targets = codes[len(listing.nodes) :].reshape(2, -1)
    # Nodes that are numbered from 0 or 1 exist even if no edge names them.
    if listing.claimed and len(ids) - ("" in ids) < listing.claimed:
        ids = list(dict.fromkeys(ids) | numbered(0 if "0" in ids else 1, listing.claimed))
        if len(ids) - ("" in ids) > listing.claimed:
            raise ValueError(
                f"The header says {listing.claimed:,} nodes, but the file names fewer: fetch the whole file. "
                "If it was cut on purpose, delete the line with the counts."
            )

    # An id stands for no node if it is missing, and for several if it is a list.
    absent = {"", *(options.missing or ())} - ({""} & listing.nodes.keys())
    owners = []
    parts = []
    for i, label in enumerate(_labels(listing, options, ids)):
        for part in doubts.parts_of(label, options.split) if options.split else [label]:
            if str(part) not in absent:
                owners.append(i)
                parts.append(part)
    is_plain = listing.is_text and _are_whole(parts)
    is_graph = not (listing.is_text or listing.is_table)  # NetworkX's, which means what it says
    if not is_plain and (options.merge or options.merge is None and not is_graph):
        spelt = len(set(parts))
        parts = spellings.merged(parts, options.merge)
        if len(set(parts)) < spelt:
            listing.notes.append("Different spellings of a name, such as 2 and 2.0, were read as one node.")
    place: dict = defaultdict(count().__next__)  # of each label
    node_of = pd.Series([place[part] for part in parts], owners, int, "node")
    labels = list(place)

    sizes = np.bincount(np.array(owners, int), minlength=len(ids))
    limits.check("edges", sizes[sources] @ sizes[targets])
    links = pd.DataFrame({"source": sources, "target": targets, "row": range(len(sources))})
    for end in ("source", "target"):
        links = links.join(node_of, on=end, how="inner")
        links[end] = links.pop("node")
    if lost := np.sum(sizes[sources] * sizes[targets] == 0):
        listing.notes.append(f"Rows with a blank or missing end ({lost:,}) gave no edge, but kept the other.")

    undeclared = []
    if listing.nodes and not listing.is_table:
        declared = node_of[node_of.index < len(listing.nodes)]
        undeclared = [labels[node] for node in node_of[~node_of.isin(declared)]]
    if undeclared or listing.is_table and not is_plain:
        doubts.check_names(listing, options, labels, links, undeclared)
    if is_plain or listing.is_text and _are_whole(labels):
        labels = list(map(int, labels))
    display = {} if options.labels else _attribute(listing, "label", "name")
    names = {labels[node]: display[i] for i, node in node_of[node_of.index.isin(display)].items()}
    return labels, {label: name for label, name in names.items() if name != str(label)}, links


def _are_whole(labels: list) -> bool:
    return all(spellings.WHOLE.fullmatch(str(label)) for label in labels)


def _attribute(listing: Listing, *keys: str) -> dict[int, str]:
    """The first of these attributes that each declared node has, by the node's position."""
    found: dict = {}
    for wanted in keys:
        for i, attributes in enumerate(listing.nodes.values()):
            for key, value in attributes.items():
                if value is not None and str(value).strip() and headings.key(key) == wanted:
                    found.setdefault(i, str(value).strip())
    return found


def _labels(listing: Listing, options: Options, ids: list) -> list:
    """What each id goes by. Nodes that share a label must not become one."""
    wanted = headings.key(options.labels or listing.label)
    if not wanted:
        return ids
    found = _attribute(listing, wanted)
    if options.labels and not found:  # A display name will do for either of these.
        found = _attribute(listing, "label", "name") if wanted in ("label", "name") else {}
        if not found and wanted != "id":
            known = {key for attributes in listing.nodes.values() for key in attributes}
            raise ValueError(f"labels={options.labels!r} is not among the nodes' attributes, {shown(known)}.")
    labels = [found.get(i, node) for i, node in enumerate(ids)]
    uses = Counter(labels)
    if len(uses) < len(ids) and not options.labels:
        listing.notes.append("Some nodes share a label, so ids identify the nodes.")
        return ids
    return [
        f"{label} ({node})" if uses[label] > 1 else label for label, node in zip(labels, ids, strict=True)
    ]
