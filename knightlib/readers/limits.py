"""How large a file may be. Past a limit it is refused before the memory is spent."""

from ..model.files import MOST_BYTES

EXPANSION = 100  # how many times its size a compressed file may grow, once past FREE_BYTES
FREE_BYTES = 20_000_000
MOST = {
    "bytes": MOST_BYTES,
    "nodes": 20_000_000,
    "edges": 100_000_000,  # as listed
    "lines": 100_000_000,
    "characters on a line": 2_000_000,  # in the formats that have a row on each line
    "columns": 1000,  # of an edge list
    "levels of nesting": 100,  # in XML and GML
}


def check(what: str, value: int) -> int:
    if value > MOST[what]:
        raise ValueError(
            f"{value:,} {what} are more than the limit of {MOST[what]:,}. "
            "Check that the file is not damaged, or read a smaller part of the network."
        )
    return value


def check_unpacked(size: int, packed: int) -> None:
    """Refuse `size` bytes that came out of a file of `packed` bytes, if they are too many."""
    if size > min(MOST["bytes"], max(FREE_BYTES, EXPANSION * packed)):
        raise ValueError(
            "It unpacks to more than the limit for a compressed file of its size. "
            "If you trust the file, unpack it first, or save it as CSV."
        )
