"""`make plan`: the command `knightlib plan`, with its options as variables in capitals.

    python notebooks/plan.py NETWORK=edges.csv K=10 ALPHA=0.2 BETA=15 P=0.1

docs/planning.md lists them.
"""

import sys

from knightlib.planner.command.main import make_plan

if __name__ == "__main__":
    sys.exit(make_plan())
