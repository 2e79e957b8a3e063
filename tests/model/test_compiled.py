import os
import subprocess
import sys

import pytest

SCRIPT = """
import resource
import knightlib as kl

resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))  # files can be made but not filled, as on a full disk
chain = kl.Network.from_arcs("abc", [0, 1], [1, 2], p=1.0)
print(kl.outbreak_sizes(chain, kl.Attack(["a"]), samples=2).tolist())
"""


@pytest.mark.skipif(os.name != "posix", reason="only there can the size of files be limited")
def test_a_cache_that_cannot_be_filled_costs_one_warning(tmp_path):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    done = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True, env=environment)
    assert done.stdout == "[3, 3]\n", done.stderr
    assert done.stderr.count("set NUMBA_CACHE_DIR to another folder") == 1


ON_A_TERMINAL = """
import sys
import knightlib as kl

sys.stderr.isatty = lambda: True
chain = kl.Network.from_arcs("abc", [0, 1], [1, 2], p=1.0)
kl.outbreak_sizes(chain, kl.Attack(["a"]), samples=2)
"""


def test_compiling_is_announced_once_and_only_when_it_happens(tmp_path):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "KNIGHTLIB_PROGRESS": "1"}
    command = [sys.executable, "-c", ON_A_TERMINAL]
    runs = [subprocess.run(command, capture_output=True, text=True, env=environment) for _ in range(2)]
    assert [(done.returncode, done.stderr.count("Compiling")) for done in runs] == [(0, 1), (0, 0)]
