"""Whole processes: their start, and their memory."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from importlib.util import find_spec

from cordon.display.tables import Row
from cordon.experiments.benchmark import peers
from cordon.experiments.benchmark.equilibria import CHOICE, PUBLISHED
from cordon.experiments.benchmark.timing import best_time, rounded
from cordon.readers.scenario import load

# A child starts with its parent's peak, so a small process stands between this one and it.
MEASURE_CHILD = (
    "import resource, subprocess, sys;"
    "subprocess.run(sys.argv[1:], check=True, capture_output=True);"
    "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
)
# Windows has no `resource`, and keeps each process's own peak.
MEASURE_SELF = (
    "import atexit, psutil, cordon.cli;"
    "atexit.register(lambda: print(getattr(psutil.Process().memory_info(), 'peak_wset', 0)));"
    "cordon.cli.main()"
)
SOLVE = ("-m", "cordon", "solve", "nguyen-dupuis")


def _python(*arguments: str, **settings: str) -> bytes:
    command, environment = [sys.executable, *arguments], os.environ | settings
    return subprocess.run(command, check=True, capture_output=True, env=environment).stdout


def _first_run(interpreted_seconds: str) -> None:
    with tempfile.TemporaryDirectory() as empty:
        _python(*SOLVE, NUMBA_CACHE_DIR=empty, CORDON_INTERPRET_SECONDS=interpreted_seconds)


def start() -> Iterator[Row]:
    commands: dict[str, Callable[[], object]] = {
        "import pyomo.environ, numba": partial(_python, "-c", "import pyomo.environ, numba"),
        "cordon solve nguyen-dupuis": partial(_python, *SOLVE, CORDON_INTERPRET_SECONDS="0"),
        "cordon --help": partial(_python, "-m", "cordon", "--help"),
        "the first cordon solve nguyen-dupuis": partial(_first_run, ""),
        "the same, compiling every kernel": partial(_first_run, "0"),
    }
    _python(*SOLVE, CORDON_INTERPRET_SECONDS="0")  # fills the cache
    baseline = 0.0
    for name, command in commands.items():
        seconds = best_time(partial(partial, command))[0]
        baseline = baseline or seconds
        yield {"command": name, "seconds": seconds, "ratio": rounded(seconds / baseline)}


def command_line() -> Iterator[Row]:
    """All of `cordon assign`, against pytraf's import and solve without any reading of files."""
    if not find_spec("pytraf"):
        return
    imported = best_time(lambda: partial(_python, "-c", "import pytraf"))[0]
    for name in PUBLISHED:
        assign = partial(_python, "-m", "cordon", "assign", name, CORDON_INTERPRET_SECONDS="0")
        ours = best_time(partial(partial, assign))[0]
        theirs = imported + best_time(partial(peers.pytraf, load(name), 1e-10))[0]
        times = {"seconds": ours, "pytraf_seconds": theirs, "times_faster": theirs / ours}
        yield {"network": name} | {key: rounded(value) for key, value in times.items()}


def memory() -> Iterator[Row]:
    choice = [f"--set={key}={value}" for key, value in CHOICE.items()]
    runs = {
        "berlin-center to 1e-8": ["berlin-center", "--gap=1e-8"],
        "chicago-sketch with destination choice": ["chicago-sketch", *choice],
    }
    for name, arguments in runs.items():
        peak = _peak_bytes("assign", *arguments)
        yield {"assignment": name, "MB": peak and rounded(peak / 1e6)}


def _peak_bytes(*command: str) -> int | None:
    """Of one `cordon` command; None where the system has no way to tell."""
    run = partial(_python, "-c", CORDON_INTERPRET_SECONDS="0")
    if find_spec("resource"):
        peak = int(run(MEASURE_CHILD, sys.executable, "-m", "cordon", *command))
        return peak if sys.platform == "darwin" else 1024 * peak
    if find_spec("psutil"):
        return int(run(MEASURE_SELF, *command).split()[-1]) or None
    return None
