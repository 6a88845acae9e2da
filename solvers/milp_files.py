"""LP and MPS files, solved as their users will: by each solver's own reader, with its defaults."""

import math
import re
import shutil
import subprocess
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path
from typing import TypeAlias

# Given a file and some seconds, the optimal value. That is infinite for "infeasible", NaN if the
# solver gave up, and None if it ran out of time or did not run.
FileSolver: TypeAlias = Callable[[Path, float], float | None]


def installed_file_solvers() -> dict[str, FileSolver]:
    known = {
        "HiGHS": (_highs, True),
        "CBC": (_cbc, shutil.which("cbc")),
        "GLPK": (_glpk, shutil.which("glpsol")),
        "SCIP": (_scip, find_spec("pyscipopt")),  # the slowest, so it gets what time is left
    }
    return {name: solver for name, (solver, installed) in known.items() if installed}


def _highs(path: Path, seconds: float) -> float | None:
    import highspy

    highs, status = highspy.Highs(), highspy.HighsModelStatus
    highs.silent()
    highs.setOptionValue("time_limit", seconds)
    if highs.readModel(str(path)) == highspy.HighsStatus.kError:
        return None
    highs.run()
    value = highs.getObjectiveValue()
    endings = {status.kOptimal: value, status.kInfeasible: math.inf, status.kTimeLimit: None}
    return endings.get(highs.getModelStatus(), math.nan)


def _scip(path: Path, seconds: float) -> float | None:
    try:
        import pyscipopt

        scip = pyscipopt.Model()
        scip.hideOutput()
        scip.readProblem(str(path))
    except (ImportError, OSError):
        return None
    scip.setParam("limits/time", seconds)
    try:
        scip.optimize()
    except Exception:  # PySCIPOpt has no narrower class for numerical trouble
        return math.nan
    if (status := scip.getStatus()) == "userinterrupt":
        raise KeyboardInterrupt
    if status == "optimal":
        return float(scip.getObjVal())
    return {"infeasible": math.inf, "timelimit": None}.get(status, math.nan)


def _cbc(path: Path, seconds: float) -> float | None:
    command = ["cbc", path.name, "solve", "solution"]
    optimal = r"Optimal - objective value (\S+)"
    return _ask_program(command, path.parent, seconds, optimal, r"(Integer i|I)nfeasible")


def _glpk(path: Path, seconds: float) -> float | None:
    command = ["glpsol", "--lp" if path.suffix == ".lp" else "--freemps", path.name, "--write"]
    return _ask_program(command, path.parent, seconds, r"s mip \d+ \d+ o (\S+)", r"s mip \d+ \d+ n")


def _ask_program(
    command: list[str], folder: Path, seconds: float, optimal: str, infeasible: str
) -> float | None:
    """Run a command that lacks only its answer's file name, and read that by the two patterns.

    The program is ended from outside, because CBC says "infeasible" when its own clock stops it.
    """
    answer = folder / f"{command[0]}.txt"
    try:
        subprocess.run(
            [*command, answer.name],
            cwd=folder,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=seconds,
            check=True,
        )
        text = answer.read_text("ascii", "replace")
    except (subprocess.SubprocessError, OSError):
        return None
    if found := re.search(f"^{optimal}", text, re.MULTILINE):
        return float(found[1])
    return math.inf if re.search(f"^{infeasible}", text, re.MULTILINE) else math.nan
