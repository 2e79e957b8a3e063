"""A solution to and from the entries of a plan file. docs/plan-file.md describes the format."""

import math
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from ..model import checks
from ..model.attacks import AttackArrays, AttackerStrategy, decode, encode, legal_moves
from ..model.checks import Array
from ..model.estimate import Estimate
from ..model.files import MOST_BYTES, MissingFile, PathLike, checked_path
from ..model.game import Attack, Game, require_network
from ..model.monitors import DefenderStrategy, Placement, legal_strategy
from ..model.network import Network
from .document import RESTORE, from_text, to_text
from .packing import (
    BYTE,
    FLOAT,
    HIGH,
    INSIDE,
    LOW,
    POSITION,
    pack,
    protect,
    read_positions,
    typed,
    unpack,
    unprotect,
)
from .version1 import upgraded

_ARRAYS = {"sources": POSITION, "targets": POSITION, "p": FLOAT, "low": FLOAT, "high": FLOAT}
_SUBSETS = ("candidates", "entry_points", "fixed")


def to_json(
    *,
    game: Game,
    defender: DefenderStrategy,
    attacker: AttackerStrategy,
    utility: Estimate,
    attack: Attack,
    greedy: Estimate,
    history: pd.DataFrame,
    bound: float | None,
    **others: Any,
) -> str:
    """The text of a plan file, from the fields of a solution and any `advice` of the planner.

    The `others`, such as `method`, `floor` and `advice`, are stored as they are.
    """
    network = game.network
    content: dict[str, Any] = {
        "parameters": {name: protect(x) for name, x in game.parameters.items() if name not in _SUBSETS},
        "fingerprint": network.fingerprint,
        **{name: checks.plain(value) for name, value in others.items()},
        "utility": asdict(utility),
        "greedy": asdict(greedy),
        "bound": None if bound is None else checks.probability("bound", bound),
        "labels": [_write_label(label) for label in network.nodes],
        "candidates": None if game.candidates is None else game.sites.tolist(),
        "entry_points": None if game.entry_points is None else game.entries.tolist(),
        "defender": [
            {"weight": weight} | _write_placement(placement)
            for weight, placement in zip(defender.weights.tolist(), defender.placements, strict=True)
        ],
        "attack": _write_attack(network, attack),
        "attacker": _write_attacker(network, attacker),
        "network": {"name": network.name, "notes": list(network.notes), "adjust": network.adjust}
        | {name: pack(name, getattr(network, name), kind) for name, kind in _ARRAYS.items()},
        "history": [{"name": name} | _write_column(column) for name, column in history.items()],
    }
    if game.fixed:
        content["fixed"] = game.posts.tolist()
    if network.names:
        content["names"] = [network.names.get(label) for label in network.nodes]
    return to_text(content)


def read_fields(path: PathLike, network: Network | None) -> dict[str, Any]:
    """The fields of the solution in a plan file, which must have been made for `network` if one is given."""
    file = checked_path(path)
    if network is not None:
        require_network(network)
    if not file.is_file():
        raise MissingFile(f"There is no file at {str(path)!r}: check the path.")
    try:
        if file.stat().st_size > MOST_BYTES:
            raise ValueError(f"The file is over the limit of {MOST_BYTES:,} bytes: check that it is a plan.")
        fields = _read(from_text(file.read_bytes()))
    except (ValueError, OSError) as error:
        raise ValueError(f"{file.name}: {error}") from None
    except (MemoryError, RecursionError):
        raise ValueError(f"{file.name} is too large, or nested too deeply, to be a plan.") from None
    if network is not None and network.fingerprint != fields["game"].network.fingerprint:
        raise ValueError(
            f"{file.name} was made for another network: {_difference(fields['game'].network, network)}. "
            "Solve the game again on this network, or leave out `network` to open the plan as it was saved."
        )
    return fields


def _write_label(label: Any) -> Any:
    if type(label) is tuple:
        return [_write_label(part) for part in label]
    if label is None or type(label) in (str, int, bool) or (type(label) is float and math.isfinite(label)):
        return protect(label)
    raise ValueError(
        f"The node {label!r}, a {type(label).__name__}, cannot be saved: a plan holds labels that are text, "
        "finite numbers, None, or tuples of those. Rename the nodes, as with nx.relabel_nodes(graph, str)."
    )


def _read_label(label: Any) -> Any:
    return tuple(map(_read_label, label)) if isinstance(label, list) else unprotect(label)


def _write_placement(placement: Placement) -> dict[str, Any]:
    entry = {"nodes": placement.nodes.tolist()}
    if not placement.is_fixed:
        entry["chances"] = placement.chances.tolist()
    if placement.strata is not None:
        entry["strata"] = placement.strata.tolist()
    return entry


def _write_attack(network: Network, attack: Attack) -> dict[str, Any]:
    seeds, arcs, p = (part[0].tolist() for part in encode(network, attack))
    return {"seeds": seeds, "arcs": arcs, "p": p}


def _write_attacker(network: Network, attacker: AttackerStrategy) -> dict[str, Any]:
    """Nearly every adjusted probability is an end of its edge's interval, so only the others are stored."""
    seeds, arcs, values = attacker.moves
    bent = arcs[arcs >= 0]
    p = values[arcs >= 0]
    ends = np.select([p == network.low[bent], p == network.high[bent]], [LOW, HIGH], INSIDE)
    return {
        "weights": pack("weights", attacker.weights, FLOAT),
        "seeds": pack("seeds", seeds, POSITION),
        "arcs": pack("arcs", arcs, POSITION),
        "ends": pack("ends", ends, BYTE),
        "inside": pack("inside", p[ends == INSIDE], FLOAT),
    }


def _write_column(column: pd.Series) -> dict[str, Any]:
    values = [None if pd.isna(x) else x for x in column.tolist()]
    floats = column.dtype.kind == "f"
    return {"floats": floats, "values": values if floats else [protect(x) for x in values]}


def _read(document: dict[str, Any]) -> dict[str, Any]:
    """Another program may have written the file, and kernels trust their positions: so check every part."""
    document = {"fixed": None} | document
    try:
        if document["version"] == 1:
            document = upgraded(document)
        network = _read_network(document)
        subsets: dict[str, Any] = {
            name: [network.nodes[v] for v in read_positions(name, document[name], network.n)]
            for name in _SUBSETS
            if document[name] is not None
        }
        parameters = typed("parameters", document["parameters"], dict)
        game = Game(network, **{name: unprotect(x) for name, x in parameters.items()}, **subsets)
        lp_value = document["lp_value"]
        cut_short = document.get("cut_short")
        bound = document.get("bound")
        return dict(
            game=game,
            method=typed("method", document["method"], str),
            defender=_read_defender(game, document["defender"]),
            attacker=_read_attacker(game, document["attacker"]),
            utility=_read_estimate(document["utility"]),
            attack=_read_attack(game, document["attack"]),
            exhaustive=typed("exhaustive", document["exhaustive"], bool),
            floor=checks.probability("floor", document["floor"]),
            ceiling=checks.probability("ceiling", document["ceiling"]),
            greedy=_read_estimate(document["greedy"]),
            lp_value=None if lp_value is None else float(lp_value),
            stopped=typed("stopped", document["stopped"], str),
            history=pd.DataFrame({column["name"]: _read_column(column) for column in document["history"]}),
            cut_short=None if cut_short is None else typed("cut_short", cut_short, bool),
            bound=None if bound is None else checks.probability("bound", bound),
        )
    except (KeyError, TypeError, ValueError, OverflowError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else str(error).rstrip(".")
        raise ValueError(f"The plan is damaged ({cause:.300}): {RESTORE}") from None


def _read_network(document: dict[str, Any]) -> Network:
    saved = document["network"]
    labels = tuple(map(_read_label, typed("labels", document["labels"], list)))
    arrays: dict[str, Any] = {
        name: unpack(name, saved[name], kind, (None,)) for name, kind in _ARRAYS.items()
    }
    names = zip(labels, typed("names", document.get("names", [None] * len(labels)), list), strict=True)
    network = Network.from_arcs(
        labels,
        **arrays,
        adjust=saved.get("adjust", Network.adjust),
        name=typed("name", saved["name"], str),
        notes=[typed("notes", note, str) for note in saved["notes"]],
        names={label: typed("names", name, str) for label, name in names if name is not None},
    )
    in_order = network.nodes == labels and all(
        np.array_equal(getattr(network, name), arrays[name]) for name in ("sources", "targets")
    )
    if not in_order or network.fingerprint != document["fingerprint"]:
        raise ValueError("its network does not match its fingerprint")
    return network


def _read_placement(network: Network, entry: dict[str, Any]) -> Placement:
    nodes = np.array(read_positions("nodes", entry["nodes"], network.n), dtype=np.int32)
    chances = np.array([checks.probability("chances", q) for q in entry.get("chances", [1] * len(nodes))])
    if chances.shape != nodes.shape or abs(chances.sum() - round(chances.sum())) > 1e-4:
        raise ValueError("each node needs a probability in `chances`, and these must sum to a whole number")
    if "strata" not in entry:
        return Placement(nodes, chances)
    return Placement(nodes, chances, checks.positions("strata", entry["strata"], len(nodes)))


def _read_defender(game: Game, saved: list[dict[str, Any]]) -> DefenderStrategy:
    placements = tuple(_read_placement(game.network, entry) for entry in saved)
    weights = checks.weights([entry["weight"] for entry in saved], len(saved))
    # Not through `mix_placements`, whose scaling could change a weight's last digit and with it a draw.
    return legal_strategy(game, DefenderStrategy(weights, placements, game.network.nodes))


def _read_attack(game: Game, saved: dict[str, Any]) -> Attack:
    network = game.network
    seeds = read_positions("seeds", saved["seeds"], network.n)
    arcs = read_positions("arcs", saved["arcs"], network.m)
    if len(arcs) != len(saved["p"]):
        raise ValueError("an attack needs a probability for each of its edges")
    attack = decode(network, AttackArrays(*np.atleast_2d(seeds, arcs, saved["p"])))
    legal_moves(game, attack)
    return attack


def _read_attacker(game: Game, saved: dict[str, Any]) -> AttackerStrategy:
    network = game.network
    weights = unpack("weights", saved["weights"], FLOAT, (None,))
    weights = checks.weights(weights, len(weights))
    seeds, arcs = (unpack(name, saved[name], POSITION, (len(weights), None)) for name in ("seeds", "arcs"))
    for name, rows, size in (("seeds", seeds, network.n), ("arcs", arcs, network.m)):
        for row in rows:
            read_positions(name, row[row != -1].tolist(), size)
    if not (seeds >= 0).any(axis=1).all():
        raise ValueError("an attack needs a seed")
    bent = arcs[arcs >= 0]
    ends = unpack("ends", saved["ends"], BYTE, bent.shape)
    if (ends > INSIDE).any():
        raise ValueError(f"ends must be {LOW}, {HIGH} or {INSIDE}")
    p = np.where(ends == LOW, network.low[bent], network.high[bent])
    p[ends == INSIDE] = unpack("inside", saved["inside"], FLOAT, (int((ends == INSIDE).sum()),))
    if not ((network.low[bent] - 1e-6 <= p) & (p <= network.high[bent] + 1e-6)).all():
        raise ValueError("an attack adjusts an edge's probability to a value outside its interval")
    values = np.zeros(arcs.shape)
    values[arcs >= 0] = p
    used = np.flatnonzero(weights)
    # Not through `mix_moves`, whose scaling could change a weight's last digit and with it a draw.
    mix = AttackerStrategy(weights[used], AttackArrays(seeds, arcs, values).take(used), network)
    legal_moves(game, mix)
    return mix


def _read_column(saved: dict[str, Any]) -> Array | list[Any]:
    values = [np.nan if x is None else unprotect(x) for x in saved["values"]]
    return np.array(values, dtype=float) if saved.get("floats") else values


def _read_estimate(saved: dict[str, Any]) -> Estimate:
    value, low, high = (checks.probability(key, saved[key]) for key in ("value", "low", "high"))
    return Estimate(value, low, high, checks.count("samples", saved["samples"], least=0))


def _difference(saved: Network, given: Network) -> str:
    if (saved.n, saved.m) != (given.n, given.m):
        return f"it has {saved.n:,} nodes and {saved.m:,} edges, not {given.n:,} and {given.m:,}"
    if ascii(saved.nodes) != ascii(given.nodes):
        return "the nodes have other labels"
    if not np.array_equal([saved.sources, saved.targets], [given.sources, given.targets]):
        return "the edges join other nodes"
    return f"the edges have other {'intervals' if np.array_equal(saved.p, given.p) else 'probabilities'}"
