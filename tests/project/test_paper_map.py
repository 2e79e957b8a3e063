"""docs/paper.md names only what exists, and leaves out no numbered statement."""

import pkgutil
import re
from pathlib import Path

import pytest

TESTS = Path(__file__).parents[1]
PAGE = (TESTS.parent / "docs" / "paper.md").read_text(encoding="utf-8")
ROWS = [line.split("|")[1:-1] for line in PAGE.split("\n## ")[1].splitlines() if line.startswith("| ")][1:]


@pytest.mark.parametrize(("statement", "code", "tests"), ROWS, ids=range(len(ROWS)))
def test_each_row_names_real_code_and_real_tests(statement, code, tests):
    source = "".join(path.read_text(encoding="utf-8") for path in TESTS.glob("*/test_*.py"))
    code, tests = re.findall("`(.+?)`", code), re.findall("`(.+?)`", tests)
    assert code and all(callable(pkgutil.resolve_name(f"knightlib.{name}")) for name in code)
    assert tests and all(f"\ndef {name}(" in source for name in tests)


def test_every_numbered_statement_has_a_row():
    listed = " ".join(statement for statement, _, _ in ROWS)
    for kind, count in {"Definition": 4, "Lemma": 6, "Theorem": 2, "Algorithm": 2, "Claim": 1}.items():
        assert all(f"{kind} {number}" in listed for number in range(1, count + 1))
