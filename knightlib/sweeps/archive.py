"""The results file, `results/NAME.json.gz`. docs/running.md describes its format."""

import gzip
import json
import zlib
from collections.abc import Iterable, Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from ..model.files import PathLike, write_atomically
from ..model.keys import digest
from .cache import Row, code_version

# Raise it by hand with any change that moves a published number by more than another processor would.
RESULTS_VERSION = 3
FORMAT = 3
UTILITIES = ("utility", "audited", "random_utility", "lp_value")
STUDY = "study"  # among the networks of a file that holds results by the keys of format 1
_HASH_OF_VERSION_1 = "4b41802b3dd52efb"  # formats 1 and 2 are stamped with a hash of the code
_ROUNDING = 1e-6
_ENDING = ".json.gz"
_RESTORE = "Restore it with git, or delete it, and its results will be computed."


class Entry(NamedTuple):
    result: Row
    version: int = RESULTS_VERSION
    experiment: str = ""  # the name of its file, if it was loaded
    networks: Mapping[str, str] = {}  # of its file: each network's fingerprint, by a label


def files_in(folder: PathLike) -> list[Path]:
    return sorted(Path(folder).expanduser().glob(f"results/[!.]*{_ENDING}"))


def write(folder: PathLike, name: str, entries: Mapping[str, Entry], networks: Mapping[str, str]) -> None:
    """Add results to a file. A part that several have, such as one strategy at four α, is kept once."""
    path = Path(folder) / "results" / f"{name}{_ENDING}"
    entries = read([path] if path.exists() else []) | dict(entries)
    results = {key: entry.result for key, entry in entries.items()}
    other_versions = {entry.version for entry in entries.values()} - {RESULTS_VERSION}
    content = {
        "format": FORMAT,
        "version": min(other_versions, default=RESULTS_VERSION),
        "versions": code_version(),
        "jobs": {key: {x: digest(part) for x, part in result.items()} for key, result in results.items()},
        "parts": {digest(part): part for result in results.values() for part in result.values()},
        "networks": {x: known for entry in entries.values() for x, known in entry.networks.items()}
        | dict(networks),
    }
    text = json.dumps(content | {"seal": _seal(content)}, separators=(",", ":"), allow_nan=False)
    write_atomically(path, gzip.compress(text.encode(), mtime=0))


def read(files: Iterable[Path]) -> dict[str, Entry]:
    """Every result in these files, by its task's key. Of two with one key, that of today's version counts."""
    entries: dict[str, Entry] = {}
    for path in files:
        try:
            found = _entries_of(path, path.read_bytes())
        except (
            OSError,
            EOFError,
            zlib.error,
            UnicodeError,
            json.JSONDecodeError,
            LookupError,
            TypeError,
            AttributeError,
        ) as error:
            raise ValueError(f"{path} is damaged, or is no file of results ({error!r}). {_RESTORE}") from None
        for key, entry in found.items():
            if key not in entries or entry.version == RESULTS_VERSION:
                entries[key] = entry
    return entries


@lru_cache(32)  # every save reads its folder again
def _entries_of(path: Path, packed: bytes) -> dict[str, Entry]:
    content = json.loads(gzip.decompress(packed))
    if content.get("format", FORMAT) > FORMAT:
        raise ValueError(f"{path} has format {content['format']}, which is too new: upgrade knightlib.")
    parts = content["parts"]
    results = {key: {x: parts[part] for x, part in names.items()} for key, names in content["jobs"].items()}
    if "format" in content:
        version = content["version"]
        is_sealed = content["seal"] == _seal(content)
    else:
        version = int(content["code"] == _HASH_OF_VERSION_1)
        is_sealed = True
    if not is_sealed or any(digest(part) != name for name, part in parts.items()):
        raise ValueError(f"{path} was edited after it was saved: its checksums do not match. {_RESTORE}")
    utilities = [row.get(x) or 0 for result in results.values() for row in result["rows"] for x in UTILITIES]
    if not all(-_ROUNDING <= utility <= 1 + _ROUNDING for utility in utilities):
        raise ValueError(f"{path} was edited after it was saved: a utility lies outside 0 to 1. {_RESTORE}")
    name = path.name.removesuffix(_ENDING)
    networks = content.get("networks") or {STUDY: ""}
    return {key: Entry(result, version, name, networks) for key, result in results.items()}


def _seal(content: Mapping[str, Any]) -> str:
    """It covers the parts too, since `jobs` names each by its own checksum."""
    return digest([content["version"], content["jobs"], content["networks"]])
