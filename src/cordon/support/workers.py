"""A pool of workers, for sweeps and proofs alike: this process, local ones, or a Dask cluster."""

import importlib
import logging
import multiprocessing.connection
import os
import signal
import threading
from collections import defaultdict, deque
from collections.abc import Callable, Iterator
from concurrent import futures
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import dataclass
from functools import cache, partial
from queue import SimpleQueue
from typing import Any, Generic, TypeVar

from cordon.support.errors import InputError, RunError
from cordon.support.values import assign_fields, whole_number

Job = TypeVar("Job")
Outcome = TypeVar("Outcome")
POLL_SECONDS, CONNECT_SECONDS, WORKER_SECONDS = 0.1, 10, 600
MOST_LOSSES = 5  # by one job; then it is the job that kills its workers
LOST = "Several workers in a row were lost on the same job. Is the memory short?"


@dataclass(frozen=True)
class Workers:
    """Where work is done: in `count` local processes, or on the workers of a Dask `scheduler`.

    By default a study has one process for each core, and a proof has one. With a `folder`, finished
    runs and the state of a proof are kept there, and are not made again.
    """

    count: int | None = None
    scheduler: str | None = None
    folder: str | os.PathLike[str] | None = None
    on_run: Callable[[int, int], None] | None = None

    def __post_init__(self) -> None:
        if self.count is not None:
            assign_fields(self, count=whole_number(self.count, "workers", least=1))


class WorkerPool(Generic[Job, Outcome]):
    """Calls `work` on each job. A job whose worker is lost is sent again, a few times.

    A `count` of 1 means this process, which does a job only when its outcome is asked for.
    """

    def __init__(self, work: Callable[..., Outcome], count: int | None, client: Any) -> None:
        self.jobs: deque[Job] = deque()  # the oldest first
        self._futures: deque[Any] = deque()
        self._work, self._count, self._client = work, count, client
        self._processes: _Processes | None = None

    def submit(self, job: Job) -> None:
        self.jobs.append(job)
        call = partial(self._work, job)  # Dask would look inside an argument for tasks
        if self._client:
            self._futures.append(self._client.submit(call, pure=False))
        elif self._count != 1:
            self._processes = self._processes or _Processes(self._count)
            self._futures.append(self._processes.submit(call))

    def collect(self, check: Callable[[], None]) -> Outcome:
        """The oldest job's outcome. `check` is called meanwhile, by `work` if that runs here."""
        if self._futures:
            while not self._futures[0].done():
                check()
                with suppress(Exception):  # a timeout, or an error that is raised below
                    self._futures[0].result(POLL_SECONDS)
            check()
            outcome = self._result(self._futures.popleft())
        else:
            outcome = self._work(self.jobs[0], check)
        self.jobs.popleft()
        return outcome

    def as_finished(self) -> Iterator[tuple[int, Outcome | Exception]]:
        """Each job's place in `jobs` and its outcome, or the error of a worker that gave none."""
        if not self._futures:
            yield from enumerate(map(self._work, self.jobs))
        finished: SimpleQueue[Any] = SimpleQueue()
        places = {future: place for place, future in enumerate(self._futures)}
        for future in places:
            future.add_done_callback(finished.put)
        for future in (finished.get() for _ in places):
            try:
                yield places[future], self._result(future)
            except futures.CancelledError:
                raise
            except Exception as error:
                yield places[future], error

    def clear(self) -> None:
        """Drop the jobs that are left."""
        if self._processes:
            self._processes.close()
        self._processes = None
        self.jobs.clear()
        self._futures.clear()  # Dask drops a task with its last future

    def _result(self, future: Any) -> Outcome:
        try:
            outcome: Outcome = future.result()
        except Exception as error:
            if self._client and (future.cancelled() or self._client.status != "running"):
                raise futures.CancelledError from error
            if type(error).__name__ == "KilledWorker":  # Dask has sent the job again by itself
                raise RunError(LOST) from error
            raise
        return outcome


@contextmanager
def worker_pool(
    work: Callable[..., Outcome], count: int | None, scheduler: str | None = None
) -> Iterator[WorkerPool[Any, Outcome]]:
    """A wrong address is refused at once, but no process starts before the first job."""
    with _connected(scheduler) if scheduler else nullcontext() as client:
        pool: WorkerPool[Any, Outcome] = WorkerPool(work, count, client)
        try:
            yield pool
        finally:
            pool.clear()


class _Processes:
    """Each thread tends one process of its own, so that a crash takes only its own job."""

    def __init__(self, count: int | None) -> None:
        import loky

        start = partial(_start_worker, _lifeline()[0])
        self._executors = defaultdict[int, Any](
            partial(loky.ProcessPoolExecutor, 1, initializer=start)
        )
        self._threads = futures.ThreadPoolExecutor(count or loky.cpu_count())
        self._closed: futures.Future[None] = futures.Future()

    def submit(self, call: Callable[[], Any]) -> futures.Future[Any]:
        return self._threads.submit(self._call, call)

    def _call(self, call: Callable[[], Any]) -> Any:
        from loky.process_executor import TerminatedWorkerError

        for _ in range(MOST_LOSSES):
            executor = self._executors[threading.get_ident()]
            try:
                future = executor.submit(call)
                futures.wait([future, self._closed], return_when=futures.FIRST_COMPLETED)
                if not future.done():
                    executor.shutdown(kill_workers=True)
                return future.result(0)
            except futures.BrokenExecutor as error:
                del self._executors[threading.get_ident()]
                if not isinstance(error, TerminatedWorkerError):  # it could not unpickle the job
                    raise
        raise RunError(LOST)

    def close(self) -> None:
        """Kill the busy workers, and let the idle ones leave."""
        self._threads.shutdown(wait=False, cancel_futures=True)
        self._closed.set_result(None)
        self._threads.shutdown()
        for executor in self._executors.values():
            executor.shutdown(wait=False)


@cache
def _lifeline() -> tuple[Any, Any]:
    """A pipe that is never written. It closes when this process ends, however that happens."""
    return multiprocessing.Pipe(duplex=False)


def _start_worker(lifeline: Any) -> None:
    def leave_with_parent() -> None:
        multiprocessing.connection.wait([lifeline])
        os._exit(1)

    threading.Thread(target=leave_with_parent, daemon=True).start()
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent
    # Pyomo makes a lock on import. Unless that is made as if for forking, which leaves it no name,
    # Python warns of a leaked semaphore for each worker that is stopped.
    if "fork" in multiprocessing.get_all_start_methods():
        usual = multiprocessing.get_start_method()
        multiprocessing.set_start_method("fork", force=True)
        importlib.import_module("pyomo.common.dependencies")
        multiprocessing.set_start_method(usual, force=True)


@contextmanager
def _connected(address: str) -> Iterator[Any]:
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
    except (futures.CancelledError, ClosedClientError, CommClosedError) as error:
        raise RunError(f"The Dask scheduler at {address} was lost or restarted.") from error
    finally:
        log.removeFilter(still_connected)
