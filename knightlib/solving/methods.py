"""The two methods that are CoreLP's loop alone: the exact solver, and Algorithm 1 as written."""

import numpy as np

from ..model import checks
from ..model.attacks import decode, stack
from ..model.game import Game
from ..paper.attacker_oracle import CHEAP, is_exhaustive, is_within
from ..paper.corelp import Equilibrium
from ..paper.defender_oracle import oracle_samples
from ..paper.estimate import exactly
from ..paper.exact import ExactArena
from ..paper.knight import Arena, Run, double_oracle, mix_of
from ..paper.restricted import SampledArena
from ..progress import Progress
from ..scalable.attacker import SearchOracle
from ..scalable.ceiling import Reply, reply_to
from .audit import Audit, run_audit
from .outcome import from_parts
from .solution import Solution


def exact(game: Game, show: Progress) -> Solution:
    arena = ExactArena(game, greedy=False)
    run = double_oracle(arena, 10_000, 1e-9, lambda _, row: show(f"Exact solver: gap {row['gap']:.1g}"))
    last = run.history[-1]
    attack = decode(game.network, arena.attacks[-1])
    verdict = Audit(exactly(last["attacked"]), attack, is_exhaustive(game))
    reply = Reply(last["defended"], exactly(last["defended"]))
    return _from_run("exact", arena, run, verdict, reply)


def knight(
    game: Game,
    effort: float,
    random: np.random.Generator,
    show: Progress,
    iterations: int = 200,
    tolerance: float | None = None,
    epsilon: float | None = None,
    delta: float | None = None,
    audit_every: int | None = None,
) -> Solution:
    iterations, tiny = checks.count("iterations", iterations), is_within(game, CHEAP)
    tolerance = (1e-9 if tiny else 0.01) if tolerance is None else checks.probability("tolerance", tolerance)
    every = None if audit_every is None else checks.count("audit_every", audit_every)
    samples = oracle_samples(game, None, epsilon, delta, 4096)
    playing, watching = random.spawn(2)
    arena: Arena = (
        ExactArena(game, greedy=True)
        if tiny
        else SampledArena(game, SearchOracle(game, effort, playing), samples, playing)
    )

    def audited(equilibrium: Equilibrium, stream: np.random.Generator) -> Audit:
        return run_audit(game, mix_of(arena, equilibrium.defender), effort, stream, arena.attacks[-1])

    def watch(equilibrium: Equilibrium, row: dict[str, float]) -> None:
        show(f"KNIGHT: iteration {row['iteration']} of at most {iterations}, gap {row['gap']:.3f}")
        if every and (row["iteration"] % every == 0 or row["iteration"] == 1):
            row["audited"] = audited(equilibrium, watching).utility.value

    run = double_oracle(arena, iterations, tolerance, watch)
    show("Auditing")
    verdict, weights = audited(run.equilibrium, random), run.equilibrium.attacker
    reply = reply_to(game, stack(arena.attacks[: len(weights)]), weights, effort, random)
    return _from_run("knight", arena, run, verdict, reply)


def _from_run(method: str, arena: Arena, run: Run, verdict: Audit, reply: Reply) -> Solution:
    value, x, y = run.equilibrium
    defender, moves = mix_of(arena, x), stack(arena.attacks[: len(y)])
    return from_parts(arena.game, method, defender, verdict, moves, y, reply, run.history, value, run.stopped)
