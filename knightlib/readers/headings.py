"""What the names of columns mean, whatever their case, spaces and punctuation."""

import re
from typing import Any

from .listing import shown

Pair = tuple[int, int]
# Each word for a source, with the words for a target that go with it.
_TARGETS = {
    "source": "target destination dest",
    "src": "dst dest tgt trg",
    "from": "to",
    "sender": "receiver recipient",
    "origin": "destination dest",
    "ego": "alter",
    "parent": "child",
    "caller": "callee",
    "von": "nach",
    "quelle": "ziel",
    "u": "v",
    "origh": "resph",  # Zeek's
}
# These pairs name two ends, but not their order. Knowledge graphs point from head to tail, and others back.
_PARTNERS = _TARGETS | {"1": "2", "a": "b", "i": "j", "tail": "head"}
_FILLER = r"((?:node|vertex|id|name|label|ipv[46]|ip|host|address|addr|user|person|index|column|v(?=\d))*+)"
_END = re.compile(rf"(?![12ab]$){_FILLER}(\w+?){_FILLER}")
_VALUE = re.compile(r"weight|value|count|low|high|type|directed|t|time|timestamp|date|duration")


def key(name: Any) -> str:
    return re.sub(r"[\W_]", "", str(name)[:200].casefold())


def _words(name: str) -> set[str]:
    return set(re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower()))


def ends(header: Any) -> list[Pair]:
    """The pairs of columns that are named as two ends, such as `src_ip` and `dest_ip`."""
    matches = (_END.fullmatch(key(name)) for name in header)
    place = {(match[2], match[1] + match[3]): i for i, match in enumerate(matches) if match}
    return [
        (i, place[partner, rest])
        for (word, rest), i in place.items()
        for partner in _PARTNERS.get(word, "").split()
        if (partner, rest) in place
    ]


def say_direction(source: str, target: str) -> bool:
    """Whether these headings say that edges go from the first to the second."""
    first, second = (_words(name) | {re.sub(_FILLER, "", key(name))} for name in (source, target))
    return any(
        word in first and second.intersection(partners.split())
        for word, partners in (_TARGETS | {"start": "end"}).items()
    )


def is_probability(name: str) -> bool:
    words = _words(name)
    hedged = words & {"low", "high", "min", "max", "lower", "upper", "log"}
    return key(name) == "p" or bool(words & {"prob", "proba", "probability", "probabilities"}) and not hedged


def is_value(name: str) -> bool:
    """Whether the column holds something other than nodes."""
    return is_probability(name) or bool(_VALUE.fullmatch(key(name)))


def matching(columns: dict[int, str], choice: Any) -> list[int]:
    """The columns at the position `choice`, or of that name: exactly, or else in another spelling."""
    exact = [i for i, name in columns.items() if choice in (i, name) and choice is not True]
    return exact or [i for i, name in columns.items() if isinstance(choice, str) and key(name) == key(choice)]


def find(columns: dict[int, str], option: str, choice: Any) -> int:
    """The position of the one column that an option names."""
    found = matching(columns, choice)
    if len(found) != 1:
        raise ValueError(f"{option}={choice!r} must match exactly one of the columns {shown(columns)}.")
    return found[0]
