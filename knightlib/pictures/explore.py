"""Sliders over a small game, for JupyterLab."""

from functools import lru_cache
from typing import Any

from matplotlib.figure import Figure

from ..model import checks
from ..model.checks import Rng, seed_of
from ..model.datasets import two_offices
from ..model.game import Game, require_network
from ..model.network import Network
from ..simulator import outbreak_rounds, window_of
from ..solving.solution import Solution
from ..solving.solve import solve
from .drawing import Drawing, solution_figure, verdict
from .sliders import in_browser, ipywidgets, show_with_controls
from .style import rendered

_OUTBREAKS = 20


def explore(
    network: Network | Game | None = None, *, effort: float = 0.05, rng: Rng = 0, **parameters: Any
) -> "Explorer":
    """Show sliders for α, β, k and the round, which redraw the coverage, the worst attack and an outbreak.

    Saved notebooks keep the last picture, and a notebook run without a browser gets only the picture.

    Parameters
    ----------
    network : Network or Game, optional
        A network of at most 100 nodes, or a game on one. By default it is `datasets.two_offices()`.
    effort : float, default 0.05
        For a game that is too large to solve exactly: as in `solve`, but low, to answer in about a second.
    rng : int or numpy.random.Generator, default 0
        The source of randomness.
    **parameters
        Those of `Game`. On a bare network they start as α = n/2, β = n/3 (both rounded up), k = 2, c1 = 2 and
        c2 = 1.

    Returns
    -------
    Explorer
        Display it in Jupyter to get the sliders. Its `game` and `solution` follow them, and `figure()` is the
        picture.

    Examples
    --------
    >>> import knightlib as kl
    >>> sliders = kl.explore(k=3)
    >>> sliders.game.k, sliders.solution.method
    (3, 'exact')
    """
    if isinstance(network, Game):
        game = network.replace(**parameters)
    else:
        network = two_offices() if network is None else require_network(network)
        start: dict[str, Any] = {"alpha": 1 / 2, "beta": 1 / 3, "k": min(2, network.n), "c1": 2, "c2": 1}
        game = Game(network, **(start | parameters))
    explorer = Explorer(game, checks.effort(effort), seed_of(rng))
    if in_browser():
        ipywidgets()
    return explorer


class Explorer:
    """Display it to get the sliders. `game` and `solution` follow them, and `figure()` is the picture."""

    def __init__(self, game: Game, effort: float, seed: int) -> None:
        self.game = game
        self._drawing = Drawing(game.network)
        self._seed = seed
        self._round: int | None = None  # None follows the outbreak to its end
        self._outbreak = 1

        @lru_cache(256)
        def solved(alpha: int, beta: int, k: int) -> Solution:
            return solve(game.replace(alpha=alpha, beta=beta, k=k), effort=effort, rng=seed, progress=False)

        self._solved = solved

    @property
    def solution(self) -> Solution:
        return self._solved(self.game.alpha, self.game.beta, self.game.k)

    def _rounds(self) -> list[set[Any]]:
        game = self.game
        return outbreak_rounds(
            game.network, self.solution.attack, rng=self._seed + self._outbreak, model=game.model
        )

    def figure(self) -> Figure:
        game = self.game
        found = self.solution
        rounds = self._rounds()
        random = checks.generator(self._seed + _OUTBREAKS + self._outbreak)
        monitors = found.defender.draw(random)
        window = window_of(game, rounds, random)
        shown = rounds if self._round is None else rounds[: self._round + 1]
        state = f"{sum(map(len, shown))} infected so far"
        state = verdict(game, rounds, window, monitors) if shown == rounds else state
        figure = solution_figure(found, self._drawing, spare=1)
        self._drawing.outbreak(figure.axes[-1], shown, window, monitors)
        figure.axes[-1].set_title(f"Round {len(shown) - 1} (window dark, monitors ringed)\n{state}", size=10)
        return figure

    def _ipython_display_(self) -> None:
        show_with_controls(lambda: rendered(self.figure(), "png", dpi=90), self._sliders)

    def _sliders(self, redraw: Any) -> Any:
        widgets = ipywidgets()
        game = self.game

        def slider(name: str, value: int, least: int, most: int) -> Any:
            return widgets.IntSlider(value, least, most, description=name, continuous_update=False)

        alpha = slider("α", game.alpha, 1, game.network.n)
        beta = slider("β", game.beta, 1, game.network.n)
        k = slider("k", game.k, 1, len(game.sites))
        outbreak = slider("outbreak", self._outbreak, 1, _OUTBREAKS)
        last = len(self._rounds()) - 1
        turn = slider("round", last if self._round is None else self._round, 0, last)

        def step(_: object) -> None:
            self._round = turn.value
            redraw()

        def restart(_: object) -> None:
            self.game = game.replace(alpha=alpha.value, beta=beta.value, k=k.value)
            self._outbreak = outbreak.value
            self._round = None
            last = len(self._rounds()) - 1
            turn.unobserve(step, "value")
            turn.max = last
            turn.value = last
            turn.observe(step, "value")
            redraw()

        turn.observe(step, "value")
        for control in (alpha, beta, k, outbreak):
            control.observe(restart, "value")
        return widgets.VBox([widgets.HBox([alpha, beta, k]), widgets.HBox([outbreak, turn])])
