"""When two spellings are one node."""

import re
from contextlib import suppress
from decimal import Decimal
from ipaddress import IPv6Address
from typing import Any
from unicodedata import normalize

WHOLE = re.compile(r"0|-?[1-9][0-9]{0,99}")
_WHOLE_FLOAT = re.compile(r"(0|-?[1-9][0-9]{0,14})[.,]00?")
_UNSEEN = re.compile(r"[\xad\u0307\u200b-\u200f\u202a-\u202e\u2060]|(?<=\d)[,' ](?=\d{3}\b)|^'|\.$")
_NOTATION = re.compile(r"[-+]?\d++(\.0+|([.,]\d+)?e[-+]?\d\d?)?")
_TYPOGRAPHY = str.maketrans("‘’‐–—−", "''----")


def tidy(name: str) -> str:
    """With single spaces, with é as one character, and with 2.0 as 2."""
    text = " ".join(normalize("NFC", name).split())
    whole = _WHOLE_FLOAT.fullmatch(text)
    return whole[1] if whole else text


def canonical(label: Any) -> str:
    """The same for 2, 2.0 and "2.0", and for names that differ only in their spaces or in Unicode form."""
    return tidy(normalize("NFKC", str(label)))


def loose(label: Any) -> Any:
    """As `canonical`, and the same for DC01 and dc01, and for 100000, 1e+05, 0100000 and 100,000."""
    text = _UNSEEN.sub("", canonical(label).casefold()).translate(_TYPOGRAPHY)
    if ":" in text:
        with suppress(ValueError):
            address = IPv6Address(text)
            return str(address.ipv4_mapped or address)
    return Decimal(text.replace(",", ".")) if _NOTATION.fullmatch(text) else text


def merged(labels: list, merge: Any) -> list:
    """For each label, the spelling that its node keeps: a plain integer, or else the first when sorted."""
    keys = list(map(loose if merge == "loose" else canonical, labels))
    kept: dict = {}
    for key, label in zip(keys, labels, strict=True):
        spelling = tidy(label) if isinstance(label, str) else label
        kept[key] = min(kept[key], spelling, key=_rank) if key in kept else spelling
    return [kept[key] for key in keys]


def _rank(label: Any) -> tuple:
    return isinstance(label, str), not WHOLE.fullmatch(str(label)), str(label)
