"""A real scheduler and two worker processes, all on loopback."""

import json
import os
import re
import socket
import subprocess
import sys
import threading
import time

import pandas as pd
import pytest

import knightlib as kl

distributed = pytest.importorskip("distributed")
pytestmark = pytest.mark.slow
NET = kl.datasets.generated(80, 240)
OPTIONS = {"alpha": [16, 30], "beta": [4, 5, 6], "k": 5, "c1": 2, "c2": 2, "effort": 0.01}
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


@pytest.fixture(scope="module")
def local():
    return kl.sweep(NET, **OPTIONS, jobs=1, cache=False)


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """A client to watch with, and the workers' processes by name."""
    file, started = tmp_path_factory.mktemp("dask") / "scheduler.json", {}

    def start(name, kind, *arguments):
        command = [sys.executable, "-m", "dask", kind, *LOOPBACK, "--scheduler-file", str(file), *arguments]
        started[name] = subprocess.Popen(command, stderr=subprocess.DEVNULL)

    try:
        start("scheduler", "scheduler", "--port", "0")
        for name in "ab":
            start(name, "worker", "--nthreads", "1", "--no-nanny", "--name", name)
        until(lambda: file.exists() and file.read_text().endswith("}"))
        with distributed.Client(json.loads(file.read_text())["address"], set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
            yield client, started
    finally:
        for process in started.values():
            process.kill()
            process.wait()


def in_background(start, client, folder):
    options = OPTIONS | {"scheduler": client.scheduler.address, "cache": str(folder)}
    script = f"import knightlib as kl; kl.sweep(kl.datasets.generated(80, 240), **{options})"
    return start([sys.executable, "-c", script], stdout=subprocess.PIPE, text=True)


def test_the_table_equals_the_local_one(cluster, local):
    client, _ = cluster
    table = kl.sweep(NET, **OPTIONS, scheduler=client.scheduler.address, cache=False)
    pd.testing.assert_frame_equal(table, local, check_exact=True)
    done = client.run(lambda dask_worker: dask_worker.state.executed_count)
    assert min(done.values()) >= 1 and sum(done.values()) >= 6


def test_a_killed_client_resumes(start, cluster, local, tmp_path, capsys):
    client, _ = cluster
    run = in_background(start, client, tmp_path)
    assert run.stdout.readline().startswith("[1/6]")
    run.kill()
    run.wait()
    table = kl.sweep(NET, **OPTIONS, scheduler=client.scheduler.address, cache=tmp_path)
    pd.testing.assert_frame_equal(table, local, check_exact=True)
    assert re.match(r"\[[1-5]/6\] found in the cache", capsys.readouterr().out)


def test_a_killed_worker_loses_no_game(start, cluster, local, tmp_path, capsys):
    client, started = cluster
    run = in_background(start, client, tmp_path)
    assert run.stdout.readline().startswith("[1/6]")
    until(lambda: all(client.processing().values()))
    started["b"].kill()
    assert run.communicate(timeout=120)[0].splitlines()[-1].startswith("[6/6]")
    assert run.returncode == 0 and len(client.nthreads()) == 1
    pd.testing.assert_frame_equal(kl.sweep(NET, **OPTIONS, cache=tmp_path), local, check_exact=True)
    assert capsys.readouterr().out == "[6/6] found in the cache\n"


def process_of(cluster):
    """Measures on the cluster which process does the work."""

    def process(game):
        return {"pid": os.getpid()}

    games = [kl.Game(NET, alpha=16, beta=4, k=5)]
    return (
        kl.Results(None).measure(process, games, scheduler=cluster[0].scheduler.address, cache=False).pid[0]
    )


def test_the_last_worker_does_the_work_and_its_errors_come_back(cluster):
    client, started = cluster
    assert process_of(cluster) in {started[name].pid for name in "ab"}

    def failing(game):
        raise FileNotFoundError("its own")

    game = kl.Game(NET, alpha=16, beta=4, k=5)
    with pytest.raises(FileNotFoundError, match="its own"):
        kl.Results(None).measure(failing, [game], scheduler=client.scheduler.address, cache=False)


def test_a_cluster_without_workers_and_a_lost_scheduler_are_named(cluster, monkeypatch):
    client, started = cluster
    for name in "ab":
        started[name].kill()
    until(lambda: not client.nthreads())
    with monkeypatch.context() as patch, pytest.raises(ConnectionError, match="no worker for 0.3 s"):
        patch.setattr("knightlib.sweeps.workers.WORKER_SECONDS", 0.3)
        process_of(cluster)
    threading.Timer(1, started["scheduler"].kill).start()
    with pytest.raises(ConnectionError, match="was lost"):
        process_of(cluster)


def test_an_unreachable_scheduler_is_named(monkeypatch):
    monkeypatch.setattr("knightlib.sweeps.workers.CONNECT_SECONDS", 0.3)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        with pytest.raises(ConnectionError, match=f"No Dask scheduler answers at {address}"):
            kl.sweep(NET, **OPTIONS, scheduler=address, cache=False)
