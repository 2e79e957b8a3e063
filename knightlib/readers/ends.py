"""Which two columns of a table hold the nodes. They are chosen only if one reading is plainly right."""

import re
from collections.abc import Iterable
from statistics import mode

from . import headings, limits
from .headings import Pair
from .listing import MISSING, NUMBER, Column, Listing, shown
from .options import Options

_KINDS = {
    "whole": re.compile(r"-?\d+(\.0+)?"),
    "time": re.compile(r"(\d{4}[-/]\d\d?[-/]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{4}|\d\d?:\d\d(:\d\d)?)([ T].*)?"),
    "address": re.compile(r"\d+(\.\d+){3}|[0-9a-fA-F]*(:[0-9a-fA-F]*){2,}"),
    "fraction": NUMBER,
}
_FLAGS = {"0", "1", "true", "false", "yes", "no", "y", "n", "x"}


class Sample:
    """The first rows of a table, and what each of its columns holds there."""

    def __init__(self, header: list[str], rows: Iterable[list[str]], width: int) -> None:
        self.header = header
        self.width = limits.check("columns", width)
        self.names = header + [""] * width
        self.rows = [row + [""] * (width - len(row)) for row in rows]
        self.text_index = False  # whether the rows have names that stand in no column
        self.values = [
            {re.sub(r"\.0+$", "", row[i][:100]) for row in self.rows if row[i].lower() not in MISSING}
            for i in range(width)
        ]

    def column(self, i: int) -> Column:
        """As a message calls it: by its position, unless a heading tells it from the others."""
        return Column(self.names[i] if self.header.count(self.names[i]) == 1 else "", i)

    def kind(self, i: int) -> str:
        return mode([kind_of(cell) for cell in sorted(self.values[i])] or [""])

    def overlap(self, i: int, j: int) -> float:
        return len(self.values[i] & self.values[j]) / (len(self.values[i] | self.values[j]) or 1)

    def alike(self, i: int, j: int) -> bool:
        """Whether two columns could hold nodes of one network."""
        kinds = {self.kind(i), self.kind(j)} - {""}
        return "time" not in kinds and (len(kinds) < 2 or self.overlap(i, j) > 0)

    def __str__(self) -> str:
        return " / ".join(shown(row) for row in [self.header, *self.rows[:3]] if row)


def kind_of(cell: str) -> str:
    return next((kind for kind, pattern in _KINDS.items() if pattern.fullmatch(cell)), "text")


def find_ends(sample: Sample, options: Options, listing: Listing) -> Pair:
    """The columns of the source and the target. How sure they are goes into the listing."""
    listing.guessed = not options.names_ends
    ends = _guessed(sample, options, listing) if listing.guessed else _given(sample, options)
    source, target = map(sample.column, ends)
    listing.notes.append(f"Sources are in column {source} and targets in column {target}.")
    worded = any(map(str.isalpha, "".join(sample.header)))
    if listing.guessed and worded and not headings.say_direction(source.name, target.name):
        listing.unordered = source, target
    return ends


def _guessed(sample: Sample, options: Options, listing: Listing) -> Pair:
    used = [i for i in range(sample.width) if sample.values[i] - {"->", "-->", "--", "=>"}]
    taken = [choice for choice in (options.p, options.count, options.where) if not isinstance(choice, float)]
    taken += [i for i, name in enumerate(sample.header) if headings.is_value(name) or name in taken]
    free = [i for i in used if i not in taken]
    pairs = _headed(sample)
    if len(pairs) == 1 and (sample.alike(*pairs[0]) or set(free) <= set(pairs[0])):
        _check_spans(sample, pairs[0], free, listing.doubts)
        return pairs[0]
    if sample.header and not pairs:
        _check_two_modes(sample, free, listing.doubts)
    if sample.width == 2:
        return 0, 1
    if not pairs and len(used) == 2:
        return used[0], used[1]
    if not pairs and (pair := _unheaded(sample, free, listing.doubts)):
        return pair
    offers = [
        f"source={sample.column(i)} and target={sample.column(j)} "
        f"for edges such as {shown(row[i])} -> {shown(row[j])}"
        for row in sample.rows[:1]
        for i, j in pairs[:3]
        if sample.alike(i, j)
    ]
    stems = {headings.key(name).rstrip("0123456789") for name in sample.header[1:]}
    has_neighbours = sample.overlap(0, 1) and any(sample.overlap(0, i) for i in used[2:])
    if listing.format.startswith("an edge list") and len(stems) < 2 and has_neighbours:
        offers.append(
            "target='*' if it is an adjacency list, with a node and then its neighbours in each row"
        )
    raise ValueError(
        f"It is not clear which columns hold the nodes. The first rows are {sample}. "
        + "; or ".join(["Give source and target, by name or by position from 0", *offers])
        + "."
    )


def _check_spans(sample: Sample, ends: Pair, free: list[int], doubts: list[str]) -> None:
    """`from` and `to` may head numbers that are times, while two columns of names hold the nodes."""
    named = [i for i in free if sample.kind(i) == "text"]
    are_spans = headings.key(sample.header[ends[0]]) in ("from", "start") and ends[0] not in named
    if are_spans and len(named) == 2 and sample.overlap(*named):
        source, target = map(sample.column, named)
        doubts.append(
            f"Columns {sample.column(ends[0])} and {sample.column(ends[1])} were taken for the nodes: "
            f"if they are times, give source={source} and target={target}."
        )


def _check_two_modes(sample: Sample, free: list[int], doubts: list[str]) -> None:
    """In a table of people by rooms, the cells are flags or counts, and no nodes."""
    named = sample.text_index or sample.kind(0) == "text"
    entries = [set(map(str.lower, sample.values[i])) for i in free]
    if len(entries) > 2:
        entries.remove(max(entries, key=lambda values: len(values - _FLAGS)))  # the people
    cells = set().union(*entries)
    problem = (
        "This looks like a table of people by rooms, whose cells are flags or counts rather than nodes. "
        "If it is, put each pair on its own row, for example with pandas.melt. "
        "Otherwise give source and target."
    )
    if len(entries) > 1 and cells <= _FLAGS and (named or len(sample.rows) > 2):
        raise ValueError(f"{problem} The first rows are {sample}.")
    if named and "0" in cells and all(map(NUMBER.fullmatch, cells)):
        doubts.append(problem)


def _headed(sample: Sample) -> list[Pair]:
    """The readings that the headings allow. Plain `source` and `target` have no rival."""
    plain = headings.plain_ends(sample.header)
    pairs = [pair for pair, matched in plain.items() if matched] + headings.likely_ends(sample.header)
    usual = [pair for pair in pairs if [headings.key(sample.header[i]) for i in pair] == ["source", "target"]]
    if len(usual) == 1 and (sample.overlap(*usual[0]) or not any(sample.overlap(*pair) for pair in pairs)):
        return usual
    return pairs or [
        pair for pair in plain if len(plain) > 1 or sample.overlap(*pair) or _alone(sample, pair)
    ]


def _alone(sample: Sample, pair: Pair) -> bool:
    """Whether no other column is of a kind with either of these."""
    others = (i for i, name in enumerate(sample.header) if i not in pair and not headings.is_value(name))
    return not any(sample.alike(i, end) for i in others for end in pair)


def _unheaded(sample: Sample, free: list[int], doubts: list[str]) -> Pair | None:
    """The first two of the `free` columns, if the others hold numbers that are plainly no nodes."""
    ids = [i for i in free if headings.is_id(sample.names[i])]
    if len(free) == 2:
        return (free[0], free[1]) if not ids or sample.overlap(*free) else None
    for a, b in (ends[:2] for ends in (free, [i for i in free if i not in ids]) if len(ends) > 1):
        others = [i for i in free if i not in (a, b)]
        overlap = sample.overlap(a, b)
        if not all(i in ids or sample.kind(i) in ("whole", "fraction") for i in others):
            continue
        rivals = [max(sample.overlap(i, a), sample.overlap(i, b)) for i in others if sample.alike(i, b)]
        if sample.header:
            is_plain = sample.alike(a, b) and all(rival < overlap / 2 for rival in rivals)
        else:
            is_plain = len(others) == 1 and (not rivals or sample.overlap(others[0], b) <= overlap)
        if is_plain:
            # Three columns of whole numbers could as well be a time, a source and a target.
            if any(rivals) or rivals and not sample.header:
                doubts.append(
                    f"Of {'three' if len(free) == 3 else 'several'} columns, {sample.column(a)} and "
                    f"{sample.column(b)} were taken for the nodes: "
                    "give source and target to confirm or change that."
                )
            return a, b
    return None


def _given(sample: Sample, options: Options) -> Pair:
    found = []
    for k, (role, choice) in enumerate(zip(("source", "target"), options.ends, strict=True)):
        if choice is None:
            matches = sorted({pair[k] for pair in headings.plain_ends(sample.header)})
            matches = [i for i in matches if headings.key(sample.header[i]) == role] or matches
        else:
            matches = headings.find(sample.header, choice) if isinstance(choice, str) else [choice]
        if len(matches) != 1 or matches[0] >= sample.width:
            problem = (
                f"Give {role} too" if choice is None else f"{role}={choice!r} must match exactly one column"
            )
            raise ValueError(
                f"{problem}. The first rows are {sample}. "
                f"Give a name, or a position from 0 to {sample.width - 1}."
            )
        found += matches
    if found[0] == found[1]:
        raise ValueError(f"source and target are both column {found[0]}: give two different columns.")
    return found[0], found[1]
