"""The results file, `results/NAME.json.gz`. docs/running.md describes its format."""

import gzip
import io
import json
import zlib
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from filelock import FileLock

from ..model.files import PathLike, write_atomically
from ..model.keys import digest

# Raise it by hand with any change that moves a published number by more than another processor would.
RESULTS_VERSION = 4
FORMAT = 3
MOST_BYTES = 500_000_000  # once unpacked: about 2,500 games on Gnutella with their strategies
UTILITIES = ("utility", "audited", "random_utility", "lp_value")
_HASH_OF_VERSION_1 = "4b41802b3dd52efb"  # formats 1 and 2 are stamped with a hash of the code
_ROUNDING = 1e-6
_LOCK_SECONDS = 120
_RESTORE = "Restore it with git, or delete it, and its results will be computed."

Row = dict[str, Any]
Result = dict[str, Any]  # its parts by name: `rows`, `version`, and any others


class Archive(NamedTuple):
    results: dict[str, Result]  # by their keys
    networks: dict[str, str]  # the fingerprint of each variant of Gnutella, by its label


def file_of(folder: PathLike, name: str) -> Path:
    return Path(folder) / "results" / f"{name}.json.gz"


def files_in(folder: PathLike) -> list[Path]:
    return sorted(Path(folder).glob("results/[!.]*.json.gz"))


def merged(*archives: Archive) -> Archive:
    """Of two results with one key, that of the higher version counts, or else the later one."""
    whole = Archive({}, {})
    for results, networks in archives:
        whole.networks.update(networks)
        for key, result in results.items():
            if result["version"] >= whole.results.get(key, result)["version"]:
                whole.results[key] = result
    return whole


def add_to(path: Path, new: Archive, libraries: str) -> None:
    """Add results to a file. Writers take turns, so that none overwrites what another has just added."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with FileLock(path.with_name(".lock"), timeout=_LOCK_SECONDS):
        whole = merged(read(path), new) if path.exists() else new
        text = _text_of(whole, libraries)
        if len(text) > MOST_BYTES:
            raise ValueError(
                f"{path} would be over the limit of {MOST_BYTES:,} bytes: save fewer games under one name."
            )
        write_atomically(path, gzip.compress(text.encode(), mtime=0))


def _text_of(archive: Archive, libraries: str) -> str:
    """A part that several results have, such as one strategy at four α, is kept once."""
    results, networks = archive
    content = {
        "format": FORMAT,
        "version": min(result["version"] for result in results.values()),
        "versions": libraries,
        "jobs": {key: {x: digest(part) for x, part in result.items()} for key, result in results.items()},
        "parts": {digest(part): part for result in results.values() for part in result.values()},
        "networks": networks,
    }
    return json.dumps(content | {"seal": _seal(content)}, separators=(",", ":"), allow_nan=False)


def read(path: Path) -> Archive:
    """A file of any format. Do not change what it returns, which the next caller gets too."""
    try:
        return _parsed(path.read_bytes())
    except (RecursionError, MemoryError):
        cause = "is too large, or nested too deeply, to be a file of results."
    except _Refused as error:
        cause = str(error)
    except (OSError, EOFError, zlib.error, ValueError, LookupError, TypeError, AttributeError) as error:
        cause = f"is damaged, or is no file of results ({error!s:.200}). {_RESTORE}"
    raise ValueError(f"{path} {cause}")


class _Refused(Exception):
    """Its message follows the file's name."""


@lru_cache(32)  # every sweep that is given a folder reads it again
def _parsed(packed: bytes) -> Archive:
    text = gzip.GzipFile(fileobj=io.BytesIO(packed)).read(MOST_BYTES + 1)
    if len(text) > MOST_BYTES:
        raise _Refused(f"unpacks to more than the limit of {MOST_BYTES:,} bytes for a file of results.")
    content = json.loads(text)
    if content.get("format", FORMAT) > FORMAT:
        raise _Refused(f"has format {content['format']}, which is too new: upgrade knightlib.")
    parts = content["parts"]
    results = {key: {x: parts[part] for x, part in names.items()} for key, names in content["jobs"].items()}
    if "format" in content:
        version = content["version"]
        is_whole = content["seal"] == _seal(content)
    else:  # formats 1 and 2 have no seal
        version = int(content["code"] == _HASH_OF_VERSION_1)
        utilities = (row.get(x) or 0 for each in results.values() for row in each["rows"] for x in UTILITIES)
        is_whole = all(-_ROUNDING <= utility <= 1 + _ROUNDING for utility in utilities)
    if not is_whole or any(digest(part) != name for name, part in parts.items()):
        raise _Refused(f"was edited after it was saved. {_RESTORE}")
    stamped = {key: {"version": version} | result for key, result in results.items()}
    return Archive(stamped, content.get("networks", {}))


def _seal(content: dict[str, Any]) -> str:
    """It covers the parts too, since `jobs` names each by its own checksum."""
    return digest([content["version"], content["jobs"], content["networks"]])
