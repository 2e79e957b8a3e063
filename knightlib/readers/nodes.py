"""From the ids in a listing to the nodes: the options `labels`, `split`, `missing` and `merge`."""

from collections import Counter, defaultdict
from itertools import count

import numpy as np
import pandas as pd

from . import doubts, headings, limits, spellings
from .listing import Listing, shown
from .options import Options


def resolve(listing: Listing, options: Options) -> tuple[list, dict, pd.DataFrame]:
    """The nodes' labels, their display names, and the links: a `source`, a `target` and a `row` for each."""
    position: dict = defaultdict(count().__next__)  # of each id
    _, sources, targets = (
        np.fromiter(map(position.__getitem__, ids), int)
        for ids in (listing.nodes, *map(listing.cells, listing.ends))
    )
    limits.check("nodes", len(position))

    # An id stands for no node if it is missing, and for several if it is a list.
    absent = {"", *(options.missing or ())} - ({""} & listing.nodes.keys())
    owners = []
    parts = []
    for i, label in enumerate(_labels(listing, options, list(position))):
        for part in doubts.parts_of(label, options.split) if options.split else [label]:
            if str(part) not in absent:
                owners.append(i)
                parts.append(part)
    is_plain = listing.is_text and _are_whole(parts)
    if not is_plain and (options.merge or options.merge is None and listing.is_table):
        spelt = len(set(parts))
        parts = spellings.merged(parts, options.merge)
        if len(set(parts)) < spelt:
            listing.notes.append("Different spellings of a name, such as 2 and 2.0, were read as one node.")
    place: dict = defaultdict(count().__next__)  # of each label
    node_of = pd.Series([place[part] for part in parts], owners, int, "node")
    labels = list(place)

    sizes = np.bincount(np.array(owners, int), minlength=len(position))
    limits.check("edges", sizes[sources] @ sizes[targets])
    links = pd.DataFrame({"source": sources, "target": targets, "row": range(len(sources))})
    for end in ("source", "target"):
        links = links.join(node_of, on=end, how="inner")
        links[end] = links.pop("node")
    if lost := np.sum(sizes[sources] * sizes[targets] == 0):
        listing.notes.append(f"Rows with a blank or missing end ({lost:,}) gave no edge, but kept the other.")

    if listing.is_table and not is_plain:
        doubts.check_names(listing, options, labels, links)
    elif listing.nodes and not listing.is_table:
        undeclared = [node for node in position if node not in listing.nodes and str(node) not in absent]
        doubts.refuse_marks(listing, options, undeclared)
    if listing.is_text and _are_whole(labels):
        labels = list(map(int, labels))
    display = {} if options.labels else _attribute(listing, "label", "name")
    names = {labels[node]: display[i] for i, node in node_of.items() if i in display}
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
