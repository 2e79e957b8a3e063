import ast
import re
import warnings

import pytest

from knightlib.readers import read_network

OPTION = r"""\w+=(?:'[^']*'|"[^"]*"|\[.*?\]|\w+)"""


@pytest.fixture(autouse=True)
def no_warnings():
    with warnings.catch_warnings(action="error", category=UserWarning):
        yield


@pytest.fixture
def read(tmp_path):
    """Reads the content, and gives the network and its edges with their p."""

    def read(content, name="net.txt", **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        net = read_network(tmp_path / name, **options)
        return net, {(u, v): p for u, v, p in net.to_networkx().edges(data="p")}

    return read


@pytest.fixture
def remedies(read):
    """Expects a refusal, and gives each set of options that its message offers."""

    def remedies(content, name="net.txt", *, match=None, **options):
        with pytest.raises(ValueError, match=match) as refusal:
            read(content, name, **options)
        offers = re.findall(rf"give ({OPTION}(?: and {OPTION})?)", str(refusal.value))
        pairs = ([option.split("=", 1) for option in re.findall(OPTION, offer)] for offer in offers)
        return [{name: ast.literal_eval(value) for name, value in offer} for offer in pairs]

    return remedies
