"""From a file to its bytes, out of any compression or archive, and from bytes to text."""

import io
import re
import tarfile
import zipfile
from pathlib import Path
from typing import Any

import chardet
from xopen import xopen

from . import limits
from .listing import shown

# What is packed beside a network: folders, hidden files, documents, and KONECT's data on nodes.
_BESIDE = re.compile(
    r"(?i)(^|/)(\.|readme|licen[cs]e|citation|meta\.|ent\.|$)[^/]*$|\.(md|html?|pdf|png|jpe?g|bib)$"
)
# These write other alphabets in ASCII, so valid UTF-8 could be taken for one of them.
_ESCAPED = ("hz", "utf-7", "iso2022_jp_2", "iso2022_jp_2004", "iso2022_jp_ext", "iso2022_kr")


def unpack(file: Path) -> tuple[bytes, str]:
    """The content and the name of the file, or of the one network in it. A workbook stays whole."""
    packed = limits.check("bytes", file.stat().st_size)

    def expanded(data: bytes) -> bytes:
        content = io.BytesIO()
        with xopen(io.BytesIO(data), "rb", threads=0) as source:
            while content.write(source.read(1 << 20)):
                limits.check_unpacked(content.tell(), packed)
        return content.getvalue()

    data = expanded(file.read_bytes())
    name = file.name
    if data.startswith(b"PK\3\4"):
        archive = zipfile.ZipFile(io.BytesIO(data))
        limits.check_unpacked(sum(entry.file_size for entry in archive.infolist()), packed)
        if "xl/workbook.xml" not in archive.namelist():
            name = _only(archive.namelist())
            data = expanded(archive.read(name))
    elif data[257:262] == b"ustar":
        with tarfile.open(fileobj=io.BytesIO(data)) as tar:
            name = _only([entry.name for entry in tar if entry.isfile()])
            limits.check_unpacked(tar.getmember(name).size, packed)
            member: Any = tar.extractfile(name)
            data = expanded(member.read())
    return data, name


def _only(members: list[str]) -> str:
    names = [name for name in members if not _BESIDE.search(name)]
    if len(names) != 1:
        raise ValueError(
            f"The archive holds {len(names):,} files that may be networks, {shown(names)}: unpack it, and "
            "give the file that you mean. Of office files, only an .xlsx workbook can be read."
        )
    return names[0]


def decode(data: bytes, encoding: str | None = None) -> tuple[str, str]:
    """The text with plain line ends, and its encoding."""
    encoding = (
        encoding
        or chardet.detect(data, max_bytes=len(data) + 1, exclude_encodings=_ESCAPED)["encoding"]
        or "utf-8"
    )
    try:
        text = data.decode(encoding)
    except (UnicodeError, LookupError) as error:
        raise ValueError(
            f"It cannot be read as text ({error}). If it is text, name its encoding: give encoding='cp1252', "
            "for example. If it is an old or a locked Excel workbook, save it as .xlsx or as CSV."
        ) from None
    text = text.replace("\ufeff", "").rstrip("\0\x1a")  # byte-order marks, and DOS's end of a file
    if "\0" in text:
        raise ValueError("It holds null bytes. If it is text, give encoding='utf-16-le', for example.")
    # Python on Windows writes CR CR LF when a CSV file is opened without newline="".
    return re.sub(r"\r\r\n|\r\n?", "\n", text), encoding
