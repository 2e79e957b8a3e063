"""Results published with the repository: a file for each experiment, stamped with its code's hash."""

import gzip
import hashlib
import json
import zlib
from collections.abc import Iterable, Mapping
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from ..model.files import PathLike, write_atomically
from ..sweeps.cache import Row, code_version, solver_hash, source_hash

_ROOT = Path(__file__).parents[1]
# What decides a result, besides the solver and the job's own description.
_DECIDING = ("studies/jobs.py", "studies/measures.py", "studies/replication.py", "sweeps/baselines.py")
_SOURCES = [(_ROOT / name).read_bytes() for name in _DECIDING]
_UTILITIES = ("utility", "audited", "random_utility", "lp_value")


class Entry(NamedTuple):
    result: Row
    code: str  # the `code_hash` of what made it
    experiment: str


@cache
def code_hash() -> str:
    return f"{solver_hash()}-{source_hash(_SOURCES)}"


def digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:20]


def files_in(folder: PathLike) -> list[Path]:
    return sorted(Path(folder).expanduser().glob("results/*.json.gz"))


def write(folder: PathLike, name: str, results: Mapping[str, Row]) -> None:
    """A part that several results have, such as one strategy at four α, is kept once."""
    parts = {digest(part): part for result in results.values() for part in result.values()}
    jobs = {key: {x: digest(part) for x, part in result.items()} for key, result in results.items()}
    content = {"code": code_hash(), "versions": code_version(), "jobs": jobs, "parts": parts}
    text = json.dumps(content, separators=(",", ":"), allow_nan=False)
    write_atomically(Path(folder) / "results" / f"{name}.json.gz", gzip.compress(text.encode(), mtime=0))


def read(files: Iterable[Path]) -> dict[str, Entry]:
    """Every result in these files, by its job's key."""
    entries = {}
    for path in files:
        try:
            content = json.loads(gzip.decompress(path.read_bytes()))
            for key, names in content["jobs"].items():
                result = {name: content["parts"][part] for name, part in names.items()}
                entries[key] = Entry(result, content["code"], path.name.removesuffix(".json.gz"))
        except (OSError, EOFError, zlib.error, ValueError, KeyError, TypeError, AttributeError) as error:
            raise ValueError(
                f"{path} is damaged, or is no file of results ({error!r}). Restore it with git, or delete "
                "it, and its results will be computed."
            ) from None
    return entries


def distance(published: Mapping[str, Entry], fresh: Mapping[str, Entry]) -> str:
    """In words, how far the utilities of `fresh` results are from those published for the same jobs."""
    shared = [key for key in fresh if key in published]
    gaps = [
        (abs(new[column] - old[column]), fresh[key].experiment)
        for key in shared
        for old, new in zip(published[key].result["rows"], fresh[key].result["rows"], strict=False)
        for column in _UTILITIES
        if new.get(column) is not None and old.get(column) is not None
    ]
    if not gaps:
        return "No utility of this run has a published one to be compared with."
    (largest, where), mean = max(gaps), sum(gap for gap, _ in gaps) / len(gaps)
    how = f"differ by {mean:.2g} on average, and by {largest:.2g} at most ({where})"
    words = f"{len(gaps):,} utilities of this run were compared with the published ones, and "
    words += f"{how if largest else 'all are the same'}."
    others = len(fresh) - len(shared)
    return words + (f" {others} of its {len(fresh)} results are not among the published." if others else "")
