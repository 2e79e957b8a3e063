"""Which two columns of a table hold the nodes. They are chosen only if one reading is plainly right."""

import re
from collections import Counter
from collections.abc import Sequence

from . import headings
from .headings import Pair
from .listing import MISSING, NUMBER, shown
from .options import Options

_KINDS = {
    "whole": re.compile(r"-?\d+(\.0+)?"),
    "time": re.compile(r"(\d{4}[-/]\d\d?[-/]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{4}|\d\d?:\d\d(:\d\d)?)([ T].*)?"),
    "address": re.compile(r"\d+(\.\d+){3}|[0-9a-fA-F]*(:[0-9a-fA-F]*){2,}"),
    "fraction": NUMBER,
}


class Sample:
    """The first rows of a table, and what each of its columns holds there."""

    def __init__(self, header: list[str], rows: Sequence[list[str]], width: int) -> None:
        self.header, self.rows, self.width = header, rows, width
        self.values = [
            {
                re.sub(r"\.0+$", "", row[i][:100])
                for row in rows
                if i < len(row) and row[i].lower() not in MISSING
            }
            for i in range(width)
        ]

    def heading(self, i: int) -> str | None:
        return self.header[i] if i < len(self.header) else None

    def kind(self, i: int) -> str:
        kinds = Counter(kind_of(cell) for cell in sorted(self.values[i]))
        return kinds.most_common(1)[0][0] if kinds else ""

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


def find_ends(sample: Sample, options: Options, doubts: list[str]) -> Pair:
    """The columns of the source and the target."""
    if options.names_ends:
        return _given(sample, options)
    used = [i for i in range(sample.width) if sample.values[i] - {"->", "-->", "--", "=>"}]
    taken = [choice for choice in (options.p, options.count, options.where) if not isinstance(choice, float)]
    free = [
        i
        for i in used
        if i not in taken
        and ((name := sample.heading(i)) is None or not (headings.is_value(name) or name in taken))
    ]
    pairs = _headed(sample)
    if len(pairs) == 1 and (sample.alike(*pairs[0]) or set(free) <= set(pairs[0])):
        return pairs[0]
    if sample.width == 2 or not pairs and len(used) == 2:
        return (0, 1) if sample.width == 2 else (used[0], used[1])
    if not pairs and (pair := _unheaded(sample, free, doubts)):
        return pair
    example = "source={!r}, target={!r}".format(*(sample.heading(i) or i for i in (pairs or [(0, 1)])[0]))
    raise ValueError(
        f"It is not plain which columns hold the nodes. The first rows are {sample}. Give source and target, "
        f"by name or by position from 0, such as {example if sample.width > 1 else 'source=0, target=1'}; or "
        "target='*' if it is an adjacency list, with a node and then its neighbours in each row."
    )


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
    ids = [i for i in free if headings.is_id(sample.heading(i) or "")]
    if len(free) == 2:
        return (free[0], free[1]) if not ids or sample.overlap(*free) else None
    for a, b in (ends[:2] for ends in (free, [i for i in free if i not in ids]) if len(ends) > 1):
        others, overlap = [i for i in free if i not in (a, b)], sample.overlap(a, b)
        if not all(i in ids or sample.kind(i) in ("whole", "fraction") for i in others):
            continue
        rivals = [max(sample.overlap(i, a), sample.overlap(i, b)) for i in others if sample.alike(i, b)]
        if sample.header and sample.alike(a, b) and all(rival < overlap / 2 for rival in rivals):
            return a, b
        if not sample.header and len(others) == 1 and (not rivals or sample.overlap(others[0], b) <= overlap):
            if rivals:  # three columns of whole numbers could as well be a time, a source and a target
                doubts.append(
                    f"Of three columns, {a} and {b} were taken for the nodes: "
                    "give source and target to confirm or change that."
                )
            return a, b
    return None


def _given(sample: Sample, options: Options) -> Pair:
    found, pairs = [], list(headings.plain_ends(sample.header))
    for k, (role, choice) in enumerate(zip(("source", "target"), options.ends, strict=True)):
        if choice is None:
            matches = sorted({pair[k] for pair in pairs})
            matches = [i for i in matches if headings.key(sample.header[i]) == role] or matches
        else:
            matches = headings.find(sample.header, choice) if isinstance(choice, str) else [choice]
        if len(matches) != 1 or matches[0] >= sample.width:
            problem = f"Give {role} too" if choice is None else f"{role}={choice!r} does not pick one column"
            raise ValueError(
                f"{problem}. The first rows are {sample}. "
                f"Give a name, or a position from 0 to {sample.width - 1}."
            )
        found += matches
    if found[0] == found[1]:
        raise ValueError(f"source and target are both column {found[0]}: give two different columns.")
    return found[0], found[1]
