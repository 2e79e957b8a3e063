"""The README's Python blocks run, in order. One marked `<!-- slow -->` runs on one game, at low effort."""

import re
from collections.abc import Iterable
from functools import partial
from pathlib import Path

import pytest

import knightlib as kl

BLOCK = re.compile(r"(<!-- slow -->\s*)?^```python\n(.*?)^```", re.MULTILINE | re.DOTALL)


def hurried(function, *arguments, **options):
    for name in {"alpha", "beta", "k"} & options.keys():
        if isinstance(options[name], Iterable):
            options[name] = list(options[name])[:1]
    return function(*arguments, **options | {"effort": 0.002})


@pytest.mark.parametrize("page", ["README.md", "docs/game.md", "docs/running.md"])
def test_python_blocks_run(page, tmp_path, monkeypatch):
    blocks = BLOCK.findall((Path(__file__).parents[2] / page).read_text(encoding="utf-8"))
    assert blocks
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(kl.datasets, "gnutella", kl.datasets.gnutella_like)
    arcs = [f"{v},{(v + step) % 100}" for v in range(100) for step in (1, 7, 30)]
    Path("edges.csv").write_text("\n".join(["source,target", *arcs]))
    names = {}
    for slow, code in blocks:
        with monkeypatch.context() as patch:
            for name in ("sweep", "solve", "audit", "baselines", "compare") if slow else ():
                patch.setattr(kl, name, partial(hurried, getattr(kl, name)))
            exec(compile(code, page, "exec"), names)
