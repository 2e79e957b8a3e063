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
