"""Tables read out in Markdown. Only copies of the first release's notebooks 02 and 03 call these."""

from collections.abc import Iterable

import pandas as pd

from ..studies.claims import SMALLEST, SYMBOLS
from .replication import CONVERGED, SOLVER


def _listed(items: Iterable[object]) -> str:
    return ", ".join(f"{item:,}" if isinstance(item, int) else str(item) for item in items) or "none"


def figure1(table: pd.DataFrame) -> str:
    """`table` comes from `sweep`."""
    gain = table["utility"] - table["floor"]
    best = table.loc[gain.idxmax()]
    lines = [
        f"- Over {len(table)} games, utility runs from {table['utility'].min():.3f} to "
        f"{table['utility'].max():.3f}. It is furthest above the floor, by {gain.max():z.3f}, at β = "
        f"{best['beta']} and k = {best['k']}. Uniform monitors were not bettered in "
        f"{(table['method'] == 'uniform').sum()} games."
    ]
    for factor, symbol in SYMBOLS.items():
        if table[factor].nunique() > 1:
            utility = table.groupby([name for name in SYMBOLS if name != factor])["utility"]
            lines.append(
                f"- Changing only {symbol} moves utility by at most "
                f"**{(utility.max() - utility.min()).max():.3f}**."
            )
    return "\n".join(lines)


def verdicts(claims: pd.DataFrame) -> str:
    rows = (f"| {row.claim} | **{row.verdict}** | {row.evidence} |" for row in claims.itertuples())
    return "\n".join(["| claim | verdict | evidence |", "|:--|:--|:--|", *rows])


def outbreaks(sizes: pd.DataFrame, first: int, last: int) -> str:
    """Only an outbreak that ends from `first` up to `last` nodes can tell those two values of α apart."""
    lines = []
    for attack, rows in sizes.groupby("attack", sort=False):
        total = rows["outbreaks"].sum()
        large = rows[rows["size"] >= first]
        between = large["outbreaks"][large["size"] < last].sum()
        line = f"- {attack}: **{between:,} of {total:,}** outbreaks end from {first:,} up to {last:,} nodes"
        if len(large):
            low = large["size"].min()
            high = large["size"].max()
            line += f"; the {large['outbreaks'].sum():,} that reach {first:,} end at {low:,} to {high:,}"
        lines.append(line + ".")
    return "\n".join(lines)


def alpha_range(table: pd.DataFrame) -> str:
    """`table` comes from `changes`, over games that differ in α."""
    table = table.sort_values("alpha")
    sure = table["matters"] == "yes"
    lower = table["alpha"][sure & (table["change"] < 0)]
    higher = table["alpha"][sure & (table["change"] > 0)]
    rest = table[~sure]
    return (
        f"Utility stays between {rest['utility'].min():.3f} and {rest['utility'].max():.3f} for α = "
        f"{_listed(rest['alpha'])}. Values of α at which it is surely lower, by over {SMALLEST:g}: "
        f"**{_listed(lower)}**. Surely higher: **{_listed(higher)}** (n = {table['n'].iloc[0]:,})."
    )


def trace(history: pd.DataFrame, default: float) -> str:
    last = history.iloc[-1]
    agrees = "agrees" if abs(last["lp_value"] - last["audited"]) <= CONVERGED else "does not agree"
    side = "below" if last["audited"] < last["floor"] else "not below"
    return (
        f"After {last['iteration']:.0f} iterations Algorithm 1's CoreLP value, {last['lp_value']:.3f}, "
        f"**{agrees}** with the {last['audited']:.3f} that its mix of {last['sets']:.0f} sets earns under "
        f"audit. That is {side} the {last['floor']:.3f} proved for uniform monitors. "
        f"The default solver earns {default:.3f}."
    )


def panel(table: pd.DataFrame) -> str:
    """`table` is a sweep by Algorithm 1, with the default solver's utility as `default_utility`."""
    excess = table["lp_value"] - table["utility"]
    distance = abs(table["lp_value"] - table["default_utility"])
    return (
        f"Over {len(table)} games the CoreLP value less the audited utility is **{excess.mean():+z.3f}** on "
        f"average ({excess.min():+z.3f} to {excess.max():+z.3f}), and "
        f"{(table['high'] < table['floor']).sum()} of the strategies earn less than the floor. As a guess at "
        f"what the default solver earns, the CoreLP value is off by {distance.mean():.3f} on average."
    )


def convergence(table: pd.DataFrame) -> str:
    done = table["converged"]
    return (
        f"Network sizes at which Algorithm 1 converged within {table['iterations'].max()} iterations: "
        f"**{_listed(table['n'][done])}**. Sizes at which it did not: {_listed(table['n'][~done])}."
    )


def contest(table: pd.DataFrame) -> str:
    lines = []
    for beta, rows in table.set_index("strategy").groupby("beta"):
        ours = rows.loc[SOLVER]
        others = rows.drop(SOLVER)
        safest = others["utility"].idxmax()
        keenest = others["random_utility"].idxmax()
        lines.append(
            f"- At β = {beta} the default solver's worst case is **{ours['utility']:.3f}**. The best "
            f"baseline's is {others['utility'][safest]:.3f} ({safest}). Against the random attacker the "
            f"solver earns {ours['random_utility']:.3f} and the best baseline "
            f"{others['random_utility'][keenest]:.3f} "
            f"({keenest}, worst case {others['utility'][keenest]:.3f}), so the price of robustness is "
            f"{others['random_utility'][keenest] - ours['random_utility']:z.3f}."
        )
    return "\n".join(lines)


def sensitivity(table: pd.DataFrame) -> str:
    """`table` comes from `changes`, with the reference first."""
    rows = table.iloc[1:]
    names = rows["varied"] + " = " + rows["value"] + rows["change"].map(" ({:+z.3f})".format)
    words = {
        "yes": f"Surely moves utility by over {SMALLEST:g}",
        "unclear": "Too close to call",
        "no": "Surely less",
    }
    return "\n".join(
        f"- **{text}:** {_listed(names[rows['matters'] == key])}." for key, text in words.items()
    )


def bending(table: pd.DataFrame) -> str:
    """`table` comes from `contest`."""
    lines = []
    for row in table[table["strategy"] == SOLVER].itertuples():
        seeds = row.random_utility - row.seeds_only
        arcs = row.seeds_only - row.utility
        more = "Seeds matter more" if seeds > arcs else "Arcs matter more"
        more = more if abs(seeds - arcs) > SMALLEST else "Neither clearly matters more"
        lines.append(
            f"- At β = {row.beta}, choosing seeds costs the defender {seeds:z.3f}, and bending arcs as well "
            f"a further {arcs:z.3f}. **{more}.**"
        )
    return "\n".join(lines)
