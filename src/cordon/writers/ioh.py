"""A study's runs as the logs of IOHprofiler, which IOHinspector reads."""

import re
from collections.abc import Sequence

from cordon.experiments.comparison.compare import Comparison, by_method
from cordon.experiments.runner import RunData
from cordon.storage.saved import FORMAT_VERSION, to_json

IOH_VERSION = "0.3.22"  # of the logger whose layout this is
NO_DESIGN = 1e9  # the format needs a value from the first evaluation on
HEADER = "evaluations raw_y"


def ioh_files(comparisons: Sequence[Comparison]) -> dict[str, str]:
    """A folder for each method. An instance is a function, numbered by its place in the study."""
    files = {}
    for number, comparison in enumerate(comparisons, start=1):
        name, size = comparison.problem.name, len(comparison.problem.required_cordon)
        stem = f"f{number}_{_slug(name)}"
        data = f"data_{stem}/IOHprofiler_f{number}_DIM{size}.dat"
        for place, (method, runs) in enumerate(by_method(comparison.runs).items(), start=1):
            if not (runs := [run for run in runs if not run["error"]]):
                continue
            folder = f"ioh/{place}_{_slug(method)}"
            files[f"{folder}/{data}"] = "".join(map(_lines, runs))
            scenario = {"dimension": size, "path": data, "runs": [*map(_described, runs)]}
            files[f"{folder}/IOHprofiler_{stem}.json"] = to_json(
                {
                    "version": IOH_VERSION,
                    "format_version": FORMAT_VERSION,
                    "suite": "cordon",
                    "function_id": number,
                    "function_name": name,
                    "maximization": False,
                    "algorithm": {"name": method, "info": f"{comparison.equilibrium} equilibrium"},
                    "attributes": HEADER.split(),
                    "scenarios": [scenario],
                }
            )
    return files


def _slug(name: str) -> str:
    return re.sub(r"[^A-Za-z0-9-]+", "-", name)[:40].strip("-")


def _points(run: RunData) -> dict[int, float]:
    """Readers know the start of a run by its one line for the first evaluation."""
    steps = {max(step["evaluations"], 1): step["objective"] for step in run["improvements"]}
    return {1: NO_DESIGN} | steps


def _lines(run: RunData) -> str:
    points = _points(run)
    points.setdefault(max(run["evaluations"], 1), points[max(points)])
    return "".join([f"{HEADER}\n", *(f"{at} {value:.10f}\n" for at, value in points.items())])


def _described(run: RunData) -> dict[str, object]:
    at, value = max(_points(run).items())
    best = {"evals": at, "y": value, "x": run["design"] if run["improvements"] else []}
    return {"instance": 1, "evals": max(run["evaluations"], 1), "best": best}
