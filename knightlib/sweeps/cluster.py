"""The workers of a Dask cluster. This module is imported only when a scheduler is named."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, Future
from contextlib import contextmanager, suppress
from typing import Any

from ..model.network import Network
from .cache import code_version
from .workers import Workers, on_worker

try:
    import distributed
except ImportError:
    raise ImportError("A scheduler needs Dask: install the `cluster` extra, or `distributed`.") from None

CONNECT_SECONDS = 5
WORKER_SECONDS = 60
_PREFIX = "knightlib-networks-"


class _Networks(distributed.WorkerPlugin):
    """The scheduler hands a plugin to each worker once, also to one that joins or restarts later."""

    def __init__(self, networks: Iterable[Network]) -> None:
        self.networks = {network.fingerprint: network for network in networks}


@contextmanager
def cluster(
    address: str, networks: Iterable[Network], compile_kernels: Callable[[], None]
) -> Iterator[Workers]:
    with _connect(address) as client:
        name = _PREFIX + client.id
        executor = client.get_executor(pure=False)

        def submit(function: Callable[..., Any], network: Network, *arguments: Any) -> Future[Any]:
            return executor.submit(_call, name, code_version(), function, network.fingerprint, *arguments)

        def capacity() -> int:
            if client.status != "running":
                raise CancelledError
            return sum(_threads(client, address).values())

        try:
            hosts = {
                distributed.comm.get_address_host(worker): worker for worker in _threads(client, address)
            }
            for abandoned in client.run_on_scheduler(_abandoned):
                client.unregister_worker_plugin(abandoned)
            client.register_plugin(_Networks(networks), name=name)
            # One worker on each machine fills numba's cache for the others.
            options = {"allow_other_workers": True, "pure": False}
            client.gather([client.submit(compile_kernels, workers=[w], **options) for w in hosts.values()])
            yield Workers(submit, capacity)
        except (CancelledError, distributed.comm.CommClosedError):
            raise ConnectionError(
                f"The scheduler at {address} was lost. Start it again and repeat the sweep: games that were "
                "cached are not solved twice."
            ) from None
        finally:
            if client.status == "running":
                with suppress(OSError, ValueError):
                    client.unregister_worker_plugin(name)


def _connect(address: str) -> Any:
    try:
        return distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ConnectionError(
            f"No Dask scheduler answers at {address} ({error}). Start one with `dask scheduler`, or leave "
            "the scheduler out to use this machine's cores."
        ) from None


def _threads(client: Any, address: str) -> dict[str, int]:
    """By worker, once there is one."""
    try:
        client.wait_for_workers(1, timeout=WORKER_SECONDS)
    except TimeoutError:
        raise ConnectionError(
            f"The scheduler at {address} has had no worker for {WORKER_SECONDS} s: start one with "
            f"`dask worker {address} --nthreads 1`."
        ) from None
    return client.nthreads()


def _abandoned(dask_scheduler: Any) -> list[str]:
    """The networks of sweeps that were killed before they could remove them."""
    ours = (name for name in dask_scheduler.worker_plugins if name.startswith(_PREFIX))
    return [name for name in ours if name.removeprefix(_PREFIX) not in dask_scheduler.clients]


def _call(plugin: str, version: str, function: Callable[..., Any], fingerprint: str, *arguments: Any) -> Any:
    holder: Any = distributed.get_worker().plugins[plugin]
    return on_worker(version, function, holder.networks[fingerprint], *arguments)
