"""Work on a Dask cluster, with errors that name its scheduler."""

import logging
from collections.abc import Callable, Generator, Iterator, Mapping
from concurrent.futures import CancelledError, Future
from contextlib import contextmanager
from typing import Any

from cordon.support.errors import InputError, RunError

CONNECT_SECONDS, WORKER_SECONDS = 10, 600


@contextmanager
def connected(address: str) -> Iterator[Any]:
    """A client of a scheduler that has a worker. Losing the scheduler raises `RunError`."""
    try:
        from distributed import Client
        from distributed.client import ClosedClientError
        from distributed.comm.core import CommClosedError
    except ImportError:
        raise InputError('A scheduler needs Dask: pip install "dask[distributed]"') from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {address}: {error}") from None
    log = logging.getLogger("distributed.client")

    def still_connected(record: logging.LogRecord) -> bool:
        return bool(client.status == "running")  # after that, Dask logs its own tracebacks

    log.addFilter(still_connected)
    try:
        with client:
            try:
                client.wait_for_workers(1, timeout=WORKER_SECONDS)
            except TimeoutError:
                raise InputError(f"No worker joined {address} in {WORKER_SECONDS} s.") from None
            yield client
    except (CancelledError, ClosedClientError, CommClosedError) as error:
        raise RunError(f"The Dask scheduler at {address} was lost or restarted.") from error
    finally:
        log.removeFilter(still_connected)


def lost_its_workers(error: Exception) -> bool:
    """Whether Dask gave up on a call because several workers died while they held it."""
    from distributed import KilledWorker

    return isinstance(error, KilledWorker)


def on_cluster(
    function: Callable[..., Any], calls: Mapping[int, tuple[Any, ...]], address: str
) -> Generator[tuple[int, Future[Any]], None, None]:
    """Each call's key and outcome, as it ends. A call's own failure is in its outcome."""
    with connected(address) as client:
        from distributed import as_completed

        futures = {client.submit(function, *call, pure=False): key for key, call in calls.items()}
        for future in as_completed(futures, loop=client.loop):
            outcome: Future[Any] = Future()
            try:
                outcome.set_result(future.result())
            except Exception as error:
                if future.cancelled() or client.status != "running":
                    raise CancelledError from error
                outcome.set_exception(error)
            yield futures[future], outcome
