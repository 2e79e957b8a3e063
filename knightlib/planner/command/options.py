"""The options of `knightlib plan`, and how their text is read. `make plan` has the same, in capitals."""

import ast
import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple


def number(text: str) -> int | float:
    if re.fullmatch(r"\s*[-+]?\d+\s*", text):
        return int(text)
    if re.fullmatch(r"\s*[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?\s*", text):
        return float(text)
    raise ValueError("give a number" + (", with a point for decimals and no commas" if "," in text else ""))


def share(text: str) -> int | float:
    found = re.fullmatch(r"(\d+\.?\d*) ?%", text.strip())
    if found and float(found[1]) > 100:  # 200% would pass for 2 nodes
        raise ValueError("give at most 100%")
    return float(f"{found[1]}e-2") if found else number(text)  # dividing by 100 would round twice


def probability(text: str) -> int | float | str:
    """Or a rule, or the name of a column."""
    return text.strip() if re.search(r"[^-+.,%\deE\s]|^\s*[eE]", text) else share(text)


def pair(text: str) -> tuple[int | float, ...]:
    ends = re.split(r"\s*(?:,|:|\.\.|\s)\s*", text.strip(" ()[]"))
    if len(ends) != 2:
        raise ValueError("give the lowest and highest probability, as in 0.05,0.3")
    return tuple(map(share, ends))


def column(text: str) -> int | str:
    return int(text) if text.strip().isdecimal() else text.strip()


def answer(text: str) -> bool:
    if (word := text.strip().lower()) not in ("true", "yes", "1", "false", "no", "0"):
        raise ValueError("give true or false")
    return word in ("true", "yes", "1")


def merging(text: str) -> bool | str:
    if text.strip().lower() == "loose":
        return "loose"
    try:
        return answer(text)
    except ValueError:
        raise ValueError("give true, false or loose") from None


def or_false(read: Callable[[str], Any]) -> Callable[[str], Any]:
    return lambda text: False if text.lower() == "false" else read(text)


def marks(text: str) -> list[str]:
    """With commas between, or as the Python list that an error offers."""
    if not re.fullmatch(r"\[.*\]", text):
        return text.split(",")
    try:
        return [str(mark) for mark in ast.literal_eval(text)]
    except (ValueError, SyntaxError):  # the shell has taken the quotes
        return [mark.strip() for mark in text[1:-1].split(",")]


class Several(list[str]):
    """The values of an option that was given more than once. Each is a list of nodes, as text or a file."""


class Option(NamedTuple):
    read: Callable[[str], Any]
    shown: str  # in place of its value
    help: str


GROUPS = {
    "the question (with a FILE, give --alpha, --beta, and either --k or --monitors)": {
        "k": Option(number, "N", "the number of monitors that can move (default: as in --monitors)"),
        "alpha": Option(
            share, "SIZE", "the size at which an outbreak counts: a node count, or a share such as 0.2 or 20%"
        ),
        "beta": Option(share, "SIZE", "a monitor is in time if it is among the first SIZE nodes infected"),
        "p": Option(
            probability,
            "P",
            "the probability that an infection crosses an edge: a number, weighted-cascade, uniform, or a "
            "column. 1 means the column at position 1, and 1.0 is a probability (default: from the file)",
        ),
        "p_range": Option(pair, "LOW,HIGH", "make a plan that does well across this range for p"),
        "goal": Option(share, "SHARE", "find how many monitors you need to win this often (default: 95%)"),
        "threat": Option(
            str,
            "THREAT",
            "informed (default): an attacker who knows the plan; blind: an outbreak from one random node",
        ),
    },
    "monitors and attacker (NODES: names separated by commas, or a file; repeated lists are joined)": {
        "monitors": Option(str, "NODES", "where your monitors are today; the advice may be to keep them"),
        "sensitivity": Option(share, "SHARE", "the probability that a monitor raises the alarm (default: 1)"),
        "fixed": Option(str, "NODES", "monitors that cannot move, in addition to the k that can"),
        "candidates": Option(str, "NODES", "where monitors may be placed (default: anywhere)"),
        "entry_points": Option(str, "NODES", "where outbreaks may start (default: anywhere)"),
        "c1": Option(number, "N", "how many nodes the attacker infects at the start (default: 5)"),
        "c2": Option(number, "N", "how many edges' probabilities the attacker may adjust (default: 10)"),
        "adjust": Option(
            share,
            "P",
            "an edge's p may be adjusted by this much, but by no more than p or 1 - p; columns low and high "
            "in the file override it (default: 0.1)",
        ),
        "ties": Option(
            str,
            "RULE",
            "which nodes are in time in the round that passes beta: random (default) takes them in random "
            "order, attacker takes none, and defender takes all",
        ),
        "model": Option(
            str,
            "MODEL",
            "independent (default): an infected node tries each edge once; repeated: it tries in every round",
        ),
    },
    "reading the file (a COLUMN is a name, or a position from 0)": {
        "directed": Option(answer, "true|false", "whether edges are directed, unless the file says"),
        "source": Option(column, "COLUMN", "the column of the nodes where edges start"),
        "target": Option(
            column, "COLUMN", "the column where they end; '*' if a row lists all of a node's neighbours"
        ),
        "header": Option(answer, "true|false", "whether the first row is a header"),
        "sheet": Option(str, "NAME", "the sheet of an Excel workbook"),
        "repeats": Option(
            str,
            "RULE",
            "if rows repeat: highest counts an edge once; combine takes each row as a separate contact",
        ),
        "count": Option(column, "COLUMN", "each row's number of contacts, or its duration"),
        "where": Option(
            or_false(column), "COLUMN", "skip the rows where it is 0, false or empty; false keeps every row"
        ),
        "labels": Option(str, "ATTRIBUTE", "the node attribute to use as labels, in place of ids"),
        "missing": Option(marks, "MARKS", "values that mean a missing node, such as NA"),
        "merge": Option(
            merging,
            "true|false|loose",
            "for names such as DC1 and dc1: loose makes them one node, and false keeps them apart",
        ),
        "split": Option(
            or_false(str), "MARK", "the separator within cells that list several nodes, or false"
        ),
        "encoding": Option(str, "NAME", "the encoding of the text, such as cp1250 (default: detected)"),
    },
    "the run": {
        "out": Option(str, "FOLDER", "where the report and the schedule go (default: out/plan)"),
        "periods": Option(number, "N", "the number of periods in the schedule (default: 30)"),
        "rng": Option(number, "N", "a random seed; it makes the schedule repeatable, and so predictable"),
        "effort": Option(
            number, "X", "multiplies the work on solving and on searching for attacks (default: 1)"
        ),
        "jobs": Option(number, "N", "the number of cores to use (default: all)"),
    },
}
OPTIONS = {name: option for group in GROUPS.values() for name, option in group.items()}


def gathered(name: str, texts: Sequence[str], spelt: str) -> Any:
    """The value of an option that may be repeated. Lists add up, and other values must agree."""
    values = [value_of(name, text, spelt) for text in texts]
    if name == "missing":
        return [mark for value in values for mark in value]
    if len(set(values)) == 1:
        return values[0]
    if name in OPTIONS and OPTIONS[name].shown == "NODES":
        return Several(values)
    raise ValueError(f"{spelt} is given as {' and as '.join(map(repr, texts))}: keep one.")


def value_of(name: str, text: str, spelt: str) -> Any:
    """`spelt` is the option as the user writes it."""
    if not text.strip() and not (text and name == "split"):
        raise ValueError(f"{spelt} is empty: give it a value, or leave it out.")
    try:
        return text if name == "network" else OPTIONS[name].read(text)
    except ValueError as error:
        raise ValueError(f"{spelt}={text!r}: {error}.") from None
