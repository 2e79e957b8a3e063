"""No test touches the user's cache or the network. Processes that tests start inherit the same settings."""

import socket

import pytest

LOOPBACK = ("127.0.0.1", "::1", "localhost")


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
