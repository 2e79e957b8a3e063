"""A plan in plain words. Each section is a function, which Jupyter shows and `report` puts on one page."""

import math
from collections.abc import Hashable, Sequence

import numpy as np

from ..model.game import Attack, Game
from ..model.network import find_arc
from ..paper.estimate import Estimate
from ..pictures.style import BLUE, GREY, ORANGE, VERMILION
from . import html
from .charts import NUMBERED, coverage_figure, curve_figure, is_even
from .deployment import ranking
from .html import Html, b, join, p
from .planning import PLAN, SHORT, TODAY, Plan

_STRATEGIES = {
    PLAN: "This plan",
    TODAY: "Today's monitors",
    "uniform random": "Drawn at random, all nodes alike",
    "random by degree": "Drawn at random, favouring nodes with many links",
    "top in-degree": "Fixed on the nodes with most incoming links",
    "top PageRank": "Fixed on the nodes with the highest PageRank",
    "greedy vs random attacker": "Fixed, chosen to catch a random attacker",
    "best fixed found": "Fixed, the best set found against an informed attacker",
}
_TIES = {
    "random": "Nodes infected in the same round come in random order.",
    "attacker": "The round in which the count passes β does not count.",
    "defender": "The whole round in which the count passes β counts.",
}


def report(plan: Plan, sets: Sequence[Sequence[Hashable]], *, seeded: bool) -> str:
    """The whole page. `sets` is the schedule, and `seeded` says whether it was drawn from a given rng."""
    solution = plan.solution
    curve_words = "Utility against the number of monitors. The table below gives the same values."
    coverage_words = "Each node's chance of holding a monitor, on a map and in order of rank."
    sections = {
        "What was read and assumed": [assumptions(plan)],
        "How sure is the result?": [bounds(plan)],
        "How many monitors are needed?": [html.image(curve_figure(plan), curve_words), sizing(plan)],
        "Where the monitors go": [html.image(coverage_figure(solution), coverage_words), coverage(plan)],
        "The worst attack found": [worst_attack(plan)],
        **({"How today's monitors are beaten": [today(plan)]} if plan.today else {}),
        "Against simpler ways to place monitors": [comparison(plan)],
        "Putting the plan to work": [deployment(sets, seeded=seeded)],
    }
    body = (join(html.tag("h2", title), *parts) for title, parts in sections.items())
    return html.page(f"Monitoring plan for {solution.game.network.name or 'a network'}", summary(plan), *body)


def percent(value: float | Estimate, rounding: str = "nearest") -> str:
    """To a tenth of a point. Bounds are rounded "down" or "up", and nothing is rounded to 0% or 100%."""
    tenths = round(float(value) * 1000, 6)
    if rounding == "nearest" and 0 < tenths < 1000 and round(tenths) in (0, 1000):
        return "under 0.1%" if tenths < 1 else "over 99.9%"
    whole = {"nearest": round, "down": math.floor, "up": math.ceil}[rounding](tenths)  # type: ignore[operator]
    return f"{whole / 10:.1f}%" if whole % 1000 else f"{whole // 10}%"


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def verdict(plan: Plan) -> list[str]:
    """The result and the number of monitors needed, as plain sentences."""
    solution = plan.solution
    wins = (
        f"With {_count(solution.game.k, 'monitor')} the defender wins {percent(solution.utility)} of the time"
    )
    if solution.exhaustive:
        return [f"{wins}, against the best of all attacks.", _need(plan)]
    caveat = (
        f"That is an estimate from above; what is proved is a floor of {percent(solution.floor, 'down')}."
    )
    return [f"{wins}, against the strongest attack found. {caveat}", _need(plan)]


def _need(plan: Plan) -> str:
    goal, needed, proved, last = f"{100 * plan.goal:g}%", plan.needed, plan.proved, plan.points[-1]
    if needed is None:
        everywhere = last.k == len(plan.solution.game.sites)
        most = "a monitor on every candidate" if everywhere else _count(last.k, "monitor")
        return f"The goal of {goal} was not reached: even {most} gave only {percent(last.utility)}."
    if needed == proved:
        return f"For {goal}, {_count(needed, 'monitor')} will do, and that is proved."
    proof = "No number is" if proved is None else f"{proved:,} {'is' if proved == 1 else 'are'}"
    if needed == 0:
        return f"For {goal} no monitor seems needed, since outbreaks die out. {proof} proved to be enough."
    return f"For {goal} you need about {_count(needed, 'monitor')}. {proof} proved to be enough."


def cautions(plan: Plan) -> list[str]:
    """What may make the result mislead."""
    game, found = plan.solution.game, []
    if plan.points[0].utility > 0.99:
        found.append(
            f"No attack was found that makes outbreaks reach α = {game.alpha:,} nodes more than rarely, even "
            "without monitors. The utility then says little of where monitors should stand: check the "
            "probabilities, or lower α."
        )
    if game.most_seeds >= min(game.alpha, game.beta):
        found.append(
            f"The attacker's {_count(game.most_seeds, 'seed')} alone can "
            f"{'make an outbreak count' if game.most_seeds >= game.alpha else 'fill the window'}, so the "
            "links of the network matter little. Lower c1 if that overstates the attacker."
        )
    if plan.effort < 1 and not plan.solution.exhaustive:
        found.append(
            f"This plan was made at an effort of {plan.effort:g}. Below 1 the plan is weaker and attacks are "
            "missed more often, so take it as a draft."
        )
    return found


def summary(plan: Plan) -> Html:
    game, (result, need) = plan.solution.game, verdict(plan)
    lines = [p(b(result.partition(". ")[0].rstrip(".") + "."), " ", result.partition(". ")[2]), p(b(need))]
    if plan.today:
        count, utility = len(plan.today.monitors), percent(plan.today.audit.utility)
        lines.append(
            p(f"Today's fixed set of {count:,} wins {utility} of the time once an attacker knows it.")
        )
    meaning = p(
        f"The defender wins if an outbreak stays under {_count(game.alpha, 'node')} by itself, or if a "
        f"monitor is among the first {game.beta:,} infected. The chance of that is the ",
        html.tag("i", "utility"),
        ". The attacker knows the network and this plan, but not where the monitors stand at the moment.",
    )
    return join(html.callout(BLUE, *lines), meaning, *(html.callout(ORANGE, p(c)) for c in cautions(plan)))


def assumptions(plan: Plan) -> Html:
    game, network = plan.solution.game, plan.solution.game.network

    def where(nodes: tuple[Hashable, ...] | None, kind: str) -> Html:
        if nodes is None:
            return join("any node")
        return join(f"{_count(len(nodes), kind)}: ", html.names(nodes, 12))

    size = f"{_count(network.n, 'node')} and {_count(network.m, 'arc')} (an arc is a link in one direction)"
    tries = "once" if game.model == "independent" else "again in every round"
    spread = f"An infected node tries each of its arcs {tries}"
    if network.m:
        least, most = network.p.min(), network.p.max()
        chance = (
            f"{least:.3g}" if least == most else f"{least:.3g} to {most:.3g} (mean {network.p.mean():.3g})"
        )
        spread += f", with a probability of {chance}"
    rows = [
        ("Network", size),
        ("Spread", f"{spread}."),
        (
            "Outbreak that counts, α",
            f"{_count(game.alpha, 'node')} or more, {game.alpha / network.n:.1%} of all",
        ),
        ("Window for an alarm, β", f"The first {game.beta:,} infected. {_TIES[game.ties]}"),
        ("Monitors, k", join(f"{game.k:,}, on ", where(game.candidates, "candidate"))),
        ("Attacker's seeds, c1", join(f"Up to {game.c1:,}, on ", where(game.entry_points, "entry point"))),
        ("Arcs the attacker bends, c2", f"Up to {game.c2:,}, each within the interval of its probability"),
    ]
    notes = join(p("Notes and warnings from reading the network:"), html.bullets(network.notes))
    return join(html.table([], ((b(name), value) for name, value in rows)), notes if network.notes else "")


def bounds(plan: Plan) -> Html:
    solution, utility = plan.solution, plan.solution.utility
    if solution.exhaustive:
        floor, earned = "What this plan is proved to earn.", "Exact: every attack was tried."
    else:
        floor = "Proved: evenly drawn monitors earn this against any attacker, so the best plan does too."
        earned = (
            "What this plan earns against the strongest attack found. The search is heuristic and a stronger "
            "attack may exist, so this is an estimate from above."
        )
    if utility.samples:
        interval = f"{percent(utility.low, 'down')} to {percent(utility.high, 'up')}"
        earned += f" It rests on {utility.samples:,} simulated outbreaks (95% interval: {interval})."
    ceiling = f"No plan with {_count(solution.game.k, 'monitor')} earns more against the best attacker."
    if solution.ceiling < 1 and solution.method != "exact":
        ceiling += " This bound rests on samples, and is wrong at most once in a thousand runs."
    rows = [
        (b("Floor"), percent(solution.floor, "down"), floor),
        (b("Utility"), b(percent(utility)), earned),
        (b("Ceiling"), percent(solution.ceiling, "up"), ceiling),
    ]
    return join(html.table([], rows), p("All three hold only as far as the assumptions above do."))


def sizing(plan: Plan) -> Html:
    rows = [
        (
            f"{point.k:,}{' (this plan)' * (point.k == plan.solution.game.k)}",
            percent(point.floor, "down"),
            html.bar(point.utility, percent(point.utility), BLUE if point.reaches(plan.goal) else GREY),
            percent(point.ceiling, "up"),
        )
        for point in plan.points
    ]
    method = p(
        "Each utility is an estimate from above, and each floor is proved. The other numbers of monitors "
        f"were solved at {SHORT:.0%} of the plan's effort, and any that seemed to reach the goal then met "
        "the full search for an attack. A full solve may need fewer, so make a plan for the number that you "
        "choose before relying on it."
    )
    table = html.table(["monitors", "floor", "utility", "ceiling"], rows)
    return join(p(b(_need(plan))), table, "" if plan.solution.exhaustive else method)


def coverage(plan: Plan) -> Html:
    game, ranked = plan.solution.game, ranking(plan.solution.defender)
    if is_even(plan.solution):
        return p(
            f"Each of the {len(game.sites):,} nodes that may hold a monitor has the same chance, "
            f"{percent(ranked[0][1])}. No way to favour some of them was found to do better."
        )
    half = int(np.searchsorted(np.cumsum([chance for _, chance in ranked]), game.k / 2 - 1e-9)) + 1
    rows = [
        (rank, html.name(node), html.bar(chance / ranked[0][1], percent(chance)))
        for rank, (node, chance) in enumerate(ranked[:NUMBERED], 1)
        if chance > 0
    ]
    lead = p(
        "Monitors that never move can be avoided, so the plan gives each node a chance of holding one. "
        f"Half of all monitoring goes to {half:,} of the {game.network.n:,} nodes. These have the highest "
        "chances, and are numbered on the map:"
    )
    return join(lead, html.table(["rank", "node", "chance of a monitor"], rows))


def worst_attack(plan: Plan) -> Html:
    solution, game = plan.solution, plan.solution.game
    low, middle, high = np.quantile(plan.sizes, [0.05, 0.5, 0.95], method="nearest").tolist()
    outcome = p(
        f"Left alone, its outbreak typically infects {_count(middle, 'node')} (nine times in ten, from "
        f"{low:,} to {high:,}), and reached α in {np.count_nonzero(plan.sizes >= game.alpha):,} of "
        f"{len(plan.sizes):,} simulations. Its chance to beat the plan is "
        f"{percent(1 - solution.utility.value)}. Other attacks may do about as well, so it is not enough to "
        "guard these nodes."
    )
    return join(_attack(game, solution.attack), outcome)


def today(plan: Plan) -> Html:
    if plan.today is None:
        return p("No monitors of today were given.")
    monitors, found = plan.today
    caveat = "" if found.exhaustive else " That is an estimate from above: a stronger attack may exist."
    return join(
        p("Today's monitors stand on ", html.names(monitors), "."),
        p(
            f"An attacker who knows this holds them to a utility of {percent(found.utility)}.{caveat} The "
            f"plan, with {_count(plan.solution.game.k, 'monitor')}, earns {percent(plan.solution.utility)}."
        ),
        _attack(plan.solution.game, found.attack),
    )


def _attack(game: Game, attack: Attack) -> Html:
    network = game.network
    moves = [(u, v, network.p[find_arc(network, u, v)], new) for (u, v), new in attack.edges.items()]
    rows = [
        (html.name(u), html.name(v), f"{old:.3g}", f"{new:.3g}") for u, v, old, new in moves if old != new
    ]
    start = p("The attacker starts at ", html.names(attack.seeds), f", and bends {_count(len(rows), 'arc')}.")
    if not rows:
        return start
    table = html.table(["from", "to", "probability", "bent to"], rows)
    return join(start, table if len(rows) <= 5 else html.folded("The bent arcs", table))


def comparison(plan: Plan) -> Html:
    rows = []
    for row in plan.comparison.to_dict("records"):
        name, informed, blind = row["strategy"], row["utility"], row["random_utility"]
        colour, words = {PLAN: BLUE, TODAY: VERMILION}.get(name, GREY), _STRATEGIES.get(name, name)
        bars = (html.bar(value, percent(value), colour) for value in (informed, blind))
        rows.append((b(words) if name == PLAN else words, *bars))
    note = (
        "The informed attacker knows the strategy. The random one picks its seeds blindly and bends no arc."
    )
    if not plan.solution.exhaustive:
        note += (
            " Utilities against the informed attacker are estimates from above. The simpler ways met a "
            f"search of {SHORT:.0%} of the length, which flatters them."
        )
    return join(html.table(["placement", "informed attacker", "random attacker"], rows), p(note))


def deployment(sets: Sequence[Sequence[Hashable]], *, seeded: bool) -> Html:
    """The drawn sets are not shown, so that the report can be passed on without them."""
    source = (
        "This one was drawn from the rng that you gave, so anyone who knows or guesses it can draw it again: "
        "for real use, leave the rng out."
        if seeded
        else "This one was drawn from fresh entropy, so nobody can draw it again."
    )
    secrecy = p(
        b("A schedule protects only while the attacker cannot predict it."),
        f" Keep it secret, move the monitors before they can be found, and never use it twice. {source}",
    )
    files = {
        "schedule.csv": f"Where the monitors stand in each of {_count(len(sets), 'period')}, such as days.",
        "coverage.csv": "Each node's chance of holding a monitor. Do not fix monitors on its top rows.",
        "plan.json": "The plan with its network, from which knightlib's load_solution draws more sets.",
    }
    rows = ((html.tag("code", file), meaning) for file, meaning in files.items())
    return join(html.callout(VERMILION if seeded else ORANGE, secrecy), html.table([], rows))
