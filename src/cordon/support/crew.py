"""Calls that are made here, in local processes or on a cluster, and collected in order."""

import importlib
import os
import signal
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from cordon.support.cluster import connected, lost_its_workers
from cordon.support.errors import RunError
from cordon.support.values import assign_fields, whole_number

Job = TypeVar("Job")
Outcome = TypeVar("Outcome")
IDLE_SECONDS = 10  # after which a worker leaves, even if its parent was killed
POLL_SECONDS = 0.1
MOST_LOSSES = 5  # in a row; then it is the work that kills its workers


@dataclass(frozen=True)
class Workers:
    """Where work is done: in `count` local processes, or on the workers of a Dask `scheduler`.

    By default a study has one process for each core, and a proof has one. With a `folder`, finished
    runs and unfinished proofs are kept there, and are not made again.
    """

    count: int | None = None
    scheduler: str | None = None
    folder: str | os.PathLike[str] | None = None
    on_run: Callable[[int, int], None] | None = None

    def __post_init__(self) -> None:
        if self.count is not None:
            assign_fields(self, count=whole_number(self.count, "workers", least=1))


def local_processes(count: int) -> Any:
    """An executor whose workers leave Ctrl-C to their parent."""
    import loky

    return loky.ProcessPoolExecutor(count, timeout=IDLE_SECONDS, initializer=_start_worker)


def _start_worker() -> None:
    import multiprocessing

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # Pyomo makes a lock on import. Unless that is made as if for forking, which leaves it no name,
    # Python warns of a leaked semaphore for each worker that is stopped.
    if "fork" in multiprocessing.get_all_start_methods():
        usual = multiprocessing.get_start_method()
        multiprocessing.set_start_method("fork", force=True)
        importlib.import_module("pyomo.common.dependencies")
        multiprocessing.set_start_method(usual, force=True)


class Crew(Generic[Job, Outcome]):
    """A job stays in `jobs` until its outcome is collected, so a lost worker loses none.

    `work` takes a job and a function to call now and then. Nothing starts before the first job.
    """

    def __init__(
        self,
        work: Callable[[Job, Callable[[], None] | None], Outcome],
        count: int,
        scheduler: str | None,
        stack: ExitStack,
    ) -> None:
        self.jobs: deque[Job] = deque()
        self._work, self._count, self._scheduler = work, count, scheduler
        self._futures: deque[Any] = deque()
        # Asked at once, so that a wrong address is refused before any work.
        self._executor = stack.enter_context(connected(scheduler)) if scheduler else None
        stack.callback(self.clear)

    def submit(self, job: Job) -> None:
        self.jobs.append(job)
        if self._scheduler or self._count > 1:
            self._futures.append(self._send(job))

    def collect(self, check: Callable[[], None]) -> Outcome:
        """The oldest job's outcome. `check` is called while it is awaited, and may raise."""
        outcome = self._await(check) if self._futures else self._work(self.jobs[0], check)
        self.jobs.popleft()
        return outcome

    def clear(self) -> None:
        """Drop the jobs that are left."""
        if self._scheduler:
            for future in self._futures:
                future.release()
        elif self._executor:
            self._executor.shutdown(kill_workers=True)
            self._executor = None
        self.jobs.clear()
        self._futures.clear()

    def _send(self, job: Job) -> Any:
        if self._scheduler:
            assert self._executor is not None
            return self._executor.submit(self._work, job, None, pure=False)
        self._executor = self._executor or local_processes(self._count)
        try:
            return self._executor.submit(self._work, job, None)
        except BrokenExecutor:
            return None

    def _await(self, check: Callable[[], None]) -> Outcome:
        for _ in range(MOST_LOSSES):
            try:
                while self._futures[0] is not None:
                    check()
                    with suppress(TimeoutError):
                        outcome: Outcome = self._futures[0].result(POLL_SECONDS)
                        self._futures.popleft()
                        return outcome
            except BrokenExecutor:
                pass
            except Exception as error:
                if not (self._scheduler and lost_its_workers(error)):
                    raise
            jobs = list(self.jobs)
            self.clear()
            for job in jobs:
                self.submit(job)
        raise RunError(f"{MOST_LOSSES} workers in a row were lost. Is the memory short?")


@contextmanager
def crew(
    work: Callable[[Job, Callable[[], None] | None], Outcome], count: int, scheduler: str | None
) -> Iterator[Crew[Job, Outcome]]:
    with ExitStack() as stack:
        yield Crew(work, count, scheduler, stack)
