"""The library's source as it was at `import knightlib`. A file that is edited later may not be what runs."""

from pathlib import Path

_ROOT = Path(__file__).parents[1]


def read_sources() -> dict[str, bytes]:
    """By their paths, without the hidden copies that JupyterLab, editors and macOS leave."""
    paths = [*_ROOT.glob("[!.]*.py"), *_ROOT.glob("[!.]*/[!.]*.py")]
    return {path.relative_to(_ROOT).as_posix(): path.read_bytes() for path in sorted(paths)}


AT_IMPORT = read_sources()
