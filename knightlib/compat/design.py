"""The experiments of a `Study`: their sizes, and the jobs of each."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Any

from ..model import checks
from ..sweeps.cache import Row
from ..sweeps.sweep import Sizes, listed
from . import measures, replication
from .jobs import Job, Setup

PAPER_NODES = 8114


@dataclass(frozen=True)
class Design:
    """The size of every experiment. The defaults are those of the paper's experiment."""

    alpha: Sizes = (0.1, 0.15, 0.2, 0.25)
    beta: Sizes = (25, 50, 75, 100, 150, 200, 300, 400)
    k: Sizes = (60, 80, 100)
    c1: int = 30
    c2: int = 50
    adjust: float = 0.1
    rng: int = 0
    effort: float = 1.0
    runs: int = 8  # of the reference game, for the spread between runs
    n: int = PAPER_NODES  # any other number makes a generated network
    reference: tuple[float, int, int] = (0.1, 100, 60)  # α, β and k of the game that is studied most
    scales: Sequence[float] = (0.4, 0.45, 0.5, 0.55, 0.6, 0.65, 0.7, 0.75, 0.8, 0.85, 0.9, 0.95, 1.0)
    solved_scales: Sequence[float] = (0.4, 0.55, 0.7, 0.85, 1.0)
    variants: Mapping[str, Sequence[Any]] = field(
        default_factory=lambda: {
            "ties": ["attacker", "defender"],
            "model": ["repeated"],
            "c1": [10],
            "c2": [0],
            "adjust": [0.5],
        }
    )
    audited: Sequence[int] = (100, 200, 300, 400, 500, 600, 760)  # iterations of Algorithm 1's long trial
    shares: Sequence[float] = (0.05, 0.25, 1.0)  # of the default solver's effort, to set beside that trial
    panel: Sequence[int] = (100, 200, 300, 400)  # the β at which Algorithm 1 tests α
    iterations: int = 100  # of Algorithm 1 there
    nodes: Sequence[int] = (16, 32, 64, 128, 256)  # of the smaller networks, where it gets twice as many

    def __post_init__(self) -> None:
        """Each value gets one spelling, so that equal designs give equal jobs."""
        checked = {
            "alpha": tuple(self._size("alpha", x) for x in listed("alpha", self.alpha)),
            "beta": tuple(self._size("beta", x) for x in listed("beta", self.beta)),
            "k": tuple(checks.count("k", x, 0) for x in listed("k", self.k)),
            "c1": checks.count("c1", self.c1),
            "c2": checks.count("c2", self.c2, 0),
            "adjust": checks.probability("adjust", self.adjust),
            "rng": checks.count("rng", self.rng, 0),
            "effort": checks.effort(self.effort),
            "runs": checks.count("runs", self.runs),
        }
        vars(self).update(checked)

    @classmethod
    def of(cls, profile: str, *, rng: int = 0, effort: float = 1.0) -> "Design":
        """The "full" design, or a "quick" one on a small generated network, which is evidence of nothing."""
        if checks.one_of("profile", profile, ("full", "quick")) == "full":
            return cls(rng=rng, effort=effort)
        small = cls((0.1, 0.25), (5, 10), (6, 10), 3, 5, n=150, reference=(0.1, 10, 6), runs=2)
        few: Row = {"scales": (0.5, 1.0), "solved_scales": (0.5, 1.0), "nodes": (20, 40), "panel": (5, 10)}
        few |= {"variants": {"ties": ["attacker"], "c2": [0]}, "audited": (5, 10), "shares": (0.5, 1.0)}
        return replace(small, rng=rng, effort=min(checks.effort(effort), 0.001), iterations=5, **few)

    def _size(self, name: str, value: Any) -> int:
        return checks.count_or_share(name, value, self.n)

    @property
    def base(self) -> Setup:
        """The reference game."""
        alpha, beta, k = self.reference
        return Setup(self._size("alpha", alpha), beta, k, self.c1, self.c2, self.adjust, self.rng)

    @property
    def span(self) -> tuple[int, int]:
        """The lowest α and the highest."""
        alphas = listed("alpha", self.alpha)
        return min(alphas), max(alphas)

    def grid(self) -> list[Setup]:
        sizes = product(*(listed(name, getattr(self, name)) for name in ("alpha", "beta", "k")))
        return [self.base._replace(alpha=alpha, beta=beta, k=k) for alpha, beta, k in sizes]

    def job(self, measure: Callable[..., Row], setup: Setup, seconds: float, **options: Any) -> Job:
        return Job(measure, setup, {"effort": self.effort, "rng": self.rng} | options, seconds)

    def solve(self, setup: Setup, seconds: float = 22, **labels: Any) -> Job:
        """The default solver on a game. If it is one of Figure 1, this is that very job."""
        measure = measures.portrayed if setup in self.grid() else measures.solved
        return self.job(measure, setup, seconds)._replace(labels=labels)


def figure1(d: Design) -> Iterator[Job]:
    return (d.solve(setup) for setup in d.grid())


def reruns(d: Design) -> Iterator[Job]:
    """The reference game again and again, with other randomness for solver and audit."""
    if d.base in d.grid():
        yield d.solve(d.base, rng=d.rng)
        for rng in range(d.rng + 1, d.rng + d.runs):
            yield d.job(measures.solved, d.base, 22, rng=rng)._replace(labels={"rng": rng})


def nodes(d: Design) -> Iterator[Job]:
    yield Job(measures.nodes, Setup(1, 1, 1, 1, 0, d.adjust, d.rng), {"rng": d.rng}, 5)


def outbreak_sizes(d: Design) -> Iterator[Job]:
    yield d.job(measures.outbreaks, d.base._replace(alpha=d.span[1]), 5)


def scale_sizes(d: Design) -> Iterator[Job]:
    for scale in d.scales:
        yield Job(measures.typical_sizes, d.base._replace(scale=scale), {"rng": d.rng}, 0.2, {"scale": scale})


def scale_scan(d: Design) -> Iterator[Job]:
    """Outbreaks that barely reach α must be followed to their end, so these take long."""
    for scale, alpha in product(d.solved_scales, d.span):
        yield d.solve(d.base._replace(scale=scale, alpha=alpha), 60 if scale < 1 else 22, scale=scale)


def baselines(d: Design) -> Iterator[Job]:
    yield d.job(measures.contest, d.base, 70)


def sensitivity(d: Design) -> Iterator[Job]:
    """The reference game, and then each game that differs from it in one thing."""
    yield d.solve(d.base, varied="reference", value="as in Figure 1")
    for name, values in {**d.variants, "draw": [d.rng + 1]}.items():
        for value in values:
            yield d.solve(d.base._replace(**{name: value}), 35, varied=name, value=str(value))


def knight_iterations(d: Design) -> Iterator[Job]:
    yield d.job(measures.trial, d.base, 330, audited=list(d.audited))


def default_work(d: Design) -> Iterator[Job]:
    return (d.job(measures.timed, d.base, 8 + 14 * share, share=share) for share in d.shares)


def knight_panel(d: Design) -> Iterator[Job]:
    """Algorithm 1 at the lowest α and the highest. At the lowest, its strategy is audited twice more."""
    for alpha, beta in product(d.span, d.panel):
        options = {"method": "knight", "iterations": d.iterations, "audits": 2 * (alpha == d.span[0])}
        yield d.job(measures.reaudited, d.base._replace(alpha=alpha, beta=beta), 25, **options)


def knight_sizes(d: Design) -> Iterator[Job]:
    for size in d.nodes:
        setup = d.base._replace(nodes=size)
        by_knight = d.job(measures.solved, setup, 12, method="knight", iterations=2 * d.iterations)
        yield by_knight._replace(labels={"solver": "Algorithm 1"})
        yield d.solve(setup, 8, solver=replication.SOLVER)


# By the name of the table that each makes.
EXPERIMENTS = {
    experiment.__name__.replace("_", "-"): experiment
    for experiment in (
        *(figure1, reruns, nodes, outbreak_sizes, scale_sizes, scale_scan, baselines, sensitivity),
        *(knight_iterations, default_work, knight_panel, knight_sizes),
    )
}
