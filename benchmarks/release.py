"""The first release's solver and audit, run from their commit in a process of their own.

Games, strategies and attacks cross between the two as plain data. This file is also that process's script.
"""

import io
import os
import pickle
import subprocess
import sys
import tarfile
import time
import warnings
from pathlib import Path
from typing import Any

import numpy as np

import knightlib as kl

COMMIT = "5e7db4c"
ARRAYS = ("sources", "targets", "p", "low", "high")
Placements = list[tuple[float, dict[Any, float]]]  # the weight of each, and its nodes' chances


def solve(game: kl.Game) -> tuple[float, float]:
    """The release's seconds, and its reported utility."""
    return ask(COMMIT, __file__, "solve", game, None)


def best_attack(game: kl.Game, defender: kl.DefenderStrategy) -> kl.Attack:
    """What the release's audit finds. It sees each node's chance, and knows nothing of strata."""
    return kl.Attack(*ask(COMMIT, __file__, "audit", game, _plain(game, defender)))


def _plain(game: kl.Game, defender: kl.DefenderStrategy) -> Placements:
    return [
        (weight, {game.network.nodes[v]: q for v, q in zip(part.nodes, part.chances.tolist(), strict=True)})
        for weight, part in zip(defender.weights.tolist(), defender.placements, strict=True)
    ]


def _strategy(game: kl.Game, placements: Placements) -> kl.DefenderStrategy:
    """In the release's process, where a strategy's placements have another name."""
    parts = [kl.DefenderStrategy.from_coverage(game.network, q)._placements[0] for _, q in placements]
    return kl.DefenderStrategy(
        np.array([weight for weight, _ in placements]), tuple(parts), game.network.nodes
    )


def ask(commit: str, script: str, job: str, game: kl.Game, strategy: Any) -> Any:
    """Run `script` on the library of `commit`. It reads the job and the game, and writes its answer."""
    arrays = {name: getattr(game.network, name).tolist() for name in ARRAYS}
    question = pickle.dumps((job, game.network.nodes, arrays, game.parameters, strategy))
    environment = os.environ | {"PYTHONPATH": str(checkout(commit))}
    command = [sys.executable, "-P", script]
    done = subprocess.run(command, input=question, env=environment, stdout=subprocess.PIPE, check=True)
    return pickle.loads(done.stdout)


def checkout(commit: str) -> Path:
    """A commit's library, unpacked once into the user's cache, where its compiled kernels stay too."""
    folder = kl.datasets.cache_folder() / f"release-{commit}"
    if not folder.is_dir():
        root = Path(__file__).parents[1]
        done = subprocess.run(["git", "archive", commit, "knightlib"], cwd=root, capture_output=True)
        if done.returncode:
            raise ValueError(f"This needs a git clone that holds commit {commit}: {done.stderr.decode()}")
        with tarfile.open(fileobj=io.BytesIO(done.stdout)) as archive:
            archive.extractall(folder, filter="data")
    return folder


def _answer(job: str, nodes: Any, arrays: dict[str, Any], rules: dict[str, Any], placements: Any) -> Any:
    """In the release's process, where `kl` is the release."""
    rules = {name: value for name, value in rules.items() if value is not None}  # it knows no `fixed`
    game = kl.Game(kl.Network.from_arcs(nodes, **arrays), **rules)
    if job == "audit":
        attack = kl.audit(game, _strategy(game, placements), samples=64, rng=1).attack
        return attack.seeds, dict(attack.edges)
    warm_up = kl.Game(kl.datasets.generated(500, 1600), alpha=0.1, beta=10, k=6)
    kl.solve(warm_up, effort=0.001, progress=False)  # so that loading the kernels is not timed
    start = time.perf_counter()
    solution = kl.solve(game, progress=False)
    return time.perf_counter() - start, solution.utility.value


if __name__ == "__main__":
    with warnings.catch_warnings(action="ignore"):
        pickle.dump(_answer(*pickle.load(sys.stdin.buffer)), sys.stdout.buffer)
