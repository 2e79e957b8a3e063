"""A solution as plain JSON, with its game and its network. docs/planning.md describes the format."""

import hashlib
import json
import math
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from ..model import checks
from ..model.attacks import AttackerStrategy, Moves, decode, encode, legal_moves, mix_moves
from ..model.files import MOST_BYTES, MissingFile, PathLike, checked_path
from ..model.game import Attack, Game, require_network
from ..model.monitors import DefenderStrategy, Placement, legal_strategy
from ..model.network import Network
from ..paper.estimate import Estimate

FORMAT, VERSION = "knightlib-plan", 1
_ARRAYS = ("sources", "targets", "p", "low", "high")
_SUBSETS = ("candidates", "entry_points")
_RESTORE = "restore it from a copy, or solve the game again."


def to_json(
    *,
    game: Game,
    method: str,
    defender: DefenderStrategy,
    attacker: AttackerStrategy,
    utility: Estimate,
    attack: Attack,
    exhaustive: bool,
    floor: float,
    ceiling: float,
    greedy: Estimate,
    lp_value: float | None,
    stopped: str,
    history: pd.DataFrame,
) -> str:
    """The text of a plan file, from the fields of a solution: ASCII, with a line for each top-level key."""
    network = game.network
    attacks = _write_moves(attacker.moves)
    document = {
        "format": FORMAT,
        "version": VERSION,
        "parameters": {name: value for name, value in game.parameters.items() if name not in _SUBSETS},
        "fingerprint": network.fingerprint,
        "method": method,
        "stopped": stopped,
        "exhaustive": bool(exhaustive),
        "utility": asdict(utility),
        "greedy": asdict(greedy),
        "floor": floor,
        "ceiling": ceiling,
        "lp_value": lp_value,
        "labels": [_write_label(label) for label in network.nodes],
        "candidates": None if game.candidates is None else game.sites.tolist(),
        "entry_points": None if game.entry_points is None else game.entries.tolist(),
        "defender": [
            {"weight": weight, "nodes": nodes.tolist(), "chances": chances.tolist()}
            for weight, (nodes, chances) in zip(defender.weights.tolist(), defender.placements, strict=True)
        ],
        "attack": _write_moves(encode(network, attack))[0],
        "attacker": [
            {"weight": weight} | entry
            for weight, entry in zip(attacker.weights.tolist(), attacks, strict=True)
        ],
        "network": {"name": network.name, "notes": list(network.notes)}
        | {name: getattr(network, name).tolist() for name in _ARRAYS},
        "history": [
            {"name": name, "values": [None if pd.isna(x) else x for x in column.tolist()]}
            for name, column in history.items()
        ],
    }
    document["checksum"] = _checksum(document)
    return "{\n" + ",\n".join(f'"{key}": {_compact(value)}' for key, value in document.items()) + "\n}\n"


def read_fields(path: PathLike, network: Network | None) -> dict[str, Any]:
    """The fields of the solution in a plan file, which must have been made for `network` if one is given."""
    file = checked_path(path)
    if network is not None:
        require_network(network)
    if not file.is_file():
        raise MissingFile(f"There is no file at {str(path)!r}: check the path.")
    try:
        if file.stat().st_size > MOST_BYTES:
            raise ValueError(f"This is past the limit of {MOST_BYTES:,} bytes: check that it is a plan.")
        fields = _read(_document(file.read_bytes()))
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


def _compact(value: Any) -> str:
    return json.dumps(value, separators=(",", ":"), sort_keys=True, allow_nan=False)


def _checksum(document: dict[str, Any]) -> str:
    """Of the content, so that indenting the file or changing its encoding does no harm."""
    content = {key: value for key, value in document.items() if key != "checksum"}
    return hashlib.sha256(_compact(content).encode()).hexdigest()


def _write_label(label: Any) -> Any:
    if type(label) is tuple:
        return [_write_label(part) for part in label]
    if label is None or type(label) in (str, int, bool) or (type(label) is float and math.isfinite(label)):
        return label
    raise ValueError(
        f"The node {label!r}, a {type(label).__name__}, cannot be saved: a plan holds labels that are text, "
        "finite numbers, None, or tuples of those. Rename the nodes, as with nx.relabel_nodes(graph, str)."
    )


def _read_label(label: Any) -> Any:
    return tuple(map(_read_label, label)) if isinstance(label, list) else label


def _write_moves(moves: Moves) -> list[dict[str, Any]]:
    return [
        {"seeds": seeds[seeds >= 0].tolist(), "arcs": arcs[arcs >= 0].tolist(), "p": p[arcs >= 0].tolist()}
        for seeds, arcs, p in zip(*moves, strict=True)
    ]


def _document(content: bytes) -> dict[str, Any]:
    """The parsed file, if it is a whole and unchanged plan in a format that can be read."""
    try:
        document = json.loads(content)
    except ValueError as error:
        raise ValueError(f"This is cut short, damaged, or no JSON at all ({error}): {_RESTORE}") from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise ValueError(f'This is no plan, since it lacks "format": "{FORMAT}": give a file from `save`.')
    version = document.get("version")
    if type(version) is not int or version < 1:
        raise ValueError(f"The plan is damaged (its version is {version!r:.40}): {_RESTORE}")
    if version > VERSION:
        raise ValueError(
            f"The plan has format version {version}, which is newer than the version {VERSION} "
            "that this knightlib reads: upgrade knightlib."
        )
    try:
        intact = document.get("checksum") == _checksum(document)
    except ValueError:  # NaN or an infinity, which no plan holds
        intact = False
    if not intact:
        raise ValueError(f"The plan is damaged or was edited (its checksum does not match): {_RESTORE}")
    return document


def _read(document: dict[str, Any]) -> dict[str, Any]:
    """Another program may have written the file, and kernels trust their positions: so check every part."""
    try:
        network = _read_network(document)
        subsets: dict[str, Any] = {
            name: [network.nodes[v] for v in _positions(name, document[name], network.n)]
            for name in _SUBSETS
            if document[name] is not None
        }
        game = Game(network, **document["parameters"], **subsets)
        lp_value = document["lp_value"]
        return dict(
            game=game,
            method=_typed("method", document["method"], str),
            defender=_read_defender(game, document["defender"]),
            attacker=_read_attacker(game, document["attacker"]),
            utility=_read_estimate(document["utility"]),
            attack=decode(network, _read_attacker(game, [document["attack"] | {"weight": 1}]).moves),
            exhaustive=_typed("exhaustive", document["exhaustive"], bool),
            floor=checks.probability("floor", document["floor"]),
            ceiling=checks.probability("ceiling", document["ceiling"]),
            greedy=_read_estimate(document["greedy"]),
            lp_value=None if lp_value is None else float(lp_value),
            stopped=_typed("stopped", document["stopped"], str),
            history=pd.DataFrame(
                {c["name"]: [np.nan if x is None else x for x in c["values"]] for c in document["history"]}
            ),
        )
    except (KeyError, TypeError, ValueError, OverflowError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else str(error).rstrip(".")
        raise ValueError(f"The plan is damaged ({cause:.300}): {_RESTORE}") from None


def _read_network(document: dict[str, Any]) -> Network:
    saved = document["network"]
    network = Network.from_arcs(
        [_read_label(label) for label in _typed("labels", document["labels"], list)],
        **{name: _typed(name, saved[name], list) for name in _ARRAYS},
        name=_typed("name", saved["name"], str),
        notes=[_typed("notes", note, str) for note in saved["notes"]],
    )
    in_order = [_write_label(label) for label in network.nodes] == document["labels"] and all(
        np.array_equal(getattr(network, name), saved[name]) for name in ("sources", "targets")
    )
    if not in_order or network.fingerprint != document["fingerprint"]:
        raise ValueError("its network does not match its fingerprint")
    return network


def _read_defender(game: Game, saved: list[dict[str, Any]]) -> DefenderStrategy:
    placements = []
    for entry in saved:
        nodes = np.array(_positions("nodes", entry["nodes"], game.network.n), dtype=np.int32)
        chances = np.array([checks.probability("chances", q) for q in entry["chances"]])
        if chances.shape != nodes.shape or abs(chances.sum() - round(chances.sum())) > 1e-4:
            raise ValueError("each node needs a chance, and the chances must sum to a whole number")
        placements.append(Placement(nodes, chances))
    weights = checks.weights([entry["weight"] for entry in saved], len(saved))
    # Not through `_mix`, whose scaling could change a weight's last digit and with it a draw.
    return legal_strategy(game, DefenderStrategy(weights, tuple(placements), game.network.nodes))


def _read_attacker(game: Game, saved: list[dict[str, Any]]) -> AttackerStrategy:
    network, weights = game.network, checks.weights([entry["weight"] for entry in saved], len(saved))
    moves = Moves.blank(len(saved), *(max(len(entry[key]) for entry in saved) for key in ("seeds", "arcs")))
    for row, entry in enumerate(saved):
        seeds, arcs = _positions("seeds", entry["seeds"], network.n), entry["arcs"]
        if not seeds or len(arcs) != len(entry["p"]):
            raise ValueError("an attack needs a seed, and a probability for each of its arcs")
        moves.seeds[row, : len(seeds)] = seeds
        moves.arcs[row, : len(arcs)] = _positions("arcs", arcs, network.m)
        moves.values[row, : len(arcs)] = entry["p"]
    bent, p = moves.arcs[moves.arcs >= 0], moves.values[moves.arcs >= 0]
    if not ((network.low[bent] - 1e-6 <= p) & (p <= network.high[bent] + 1e-6)).all():
        raise ValueError("an attack moves an arc outside its interval")
    mix = mix_moves(network, moves, weights)
    legal_moves(game, mix)
    return mix


def _read_estimate(saved: dict[str, Any]) -> Estimate:
    value, low, high = (checks.probability(key, saved[key]) for key in ("value", "low", "high"))
    return Estimate(value, low, high, checks.count("samples", saved["samples"], least=0))


def _typed(name: str, value: Any, kind: type) -> Any:
    if not isinstance(value, kind):
        raise ValueError(f"{name} holds {value!r:.40}, which is no {kind.__name__}")
    return value


def _positions(name: str, values: Any, size: int) -> list[int]:
    inside = all(type(v) is int and 0 <= v < size for v in _typed(name, values, list))
    if not inside or len(set(values)) < len(values):
        raise ValueError(f"{name} must be distinct positions below {size}")
    return values


def _difference(saved: Network, given: Network) -> str:
    def same(*names: str) -> bool:
        return all(np.array_equal(getattr(saved, name), getattr(given, name)) for name in names)

    if (saved.n, saved.m) != (given.n, given.m):
        return f"it has {saved.n:,} nodes and {saved.m:,} arcs, not {given.n:,} and {given.m:,}"
    if ascii(saved.nodes) != ascii(given.nodes):
        return "the nodes have other labels"
    if not same("sources", "targets"):
        return "the arcs join other nodes"
    return f"the arcs have other {'intervals' if same('p') else 'probabilities'}"
