"""From bytes to text with plain line ends, whatever their encoding."""

import codecs
import io
import re
from collections.abc import Iterator
from itertools import chain, islice

from . import limits

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16, whose mark it starts with
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# From escaped bytes to Windows-1252 as browsers read it: five unused bytes keep their Latin-1 meaning.
_WINDOWS = {0xDC00 + b: bytes([b]).decode("cp1252", "ignore") or chr(b) for b in range(128, 256)}


def decode(content: bytes) -> tuple[str, list[str]]:
    """The text, and any doubt about its encoding."""
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError("This is an old or a locked Excel workbook: save it as .xlsx or as CSV.")
    text, doubts = _decode(content)
    text = text.replace("\ufeff", "").rstrip("\0\x1a")
    if "\0" in text:
        raise ValueError("This is not a text file, since it contains null bytes: save the network as CSV.")
    # Python on Windows writes CR CR LF when a CSV file is opened without newline="".
    text = re.sub(r"\r\r\n|\r\n?", "\n", text)
    if not text.strip():
        raise ValueError("The file is empty: give one that lists a network.")
    return text, doubts


def blocks(text: str, start: int = 0) -> Iterator[str]:
    """Runs of whole lines from the offset `start` on, each with its last line end."""
    limits.check("lines", text.count("\n"))
    while start < len(text):
        end = text.find("\n", start + (1 << 16)) + 1 or len(text)
        block = text[start:end].removesuffix("\n")
        limits.check("characters on a line", len(block) - block.rfind("\n") - 1)
        yield block + "\n"
        start = end


def lines(text: str) -> Iterator[str]:
    """The lines with their ends, without holding them all at once."""
    return chain.from_iterable(map(io.StringIO, blocks(text)))


def offset(text: str, line: int) -> int:
    """Where a line starts."""
    return sum(map(len, islice(lines(text), line - 1)))


def _decode(content: bytes) -> tuple[str, list[str]]:
    wide = next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)
    even = content[0:2000:2].count(0)
    odd = content[1:2000:2].count(0)
    if not wide and max(even, odd) > max(4 * min(even, odd), min(len(content), 2000) // 10):
        wide = "utf-16-be" if even > odd else "utf-16-le"
    declared = re.match(rb"""\s*<\?xml[^>]{0,99}encoding\s*=\s*["']([\w-]+)""", content)
    if declared and not wide and not declared[1].lower().startswith(b"utf"):
        try:
            name = codecs.lookup(declared[1].decode()).name
            return content.decode("cp1252" if name == "iso8859-1" else name), []
        except (LookupError, ValueError):
            pass  # The declaration is wrong, so go by the bytes.
    try:
        return content.decode(wide or "utf-8"), []
    except UnicodeDecodeError as error:
        if wide:
            raise ValueError(f"The text is damaged {wide.upper()}: save it again as UTF-8.") from None
        line = content.count(b"\n", 0, error.start) + 1
    doubt = (
        f"Line {line} is not valid UTF-8, so the invalid bytes were read as Windows-1252: "
        "if names look wrong, save the file as UTF-8."
    )
    escaped = content.decode("utf-8", "surrogateescape")
    return re.sub("[\udc80-\udcff]+", lambda run: run[0].translate(_WINDOWS), escaped), [doubt]
