import os
import signal
import subprocess
import sys
from contextlib import suppress

import pytest
from cases import LONG

from cordon.support import workers
from cordon.support.errors import RunError
from cordon.support.workers import worker_pool


@pytest.fixture
def square(tmp_path):
    """Kills its worker once on 2, and always on a negative number."""

    def square(number):
        if number < 0 or (number == 2 and not (tmp_path / "died").exists()):
            (tmp_path / "died").touch()
            os._exit(1)
        return number * number

    return square


def in_order(pool, jobs):
    for job in jobs:
        pool.submit(job)
    return [pool.collect(lambda: None) for _ in jobs]


def test_a_lost_worker_loses_no_job(tmp_path, square):
    with worker_pool(square, 2) as pool:
        assert in_order(pool, range(5)) == [0, 1, 4, 9, 16]
    assert (tmp_path / "died").exists()


def test_a_job_that_kills_every_worker_fails_alone(monkeypatch, square):
    monkeypatch.setattr(workers, "MOST_LOSSES", 2)
    with worker_pool(square, 2) as pool:
        for number in (-1, 3, 4):
            pool.submit(number)
        outcomes = dict(pool.as_finished())
        assert (type(outcomes[0]), outcomes[1], outcomes[2]) == (RunError, 9, 16)
        with pytest.raises(RunError, match="workers in a row were lost"):
            pool.collect(lambda: None)


def test_dask_sends_a_lost_job_again_and_gives_up_in_the_same_words(tmp_path, square):
    import dask
    from distributed import LocalCluster

    local = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 60}
    with (
        dask.config.set({"distributed.scheduler.allowed-failures": 1}),
        LocalCluster(n_workers=1, threads_per_worker=1, **local) as cluster,
        worker_pool(square, 1, cluster.scheduler_address) as pool,
    ):
        assert in_order(pool, range(4)) == [0, 1, 4, 9]
        assert (tmp_path / "died").exists()
        if LONG:  # Dask takes seconds to replace each worker
            with pytest.raises(RunError, match="workers in a row were lost"):
                in_order(pool, [-1])


def test_a_job_that_cannot_be_unpickled_gives_that_cause():
    class Unreadable:
        def __reduce__(self):
            return int, ("nine",)

    with worker_pool(abs, 2) as pool:
        for job in (Unreadable(), Unreadable(), -3):
            pool.submit(job)
        outcomes = dict(pool.as_finished())
    assert ("un-serialize" in str(outcomes[0]), outcomes[2]) == (True, 3)


def test_workers_that_are_stopped_leave_no_warning_and_idle_ones_keep_their_output():
    program = """
import time
from cordon.support.workers import worker_pool
def work(seconds):
    import pyomo.environ
    time.sleep(seconds)
    print("done")
with worker_pool(work, 2) as pool:
    pool.submit(0), pool.submit(3600)
    pool.collect(lambda: None)
"""
    ran = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert (ran.returncode, ran.stdout, ran.stderr) == (0, "done\n", "")


def test_workers_leave_when_their_parent_is_killed():
    program = """
import os, threading, time
from cordon.support.workers import worker_pool
def work(state):
    os.write(1, b"%d\\n" % os.getpid())
    while state == "computing":
        pass
    if state == "locked":
        threading.Event().wait()
with worker_pool(work, 3) as pool:
    for state in ("computing", "locked", "idle"):
        pool.submit(state)
    time.sleep(3600)
"""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([sys.executable, "-c", program], **pipes) as parent:
        started = [int(parent.stdout.readline()) for _ in range(3)]
        parent.kill()
        try:
            parent.communicate(timeout=120)  # the output ends when its last writer has left
        except subprocess.TimeoutExpired:
            for pid in started:
                with suppress(OSError):
                    os.kill(pid, signal.SIGTERM)
            raise
