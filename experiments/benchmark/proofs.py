"""Whole searches by the method `exact`, alone and against others."""

import json
import os
import subprocess
import tempfile
from collections.abc import Iterator, Mapping
from typing import Any

from cordon.display.tables import Row
from cordon.experiments.benchmark.checking import checked_gap
from cordon.experiments.benchmark.timing import rounded
from cordon.experiments.runner import uninterrupted
from cordon.methods.options import Options
from cordon.models.data.problem import Problem
from cordon.questions.solve import solve
from cordon.readers.scenario import load
from cordon.results.result import Result
from cordon.support.errors import RunError
from cordon.support.workers import Workers

SMALL = (
    "nguyen-dupuis", "sioux-falls-5", "sioux-falls-6", "sioux-falls-8", "sioux-falls-5-full",
    "sioux-falls-5-choice", "sioux-falls-6-choice", "sioux-falls-8-choice",
)  # fmt: skip
# Each runs to this gap, or for so many times the time limit.
LARGE: tuple[tuple[str, Mapping[str, Any], float, int], ...] = (
    ("ring-10-choice", {}, 0.0, 1),
    ("ring-10-jam", {}, 0.0, 1),
    ("ring-10", {"objective.minimise": "total_wait", "objective.budget": 39.6}, 0.0, 1),
    ("anaheim-11", {}, 0.0, 6),
    ("anaheim-29", {}, 0.0, 1),
    ("chicago-22", {}, 0.0, 1),
    ("chicago-22", {"cordon.max_load": 0.9, "cordon.max_checkpoints": 40}, 0.05, 1),
)
RACES = (("ring-10-choice", 0.0), ("ring-10-jam", 0.0), ("anaheim-11", 0.07), ("anaheim-11", 0.0))
PEAKS = [{"name": "usual"}, {"name": "reversed", "transpose": True, "scale": 0.105}]
VARIANTS: tuple[Mapping[str, Any], ...] = (
    {"cordon.max_load": 0.9},
    {"cordon.service_level": {"wait": 10, "share": 0.95}},
    {"period": PEAKS},
    {"objective.minimise": "total_wait", "objective.budget": 90},
)
SHARED_GAP = 0.065  # two workers race one to this gap, which is a bound of 29
# Cells of the paper's Table 3, as a demand scale and a service rate. The first is its main case.
CELLS = ((1.0, 2), (0.6, 2), (0.8, 5), (1.4, 2))
KKT_SECONDS = 180.0  # for one run


def designs(time_limit: float | None) -> Iterator[Row]:
    """The small cordons on one worker, and the large ones on two."""
    for name in SMALL:
        yield _row(name, {}, Options(time_limit=time_limit), workers=1)
    for name, keys, gap, times in LARGE:
        options = Options(time_limit=time_limit and times * time_limit, gap=gap)
        yield _row(name, keys, options, workers=2)


def variants(time_limit: float | None) -> Iterator[Row]:
    for keys in VARIANTS:
        yield _row("sioux-falls-8", keys, Options(time_limit=time_limit), workers=1)


def workers() -> Iterator[Row]:
    problem = load("anaheim-11")
    one, two = (_solved(problem, Options(gap=SHARED_GAP), count) for count in (1, 2))
    yield {
        "scenario": problem.name,
        "lower_bound": two.lower_bound,
        "one_worker_s": rounded(one.seconds),
        "two_workers_s": rounded(two.seconds),
        "times_faster": rounded(one.seconds / two.seconds),
        "same_search": (one.design, one.nodes) == (two.design, two.nodes),
    }


def baseline(time_limit: float | None) -> Iterator[Row]:
    """Against another release, if CORDON_BASELINE names the Python in which that is installed.

    Both run to the same gap, for at most six times the time limit.
    """
    races, limit = [*((name, 0.0) for name in SMALL), *RACES], time_limit and 6 * time_limit
    for name, gap in races if (python := os.environ.get("CORDON_BASELINE")) else ():
        options, count = Options(time_limit=limit, gap=gap), 1 if name in SMALL else 2
        theirs = _by_other_release(str(python), name, options, count)
        ours = _solved(load(name), options, count)
        yield {
            "scenario": name,
            "cost": ours.cost,
            "lower_bound": ours.lower_bound,
            "seconds": rounded(ours.seconds),
            "baseline_cost": theirs["cost"],
            "baseline_bound": theirs["lower_bound"],
            "baseline_seconds": rounded(theirs["seconds"]),
            "times_faster": rounded(theirs["seconds"] / ours.seconds),
        }


def textbook(time_limit: float | None) -> Iterator[Row]:
    """Against the kkt model, which is what one would write without this package."""
    keys = ("method", "status", "cost", "lower_bound", "evaluations", "seconds", "stopped")
    limit = min(time_limit or KKT_SECONDS, KKT_SECONDS)
    for scale, rate in CELLS:
        problem = load("nguyen-dupuis", {"demand.scale": scale, "cordon.service_rate": rate})
        case = f"{scale:.0%} demand, {rate} veh/min"
        for method in ("exact", "kkt"):
            result = _solved(problem, Options(method, time_limit=limit), workers=1)
            yield {"case": case} | {key: getattr(result, key) for key in keys}


def _by_other_release(python: str, name: str, options: Options, workers: int) -> dict[str, Any]:
    flags = [f"--gap={options.gap}", f"--workers={workers}", "--json"]
    flags += [f"--time-limit={options.time_limit}"] if options.time_limit else []
    with tempfile.TemporaryDirectory() as elsewhere:
        command = [python, "-m", "cordon", "solve", name, *flags]
        ran = subprocess.run(command, capture_output=True, cwd=elsewhere, text=True)
    if not ran.stdout:
        raise RunError(f"The baseline failed on {name}: {ran.stderr.strip()}")
    return dict(json.loads(ran.stdout))


def _solved(problem: Problem, options: Options, workers: int) -> Result:
    return uninterrupted(solve(problem, options, workers=Workers(workers)))


def _row(name: str, keys: Mapping[str, Any], options: Options, workers: int) -> Row:
    problem = load(name, keys)
    result = _solved(problem, options, workers)
    shown = ("status", "cost", "objective", "lower_bound", "gap", "nodes", "evaluations", "seconds")
    found = [rounded(step.seconds) for step in result.history if step.cost == result.objective]
    bounds = {step.lower_bound: rounded(step.seconds) for step in reversed(result.history)}
    checked, fixed = None, problem.demand.time_coefficient is None and not problem.periods
    if result.flow is not None and result.design and fixed:
        checked = rounded(checked_gap(problem, result.flow, result.design))
    return {
        "scenario": " ".join([name, *keys]),
        "workers": workers,
        **{key: getattr(result, key) for key in shown},
        "found_after": found[0] if result.design else None,
        "checked_gap": checked,
        "last_bounds": [f"{b:g} at {t:g} s" for b, t in bounds.items() if b is not None][:4],
        "design": result.design,
        "notes": list(result.notes),
    }
