"""What the names of columns mean, whatever their case, spaces and punctuation."""

import re
from itertools import product

_FILLER = r"((?:node|vertex|id|name|label|ipv[46]|ip|host|address|addr|user|index)*+)"
# Each word for a source, with the words for a target that go with it.
_ROLES = {
    "source": ("target", "destination", "dest"),
    "src": ("dst", "dest", "tgt", "trg"),
    "from": ("to",),
    "sender": ("receiver", "recipient"),
    "origin": ("destination", "dest"),
}
_SOURCE = re.compile(rf"{_FILLER}({'|'.join(_ROLES)}){_FILLER}")
_TARGET = re.compile(rf"{_FILLER}({'|'.join(word for words in _ROLES.values() for word in words)}){_FILLER}")
# These head columns too, but nodes may be called so.
_ORDERED = [
    ("u", "v"),
    ("ego", "alter"),
    ("parent", "child"),
    ("caller", "callee"),
    ("von", "nach"),
    ("quelle", "ziel"),
    ("idorigh", "idresph"),  # Zeek's
]
_PAIRS = [
    *_ORDERED,
    ("i", "j"),
    ("tail", "head"),  # Knowledge graphs point from head to tail, and graph theory the other way.
    *(
        (stem + first, stem + second)
        for stem in ("node", "nodeid", "vertex", "id", "host", "user", "person", "name", "v", "column")
        for first, second in ("12", "ab")
    ),
]
_VALUE = re.compile(r"weight|value|count|low|high|type|directed|t|time|timestamp|date|duration|")
Pair = tuple[int, int]


def key(name: str) -> str:
    return re.sub(r"[\W_]+", "", name.casefold())


def _words(name: str) -> list[str]:
    return re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())


def plain_ends(header: list[str]) -> dict[Pair, bool]:
    """Each column that is named as a source with each that is named as a target, and whether they match."""
    keys = [key(name[:100]) for name in header[:1000]]
    sources, targets = (
        [(i, found) for i, name in enumerate(keys) if (found := pattern.fullmatch(name))][:30]
        for pattern in (_SOURCE, _TARGET)
    )
    return {
        (i, j): b[2] in _ROLES[a[2]] and a[1] + a[3] == b[1] + b[3]
        for (i, a), (j, b) in product(sources, targets)
    }


def likely_ends(header: list[str]) -> list[Pair]:
    """Other matched headings. `start` and `end` are more often times, so they are a last resort."""
    keys = [key(name) for name in header]
    found = [(keys.index(a), keys.index(b)) for a, b in _PAIRS if a in keys and b in keys]
    if not found and not plain_ends(header) and {"start", "end"} <= set(keys):
        return [(keys.index("start"), keys.index("end"))]
    return found


def say_direction(source: str, target: str) -> bool:
    """Whether these headings say that arcs go from the first to the second."""
    if _SOURCE.fullmatch(key(source)) or _TARGET.fullmatch(key(target)):
        return True
    pairs = {(key(source), key(target)), *product(_words(source[:100]), _words(target[:100]))}
    return any(
        pair in _ORDERED or pair[1] in _ROLES.get(pair[0], ()) or pair == ("start", "end") for pair in pairs
    )


def is_probability(name: str) -> bool:
    words = set(_words(name))
    hedged = words & {"low", "high", "min", "max", "lower", "upper", "log"}
    return key(name) == "p" or bool(words & {"prob", "proba", "probability", "probabilities"}) and not hedged


def is_value(name: str) -> bool:
    """Whether the column holds something other than nodes."""
    return is_probability(name) or bool(_VALUE.fullmatch(key(name)))


def is_id(name: str) -> bool:
    """Whether the column may number the rows, or as well name nodes."""
    return key(name) in ("id", "index")


def names_things(name: str) -> bool:
    """Whether it reads like `case_id` or `Host Name`."""
    return _words(name)[1:][-1:] in (["id"], ["name"], ["ip"], ["addr"], ["address"])


def is_known(name: str) -> bool:
    return (
        is_value(name) or is_id(name) or any(pattern.fullmatch(key(name)) for pattern in (_SOURCE, _TARGET))
    )


def find(names: list[str], wanted: str) -> list[int]:
    """The columns called `wanted`: exactly, or else but for case and punctuation."""
    exact = [i for i, name in enumerate(names) if name == wanted]
    return exact or [i for i, name in enumerate(names) if key(name) == key(wanted) != ""]
