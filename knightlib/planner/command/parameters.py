"""A notebook's parameters, which plain `papermill -p` may hand over as text, and from another folder."""

import re
from pathlib import Path
from typing import Any

from .options import value_of

_DEFAULT_FOLDERS = ("../figures", "../out/lab", "../out/plan")


def parsed(name: str, value: Any) -> Any:
    """Text is read as the option of that name in `knightlib plan` is. Any other value stays as it is."""
    return value_of(name, value, name) if isinstance(value, str) else value


def parsed_list(name: str, value: Any) -> Any:
    """`parsed` for one value or several, with commas or spaces between."""
    if not isinstance(value, str):
        return value
    return [parsed(name, item) for item in re.findall(r"[^\s,\[\]]+", value)]


def located(folder: Any) -> Any:
    """A default folder is given from `notebooks/`. This finds it from the repository's root too."""
    at_root = Path("notebooks", "run.py").is_file()
    return folder.removeprefix("../") if at_root and folder in _DEFAULT_FOLDERS else folder
