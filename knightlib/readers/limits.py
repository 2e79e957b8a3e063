"""How large a file may be. Past a limit it is refused before the memory is spent."""

from ..model.files import MOST_BYTES

BYTES = MOST_BYTES  # after decompression
EXPANSION = 100  # how many times its size a compressed file may grow, once past FREE_BYTES
FREE_BYTES = 20_000_000
NODES = 20_000_000
ROWS = 100_000_000  # arcs or edges as listed, and lines of a table
LINE = 2_000_000  # characters, in the formats that have a row per line
COLUMNS = 1000  # of an edge list
NESTING = 100  # of XML and GML


def check(what: str, value: int, limit: int) -> int:
    if value > limit:
        raise ValueError(
            f"{value:,} {what} are past the limit of {limit:,}. "
            "Check that the file is sound, or read a smaller part of the network."
        )
    return value


def check_unpacked(size: int, most: int) -> None:
    if size > most:
        raise ValueError(
            f"It unpacks to more than {most:,} bytes, the limit for a compressed file of its size. "
            "If it is sound, unpack it first, or save it as CSV."
        )
