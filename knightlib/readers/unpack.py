"""From a file to its bytes, out of any compression or archive. Sizes are checked before memory is spent."""

import bz2
import gzip
import io
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

from . import limits
from .listing import shown

_OPENERS: dict[bytes, Callable[..., Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh\d(1AY&SY|\x17rE8P)": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}
# What is packed beside a network: hidden files, documents, and KONECT's data on nodes.
_BESIDE = re.compile(r"(\.|readme|licen[cs]e|citation|meta\.|ent\.).*|.*\.(md|html?|pdf|png|jpe?g|bib)", re.I)
_DAMAGE = (OSError, EOFError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, tarfile.TarError)
_LAYERS = 4  # as in a compressed file within a compressed tar archive


class Content(NamedTuple):
    data: bytes
    name: str  # of the innermost file
    most: int  # the bytes that it may still grow to, if its format is compressed in itself
    workbook: bool = False


def unpack(path: Path) -> Content:
    size = limits.check("bytes", path.stat().st_size)
    most = min(limits.MOST["bytes"], max(limits.FREE_BYTES, limits.EXPANSION * size))
    content = Content(path.read_bytes(), path.name, most)
    try:
        for _ in range(_LAYERS):
            if (inner := _inner(content)) is content or inner.workbook:
                return inner
            content = inner
    except _DAMAGE as error:
        raise ValueError(
            f"The archive or compressed data is damaged, locked or cut short ({error}): fetch it again."
        ) from None
    raise ValueError("The file has too many layers of compression or archives: unpack it first.")


def _inner(content: Content) -> Content:
    data, name, most, _ = content
    file = io.BytesIO(data)
    for magic, opener in _OPENERS.items():
        if re.match(magic, data):
            return _measured(opener(file), re.sub(r"(?i)\.(gz|bz2|xz)$", "", name), most)
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        with zipfile.ZipFile(file) as archive:
            names = set(archive.namelist())
            if "xl/workbook.xml" in names:
                limits.check_unpacked(sum(entry.file_size for entry in archive.infolist()), most)
                return content._replace(workbook=True)
            if {"mimetype", "[Content_Types].xml"} & names:
                raise ValueError(
                    "This is an office file, and only an .xlsx workbook can be read: save it as .xlsx or CSV."
                )
            return _only({name for name in names if not name.endswith("/")}, archive.open, most)
    if data[257:262] == b"ustar":
        with tarfile.open(fileobj=file, mode="r:") as tar:
            return _only({entry.name for entry in tar if entry.isfile()}, tar.extractfile, most)
    return content


def _only(members: set[str], opener: Callable[[str], Any], most: int) -> Content:
    names = [name for name in sorted(members) if not _BESIDE.fullmatch(PurePosixPath(name).name)]
    if len(names) != 1:
        held = f"{len(names):,} files that may be networks, {shown(names)}" if names else "no network"
        raise ValueError(f"The archive holds {held}: unpack it, and give the file that you mean.")
    return _measured(opener(names[0]), names[0], most)


def _measured(stream: Any, name: str, most: int) -> Content:
    """Measure first, so that a bomb takes no memory."""
    with stream:
        while stream.read(1 << 20):
            limits.check_unpacked(stream.tell(), most)
        size = stream.tell()
        stream.seek(0)
        return Content(stream.read(size), name, most)
