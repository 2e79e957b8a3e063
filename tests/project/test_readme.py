"""The Python blocks of the docs run. One marked `<!-- slow -->` runs on one game, at low effort."""

import linecache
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


def blocks_of(page):
    return BLOCK.findall((Path(__file__).parents[2] / page).read_text(encoding="utf-8"))


@pytest.mark.slow
def test_the_worked_example_of_ones_own_oracles_shows_what_it_says():
    names = {}
    for _, code in blocks_of("docs/oracles.md"):
        exec(compile(code, "docs/oracles.md", "exec"), names)
    game, mine, found = names["game"], names["mine"], names["found"]
    assert all(len(attack.seeds) == 1 and not attack.edges for attack, _ in mine.attacker)
    assert mine.lp_value > mine.utility.high + 0.1 and len(mine.attack.seeds) == 2
    for attack in (names["hunch"], mine.attack):
        assert found.utility.low <= kl.utility(game, mine.defender, attack, rng=1).high

    # Two arcs of weight 1/2 always infect their target together. In a cascade they would do so 3 times in 4.
    pair = kl.Attack(["Medici", "Pazzi"])
    game = kl.Game(names["families"], alpha=1, beta=15, k=1)
    assert kl.utility(game, {"Salviati"}, pair, spread=names["linear_threshold"], samples=200).value == 1
    assert 0 < names["worst"] < names["run"].history.lp_value.iloc[-1] + 0.03


@pytest.mark.parametrize(
    "page", ["README.md", "docs/game.md", pytest.param("docs/running.md", marks=pytest.mark.slow)]
)
def test_python_blocks_run(page, tmp_path, monkeypatch):
    blocks = blocks_of(page)
    assert blocks
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(kl.datasets, "gnutella", kl.datasets.gnutella_like)
    arcs = [f"{v},{(v + step) % 100}" for v in range(100) for step in (1, 7, 30)]
    Path("edges.csv").write_text("\n".join(["source,target", *arcs]))
    names = {}
    for slow, code in blocks:
        with monkeypatch.context() as patch:
            for name in ("sweep", "solve", "audit", "baselines", "compare", "plan") if slow else ():
                patch.setattr(kl, name, partial(hurried, getattr(kl, name)))
            patch.setitem(linecache.cache, page, (0, None, code.splitlines(True), page))  # as Jupyter does
            exec(compile(code, page, "exec"), names)
