import warnings

import pytest

from knightlib.readers import read_network


@pytest.fixture
def read(tmp_path):
    """Reads the content, and gives the network, its arcs with their p, and the warnings as one text."""

    def read(content, name="net.txt", **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            net = read_network(tmp_path / name, **options)
        arcs = {(u, v): p for u, v, p in net.to_networkx().edges(data="p")}
        return net, arcs, " ".join(str(warning.message) for warning in caught)

    return read
