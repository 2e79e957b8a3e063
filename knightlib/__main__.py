"""`python -m knightlib` is the `knightlib` command."""

import sys

from .planner.command.main import main

if __name__ == "__main__":
    sys.exit(main())
