import gzip
import hashlib
import os
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import numpy as np
import pytest
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order

from knightlib.model import datasets

TEXT = b"# A header\r\n10\t2\r\n2\t10\r\n2\t3\r\n"
PACKED = gzip.compress(TEXT)


@pytest.fixture
def small(monkeypatch, tmp_path):
    """Three arcs stand in for Gnutella, and no copy of them is on disk."""
    monkeypatch.setattr(datasets, "_SHA256", hashlib.sha256(b"2 3\n2 10\n10 2\n").hexdigest())
    monkeypatch.setenv("KNIGHTLIB_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("KNIGHTLIB_DATA", str(tmp_path))
    monkeypatch.setenv("KNIGHTLIB_OFFLINE", "1")
    return tmp_path


@pytest.fixture
def server(small, monkeypatch):
    class Handler(BaseHTTPRequestHandler):
        status, body, length, requests = 200, PACKED, None, 0

        def do_GET(self):
            Handler.requests += 1
            self.send_response(self.status)
            self.send_header("Content-Length", str(self.length or len(self.body)))
            self.end_headers()
            self.wfile.write(self.body)

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as httpd:
        threading.Thread(target=httpd.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setattr(datasets, "_URL", f"http://127.0.0.1:{httpd.server_port}/data.txt.gz")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.delenv("KNIGHTLIB_OFFLINE")
        yield Handler
        httpd.shutdown()


@pytest.fixture
def real():
    folder = os.environ.get("KNIGHTLIB_DATA")
    if not folder or not list(Path(folder).glob("p2p-Gnutella09.txt*")):
        pytest.skip("set KNIGHTLIB_DATA to a folder that holds p2p-Gnutella09.txt")
    return datasets.gnutella()


def test_the_real_network(real):
    assert (real.n, real.m, real.name) == (8114, 26013, "p2p-Gnutella09")
    assert np.array_equal(real.p, np.random.default_rng(0).random(26013))


@pytest.mark.parametrize(("ending", "content"), [(".txt", TEXT), (".txt.gz", PACKED)], ids=["txt", "gz"])
def test_a_supplied_copy_comes_before_the_download(server, small, ending, content):
    (small / f"p2p-Gnutella09{ending}").write_bytes(content)
    assert list(datasets.gnutella().to_networkx().edges) == [(2, 3), (2, 10), (10, 2)]
    assert server.requests == 0


def test_the_download_is_cached(server, small):
    assert datasets.gnutella().m == datasets.gnutella().m == 3
    assert server.requests == 1
    assert [path.read_bytes() for path in (small / "cache").iterdir()] == [PACKED]


@pytest.mark.parametrize(
    ("status", "body", "length"),
    [
        (200, PACKED[:-12], len(PACKED)),
        (200, PACKED[:-12], None),
        (200, gzip.compress(TEXT + b"3 2\n"), None),
        (200, b"<html>Please sign in</html>", None),
        (404, b"gone", None),
    ],
    ids=["connection lost", "truncated", "wrong", "a page", "not found"],
)
def test_a_bad_download_is_refused_and_not_cached(server, small, status, body, length):
    server.status, server.body, server.length = status, body, length
    with pytest.raises(datasets.DataUnavailable, match="KNIGHTLIB_DATA"):
        datasets.gnutella()
    assert not (small / "cache").exists()


@pytest.mark.parametrize("value", ["1", "true", "True", "YES", "on", " 1"])
def test_offline_asks_no_server(value, server, monkeypatch):
    monkeypatch.setenv("KNIGHTLIB_OFFLINE", value)
    with pytest.raises(datasets.DataUnavailable, match=f"KNIGHTLIB_OFFLINE={value}"):
        datasets.gnutella()
    assert server.requests == 0


@pytest.mark.parametrize("value", ["", "0", "False"])
def test_offline_can_be_switched_off(value, server, monkeypatch):
    monkeypatch.setenv("KNIGHTLIB_OFFLINE", value)
    assert datasets.gnutella().m == 3


def test_a_deferred_network_finds_its_file_once_that_is_supplied(small, monkeypatch):
    deferred = datasets.adjusted(datasets.gnutella(rng=5, missing="defer").scaled(0.5), 0.3)
    with pytest.raises(datasets.DataUnavailable, match="KNIGHTLIB_DATA"):
        _ = deferred.m
    (small / "later").mkdir()
    (small / "later" / "p2p-Gnutella09.txt").write_bytes(TEXT)
    monkeypatch.setenv("KNIGHTLIB_DATA", str(small / "later"))
    assert deferred.p.tolist() == (np.random.default_rng(5).random(3) / 2).tolist()
    assert deferred.fingerprint == datasets.gnutella(rng=5).scaled(0.5, adjust=0.3).fingerprint
    assert "3 edges" in repr(deferred)


def test_a_damaged_cache_is_replaced(server, small):
    (small / "cache").mkdir()
    (small / "cache" / "p2p-Gnutella09.txt.gz").write_bytes(PACKED[:20])
    with pytest.warns(UserWarning, match="Ignoring"):
        assert datasets.gnutella().m == 3
    assert (small / "cache" / "p2p-Gnutella09.txt.gz").read_bytes() == PACKED


def test_a_cache_that_cannot_be_written_only_warns(server, small):
    (small / "cache").write_text("a file in the way")
    with pytest.warns(UserWarning, match="KNIGHTLIB_CACHE"):
        assert datasets.gnutella().m == 3


@pytest.mark.parametrize(("nodes", "arcs"), [(1, 0), (2, 2), (30, 870), (30, 500), (100, 3), (2000, 9000)])
def test_generated_has_exactly_the_counts(nodes, arcs):
    net = datasets.generated(nodes, arcs, rng=3)
    assert (net.n, net.m) == (nodes, arcs)
    assert net.fingerprint == datasets.generated(nodes, arcs, rng=3).fingerprint


def test_generated_refuses_too_many_arcs():
    with pytest.raises(ValueError, match="at most 6"):
        datasets.generated(3, 7)


def test_the_stand_in_resembles_the_real_network(real):
    like = datasets.gnutella_like()
    assert (like.n, like.m, like.name) == (real.n, real.m, "generated stand-in")

    def degrees(ends):
        return np.cumsum(np.bincount(np.bincount(ends, minlength=real.n), minlength=200)) / real.n

    def outbreak(net):
        random = np.random.default_rng(1)
        live = random.random(net.m) < net.p
        graph = csr_array((net.p[live], (net.sources[live], net.targets[live])), shape=(net.n, net.n))
        return np.array([len(breadth_first_order(graph, seed)[0]) for seed in range(0, net.n, 20)])

    assert abs(degrees(like.sources) - degrees(real.sources)).max() < 0.05
    assert abs(degrees(like.targets) - degrees(real.targets)).max() < 0.05
    ours, theirs = outbreak(like), outbreak(real)
    assert ours.max() == pytest.approx(theirs.max(), rel=0.15)
    assert (ours > 800).mean() == pytest.approx((theirs > 800).mean(), abs=0.08)
