import io
import sys
from functools import partial
from types import SimpleNamespace

import networkx as nx
import numpy as np
import pytest
import reference as ref
from matplotlib.colors import to_hex
from scipy.spatial.distance import pdist

import knightlib as kl
from knightlib.pictures import drawing as drawings


def texts(ax):
    return {text.get_text() for text in ax.texts}


def filled(ax, network, colour):
    faces = ax.collections[-1].get_facecolors()
    return {v for v, face in zip(network.nodes, faces, strict=True) if to_hex(face) == to_hex(colour)}


def test_an_outbreak_is_drawn_round_by_round_with_its_verdict():
    path = ref.network_of("abcd", [(u, v, 1.0) for u, v in ("ab", "bc")])
    game, attack = kl.Game(path, alpha=3, beta=2, k=1), kl.Attack(["a"])
    figure = drawings.outbreak_figure(game, attack, {"c"})
    assert [filled(ax, path, drawings.VERMILION) for ax in figure.axes] == [{"a"}, {"a", "b"}, {"a", "b"}]
    assert filled(figure.axes[-1], path, "white") == {"d"}
    assert "Attacker wins" in figure.get_suptitle()
    assert "a monitor is in" in drawings.outbreak_figure(game, attack, {"b"}).get_suptitle()
    assert "only 3 infected" in drawings.outbreak_figure(game.replace(alpha=4), attack, {"c"}).get_suptitle()


def test_names_stay_plain_text():
    network = ref.network_of([], [("$x_1$", r"$\bad{$", 0.5)])
    figure = drawings.network_figure(network)
    figure.savefig(io.BytesIO())  # as mathematics, the second name would raise
    assert texts(figure.axes[0]) == {"$x_1$", r"$\bad{$", "0.5"}


@pytest.mark.parametrize("graph", [nx.empty_graph(1), nx.empty_graph(5), nx.path_graph(2), nx.star_graph(9)])
def test_nodes_of_odd_networks_do_not_overlap(graph):
    drawing = drawings.Drawing(kl.Network.from_networkx(graph, p=0.5))
    assert np.isfinite(drawing.spots).all() and (pdist(drawing.spots) > 2 * drawing.radius).all()


def test_the_picture_shows_the_solution():
    explorer = kl.explore()
    found, (_, middle, _) = explorer.solution, explorer.figure().axes
    assert found.exhaustive and str(found.utility) in middle.figure.get_suptitle()
    assert filled(middle, found.game.network, drawings.VERMILION) == set(found.attack.seeds)
    assert {f"{q:.0%}" for q in found.defender.coverage().values()} <= texts(middle.figure.axes[0])


def test_the_sliders_start_from_a_network_or_a_game():
    game = kl.explore(ref.random_game(0).network, k=3, ties="attacker").game
    assert (game.alpha, game.beta, game.k, game.ties) == (3, 2, 3, "attacker")
    assert kl.explore(game, beta=4).game.parameters == game.parameters | {"beta": 4}


def test_a_searched_utility_is_called_an_estimate():
    game = kl.Game(kl.Network.from_networkx(nx.karate_club_graph(), p=0.3), alpha=9, beta=5, k=3, c1=2, c2=2)
    assert "A stronger attack may exist" in kl.explore(game, effort=0.01).figure().get_suptitle()


@pytest.fixture
def notebook(monkeypatch):
    """A kernel with someone at it, and a list of what is displayed."""
    display, shown = pytest.importorskip("IPython.display"), []
    kernel = SimpleNamespace(_allow_stdin=True, shown=shown)
    monkeypatch.setattr("IPython.get_ipython", lambda: SimpleNamespace(kernel=kernel))

    def show(output, **_):
        shown.append(output)
        return SimpleNamespace(update=partial(shown.__setitem__, len(shown) - 1))

    monkeypatch.setattr(display, "display", show)
    return kernel


def controls_and_picture(notebook):
    widgets = pytest.importorskip("ipywidgets")
    model = notebook.shown[1]["application/vnd.jupyter.widget-view+json"]["model_id"]
    return widgets.widget_serialization["from_json"](f"IPY_MODEL_{model}", None).children


def test_each_move_of_a_slider_draws_one_new_picture(notebook):
    explorer = kl.explore(rng=1)  # its last outbreak has a second round, so the round can be moved back
    start = explorer.game
    explorer._ipython_display_()
    controls, picture = controls_and_picture(notebook)
    pictures = [picture.value]
    sliders = {slider.description: slider for row in controls.children for slider in row.children}
    picture.observe(lambda change: pictures.append(change["new"]), "value")
    for name, value in (("α", 2), ("β", 4), ("k", 3), ("round", 0)):
        sliders[name].value = value
    assert len(set(pictures)) == len(pictures) == 5
    assert notebook.shown[-1].data == pictures[-1]  # an ordinary output, which outlives the kernel
    assert explorer.solution.utility == kl.solve(start.replace(alpha=2, beta=4, k=3)).utility
    assert explorer.figure().axes[-1].get_title().startswith("Round 0")


def test_the_sliders_go_only_to_the_games_of_a_table_that_is_no_full_grid(notebook):
    ring = kl.Network.from_arcs("abcd", [0, 1, 2, 3], [1, 2, 3, 0], p=1.0)
    table = kl.sweep(ring, alpha=4, beta=[1, 2], k=[1, 2], c1=1, details=True, cache=False, jobs=1)
    browser = kl.pictures.browse(table.query("beta == k"))
    browser._ipython_display_()
    _, beta, k = controls_and_picture(notebook)[0].children
    beta.index = 1
    assert (browser.portrait.row["beta"], browser.portrait.row["k"], k.label) == (2, 2, "2")


def test_a_headless_notebook_gets_only_a_picture_and_needs_no_widgets(notebook, monkeypatch):
    monkeypatch.setitem(sys.modules, "ipywidgets", None)
    with pytest.raises(ImportError, match="pip install ipywidgets"):
        kl.explore()
    notebook._allow_stdin = False
    kl.explore()._ipython_display_()
    assert [picture.data[:4] for picture in notebook.shown] == [b"\x89PNG"]


def test_bad_input_is_refused():
    large = kl.datasets.generated(101, 300)
    with pytest.raises(ValueError, match="101 nodes"):
        kl.explore(large)
    with pytest.raises(ValueError, match="Expected a Network"):
        kl.explore("edges.csv")
    with pytest.raises(ValueError, match="effort=0"):
        kl.explore(effort=0)
