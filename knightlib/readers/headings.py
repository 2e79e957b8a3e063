"""What the names of columns mean, whatever their case, spaces and punctuation."""

import re

_FILLER = r"(?:node|vertex|id|name|label|ip|host|addr|address|user|index)*"
_SOURCE = re.compile(rf"{_FILLER}(source|src|from|sender|origin){_FILLER}")
_TARGET = re.compile(rf"{_FILLER}(target|tgt|trg|dst|dest|destination|to|receiver|recipient){_FILLER}")
# These head columns too, but nodes may be called so.
_PAIRS = [
    ("u", "v"),
    ("i", "j"),
    ("tail", "head"),
    ("start", "end"),
    ("ego", "alter"),
    ("parent", "child"),
    ("caller", "callee"),
    ("von", "nach"),
    ("quelle", "ziel"),
    *(
        (stem + first, stem + second)
        for stem in ("node", "nodeid", "vertex", "id", "host", "user", "person", "name", "v", "column")
        for first, second in ("12", "ab")
    ),
]
_VALUE = re.compile(r"weight|value|count|low|high|type|directed|t|time|timestamp|date|duration|id|index|")


def key(name: str) -> str:
    return re.sub(r"[\W_]+", "", name.casefold())


def plain_ends(header: list[str]) -> tuple[list[int], list[int]] | None:
    """The columns that are plainly named as the source and as the target, if there are both."""
    keys = [key(name[:100]) for name in header[:1000]]
    found = []
    for pattern, best in ((_SOURCE, "source"), (_TARGET, "target")):
        matches = [i for i, name in enumerate(keys) if pattern.fullmatch(name)]
        found.append([i for i in matches if keys[i] == best] or matches)
    return (found[0], found[1]) if all(found) else None


def likely_ends(header: list[str]) -> tuple[int, int] | None:
    keys = [key(name) for name in header]
    return next(((keys.index(a), keys.index(b)) for a, b in _PAIRS if a in keys and b in keys), None)


def is_probability(name: str) -> bool:
    words = set(re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower()))
    hedged = words & {"low", "high", "min", "max", "lower", "upper", "log"}
    return key(name) == "p" or bool(words & {"prob", "proba", "probability", "probabilities"}) and not hedged


def is_value(name: str) -> bool:
    """Whether the column holds something other than nodes."""
    return is_probability(name) or bool(_VALUE.fullmatch(key(name)))


def is_known(name: str) -> bool:
    return is_value(name) or any(pattern.fullmatch(key(name)) for pattern in (_SOURCE, _TARGET))


def find(names: list[str], wanted: str) -> list[int]:
    """The columns called `wanted`: exactly, or else but for case and punctuation."""
    exact = [i for i, name in enumerate(names) if name == wanted]
    return exact or [i for i, name in enumerate(names) if key(name) == key(wanted) != ""]
