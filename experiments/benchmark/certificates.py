"""What a certificate costs to write, to keep and to check."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from cordon.display.tables import Row
from cordon.experiments.benchmark.timing import best_time, rounded
from cordon.methods.options import Options
from cordon.models.data.problem import Problem
from cordon.questions.solve import solve
from cordon.questions.verifying.certify import certified
from cordon.readers.scenario import load
from cordon.results.result import Result

SCENARIOS = ("nguyen-dupuis", "sioux-falls-8")


def certificates() -> Iterator[Row]:
    for name in SCENARIOS:
        with tempfile.TemporaryDirectory() as folder:
            yield {"scenario": name, **_row(load(name), Path(folder, "certificate.json"))}


def _row(problem: Problem, path: Path) -> Row:
    """Writing includes the solve and the check. The audit is a whole process."""
    plain, _ = best_time(lambda: partial(_solved, problem))
    writing, result = best_time(lambda: partial(_solved, problem, path))
    command = [sys.executable, "-m", "cordon", "audit", str(path)]
    audit, ran = best_time(lambda: partial(subprocess.run, command, capture_output=True))
    return {
        "optimal": ran.returncode == 0 and bool(result.certificate and result.certificate.optimal),
        "audit_seconds": rounded(audit),
        "megabytes": rounded(path.stat().st_size / 1e6),
        "solve_seconds": rounded(plain),
        "writing_over_solve": rounded(writing / plain),
    }


def _solved(problem: Problem, path: Path | None = None) -> Result:
    result = solve(problem, Options())
    if path and not result.stopped:
        result = certified(result, path)
    if result.stopped == "interrupt":
        raise KeyboardInterrupt
    return result
