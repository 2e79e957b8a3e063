"""Solve and plan with an installed wheel. `.ci/run wheel` runs this in an empty folder."""

import math
import subprocess
import sys
from pathlib import Path

import knightlib as kl

assert Path(kl.__file__).is_relative_to(sys.prefix), f"{kl.__file__} is not the installed copy"
assert all(getattr(kl, name) for name in kl.__all__)

# By hand: half of the outbreaks spread, and then cover two of the three nodes.
Path("ring.csv").write_text("source,target\na,b\nb,c\nc,a\n")
game = kl.Game(kl.read_network("ring.csv", p=0.5, directed=True), alpha=2, beta=2, k=1, c1=1, c2=0)
assert math.isclose(kl.solve(game).utility.value, 5 / 6)

options = "ring.csv --directed --p 0.5 --k 1 --alpha 2 --beta 2 --c1 1 --c2 0 --out plan"
subprocess.run([Path(sys.executable).with_name("knightlib"), "plan", *options.split()], check=True)
assert "83.3%" in Path("plan/report.html").read_text(encoding="utf-8")
assert math.isclose(kl.load_solution("plan/plan.json").utility.value, 5 / 6)
