"""The private cache: finished work on disk, for the code that did it alone."""

import os
import warnings
from pathlib import Path
from typing import Any

import joblib

from ..model.datasets import cache_folder
from ..model.files import PathLike
from ..model.keys import digest
from .code import code_version, was_edited


def checked_folder(cache: bool | PathLike) -> Path | None:
    """`cache` is a folder, True for the user's cache, or False to keep nothing."""
    if isinstance(cache, bool):
        return cache_folder() / "games" if cache else None
    if not isinstance(cache, str | os.PathLike) or cache == "":
        raise ValueError(f"cache={cache!r}: give True, False or a folder.")
    return Path(cache).expanduser()


class Cache:
    """Values by key. joblib's Memory sees no edit to the code that made them, so its folder has that hash."""

    def __init__(self, folder: Path | None, beside: tuple[str, ...]) -> None:
        def kept(key: str, value: Any) -> Any:
            return value

        memory = joblib.Memory(None)
        try:
            if folder and was_edited(beside):
                raise OSError("knightlib was edited after it was imported: restart Python")
            if folder:
                # Compressed data has a checksum, so that damage cannot pass for a result.
                memory = joblib.Memory(folder / digest(code_version(beside)), compress=True, verbose=0)
        except OSError as error:
            warnings.warn(
                f"Finished games cannot be cached in {folder} ({error}), so a killed run will not resume.",
                stacklevel=2,
            )
        self.is_on = memory.location is not None
        self._kept = memory.cache(kept, ignore=["value"])

    def read(self, key: str) -> Any:
        """None if it is missing or damaged."""
        return self._kept(key, None) if self._kept.check_call_in_cache(key, None) else None

    def write(self, key: str, value: Any) -> None:
        self._kept.call(key, value)
