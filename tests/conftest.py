"""No test touches the user's cache or the network. Processes that tests start inherit the same settings.

A test that does not simply wait for a process starts it with the fixture `start`.
"""

import os
import signal
import socket
import subprocess
import sys
from contextlib import suppress

import pytest
from filelock import FileLock
from numba.core import event

LOOPBACK = ("127.0.0.1", "::1", "localhost")
# A program inherits the signals that are ignored or blocked, as under nohup. This resets them, and then
# becomes the program. The alarm stays set, and ends it even if pytest itself has been killed.
WITH_DEFAULT_SIGNALS = """
import os, signal, sys
for number in signal.valid_signals():
    if signal.getsignal(number) == signal.SIG_IGN:
        signal.signal(number, signal.SIG_DFL)
signal.pthread_sigmask(signal.SIG_SETMASK, [])
signal.alarm(900)
os.execvp(sys.argv[1], sys.argv[1:])
"""


def pytest_make_parametrize_id(val, argname):
    """Keep bytes out of test names: an archive holds the time, and all workers must find the same names."""
    return argname if isinstance(val, bytes) else None


@pytest.fixture(scope="session", autouse=True)
def _isolated(tmp_path_factory):
    connect = socket.socket.connect

    def connect_locally(self, address):
        if isinstance(address, tuple) and address[0] not in LOOPBACK:
            raise OSError(f"Tests connect only to loopback, not to {address[0]}.")
        return connect(self, address)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(socket.socket, "connect", connect_locally)
        patch.setenv("KNIGHTLIB_OFFLINE", "1")
        for name in ("KNIGHTLIB_CACHE", "IPYTHONDIR", "JUPYTER_RUNTIME_DIR", "DASK_TEMPORARY_DIRECTORY"):
            patch.setenv(name, str(tmp_path_factory.mktemp(name.lower())))
        for name in ("MAKEFLAGS", "MFLAGS", "MAKELEVEL", "ARGS", "PROFILE"):  # left by `make test`
            patch.delenv(name, raising=False)
        yield


@pytest.fixture(scope="session", autouse=True)
def _compile_once(tmp_path_factory):
    """The workers of xdist take turns to compile, so each loads the kernels that another has saved."""
    if "PYTEST_XDIST_WORKER" not in os.environ:
        yield
        return
    lock = FileLock(tmp_path_factory.getbasetemp().parent / "compiling.lock")

    class TakeTurns(event.Listener):
        def on_start(self, _):
            lock.acquire()

        def on_end(self, _):
            lock.release()

    with event.install_listener("numba:compiler_lock", TakeTurns()):
        yield


@pytest.fixture
def start():
    """Like `subprocess.Popen`, but the process and its group end with the test, however the test ends."""
    started = []

    def start(command, **options):
        if os.name == "posix":
            command = [sys.executable, "-c", WITH_DEFAULT_SIGNALS, *command]
        started.append(subprocess.Popen(command, start_new_session=True, **options))
        return started[-1]

    yield start
    for process in started:
        with process, suppress(ProcessLookupError, PermissionError):  # macOS refuses a group that has ended
            if os.name == "posix":
                os.killpg(process.pid, signal.SIGKILL)
            process.kill()
