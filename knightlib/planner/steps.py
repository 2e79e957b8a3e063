"""Showing which step of a plan is being worked on."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ..model.progress import ticking
from .planning import STEPS


@contextmanager
def showing_steps(wanted: bool) -> Iterator[Callable[[str], None]]:
    """Gives a function to call with the name of each step. Where no bar can be shown, it prints a line."""
    begun: list[str] = []
    if not wanted:
        yield begun.append
        return
    state = "Planning", 0.0

    def begin(step: str) -> None:
        nonlocal state
        state = f"Working on {step}", len(begun) / STEPS
        begun.append(step)
        if not bar.visible:
            print(f"[{len(begun)}/{STEPS}] {state[0]}", file=sys.stderr)

    with ticking(lambda: state) as bar:
        yield begin
