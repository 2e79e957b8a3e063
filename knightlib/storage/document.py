"""The text of a plan file: its format, its version, and a checksum that outlasts rewriting by JSON tools."""

import hashlib
import json
from typing import Any

FORMAT = "knightlib-plan"
VERSION = 3
RESTORE = "restore it from a copy, or solve the game again."


def to_text(content: dict[str, Any]) -> str:
    """ASCII, with a line for each top-level key. It takes the lowest version whose readers know its game."""
    version = 3 if "sensitivity" in content["parameters"] else 2
    document = {"format": FORMAT, "version": version} | content
    document["checksum"] = _checksum(_by_value(_compact(document)))
    return "{\n" + ",\n".join(f'"{key}": {_compact(value)}' for key, value in document.items()) + "\n}\n"


def from_text(text: bytes) -> dict[str, Any]:
    """The parsed file, if it is a whole and unchanged plan."""
    try:
        document = _by_value(text)
    except ValueError as error:
        raise ValueError(f"The file is cut short, damaged, or not JSON ({error}): {RESTORE}") from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise ValueError(
            f'This is not a plan, since it lacks "format": "{FORMAT}". Give a file that `save` wrote.'
        )
    version = document.get("version")
    if type(version) is not int or version < 1:
        raise ValueError(f"The plan is damaged (its version is {version!r:.40}): {RESTORE}")
    if version > VERSION:
        raise ValueError(
            f"The plan has format version {version}, which is newer than the version {VERSION} "
            "that this knightlib reads: upgrade knightlib."
        )
    if version == 1:
        document = json.loads(text)  # its checksum tells 1.0 from 1
    if not _is_intact(document):
        raise ValueError(f"The plan is damaged or was edited (its checksum does not match): {RESTORE}")
    return document


def _by_value(text: str | bytes) -> dict[str, Any]:
    """Parse so that only a number's value matters, and not its spelling: whole numbers become ints."""

    def number(spelling: str) -> int | float:
        value = float(spelling)
        return int(value) if value.is_integer() else value

    return json.loads(text, parse_int=number, parse_float=number)


def _compact(value: Any) -> str:
    return json.dumps(value, separators=(",", ":"), sort_keys=True, allow_nan=False)


def _checksum(document: dict[str, Any]) -> str:
    content = {key: value for key, value in document.items() if key != "checksum"}
    return hashlib.sha256(_compact(content).encode()).hexdigest()


def _is_intact(document: dict[str, Any]) -> bool:
    try:
        return document.get("checksum") == _checksum(document)
    except ValueError:  # NaN or an infinity, which no plan holds
        return False
