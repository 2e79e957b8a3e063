"""Checking paths, and writing a file so that a reader sees the old content or the new, never a part."""

import os
import uuid
from pathlib import Path

PathLike = str | os.PathLike[str]
MOST_BYTES = 4_000_000_000  # the largest file that is read
PRIVATE = 0o600  # the mode of a file that only its owner can read


class MissingFile(FileNotFoundError, ValueError):
    """There is no file at the path."""


def checked_path(path: PathLike) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise ValueError(f"path={path!r}: give the name of a file.")
    file = Path(os.path.expanduser(path))
    if file.is_dir():
        raise ValueError(f"{str(path)!r} is a folder: give the name of a file, such as 'plan.json'.")
    return file


def write_atomically(path: PathLike, content: str | bytes, mode: int = 0o666) -> Path:
    """Write `content` (text as UTF-8) to `path`, making its folder if need be."""
    target = Path(os.path.expanduser(path))
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(f".{uuid.uuid4().hex}.part")
    try:
        draft.touch(mode)
        with draft.open("wb") as stream:
            stream.write(content.encode() if isinstance(content, str) else content)
            stream.flush()
            os.fsync(stream.fileno())
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
    return target
