"""How large a file may be. Past a limit it is refused before the memory is spent."""

from ..model.files import MOST_BYTES

EXPANSION = 100  # how many times its size a compressed file may grow, once past FREE_BYTES
FREE_BYTES = 20_000_000
MOST = {
    "bytes": MOST_BYTES,  # after decompression
    "nodes": 20_000_000,
    **dict.fromkeys(["edges", "entries", "lines"], 100_000_000),  # as listed
    "characters": 2_000_000,  # on a line, in the formats that have a row per line
    "columns": 1000,  # of an edge list
    "levels": 100,  # of nesting, in XML and GML
}


def check(what: str, value: int) -> int:
    """The first word of `what` picks the limit."""
    limit = MOST[what.split()[0]]
    if value > limit:
        raise ValueError(
            f"{value:,} {what} are more than the limit of {limit:,}. "
            "Check that the file is not damaged, or read a smaller part of the network."
        )
    return value


def check_unpacked(size: int, most: int) -> None:
    if size > most:
        raise ValueError(
            f"It unpacks to more than {most:,} bytes, the limit for a compressed file of its size. "
            "If you trust the file, unpack it first, or save it as CSV."
        )
