"""Plan files of version 1, which have plain lists where today's have packed arrays."""

from typing import Any

import numpy as np

from ..model.attacks import AttackArrays
from ..model.checks import positions, weights
from .packing import BYTE, FLOAT, INSIDE, POSITION, check_size, pack, read_positions, typed


def upgraded(document: dict[str, Any]) -> dict[str, Any]:
    """The parsed file in today's layout."""
    n = len(typed("labels", document["labels"], list))
    m = len(typed("sources", document["network"]["sources"], list))
    return document | {
        "network": _packed_network(document["network"], n),
        "attacker": _packed_mix(document["attacker"], n, m),
    }


def _packed_network(saved: dict[str, Any], n: int) -> dict[str, Any]:
    for name in ("targets", "p", "low", "high"):
        typed(name, saved[name], list)
    ends = {name: pack(name, positions(name, saved[name], n), POSITION) for name in ("sources", "targets")}
    chances = {name: pack(name, np.array(saved[name], float), FLOAT) for name in ("p", "low", "high")}
    return saved | ends | chances


def _packed_mix(saved: list[dict[str, Any]], n: int, m: int) -> dict[str, Any]:
    mix = weights([entry["weight"] for entry in saved], len(saved))
    widths = [max(len(entry[key]) for entry in saved) for key in ("seeds", "arcs")]
    check_size("attacker", (len(saved), max(widths)))
    moves = AttackArrays.blank(len(saved), *widths)
    for row, entry in enumerate(saved):
        seeds = read_positions("seeds", entry["seeds"], n)
        arcs = entry["arcs"]
        if not seeds or len(arcs) != len(entry["p"]):
            raise ValueError("an attack needs a seed, and a probability for each of its edges")
        moves.seeds[row, : len(seeds)] = seeds
        moves.arcs[row, : len(arcs)] = read_positions("arcs", arcs, m)
        moves.values[row, : len(arcs)] = entry["p"]
    p = moves.values[moves.arcs >= 0]
    return {
        "weights": pack("weights", mix, FLOAT),
        "seeds": pack("seeds", moves.seeds, POSITION),
        "arcs": pack("arcs", moves.arcs, POSITION),
        "ends": pack("ends", np.full(len(p), INSIDE), BYTE),
        "inside": pack("inside", p, FLOAT),
    }
