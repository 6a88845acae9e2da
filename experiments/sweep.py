"""One method over a grid of values."""

import itertools
import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from cordon.display.summary import Summary
from cordon.display.tables import Row, Table
from cordon.experiments.runner import Job, RunData, failed_run, release_remarks, run_jobs
from cordon.methods.options import Options
from cordon.models.data.problem import Problem
from cordon.readers.scenario import load
from cordon.results.result import PLAIN_KEYS
from cordon.support.errors import InputError
from cordon.support.limits import MAX_RUNS, check_size
from cordon.support.workers import Workers

OPTION_KEYS = ("method", "seed", "equilibrium", "formulation")


@dataclass(frozen=True, eq=False, repr=False)
class Sweep(Summary):
    """Each run holds its `values`, the keys of a solve, its `versions`, and any `error`."""

    kind = "sweep"
    problem: Problem
    vary: Mapping[str, Sequence[Any]]
    runs: Sequence[RunData]

    @property
    def failed(self) -> bool:
        return any(run["error"] for run in self.runs)

    def headline(self) -> str:
        costs = [run["cost"] for run in self.runs if run["cost"] is not None]
        span = f"; costs range from {min(costs):g} to {max(costs):g}" if costs else ""
        endings = ["failed" if run["error"] else run["status"] for run in self.runs]
        counts = ", ".join(f"{endings.count(ending)} {ending}" for ending in dict.fromkeys(endings))
        return f"{self.problem.name}: {len(self.runs)} runs, {counts}{span}."

    def tables(self) -> list[Table]:
        other = any(run["objective"] != run["cost"] for run in self.runs)
        values = ("cost", "objective") if other else ("cost",)
        return [Table("", self._rows(("status", *values, "lower_bound", "design", "seconds")))]

    def remarks(self) -> list[str]:
        return [
            f"The run {run['values']} failed: {run['error']}" for run in self.runs if run["error"]
        ] + release_remarks(self.runs)

    def to_dict(self) -> dict[str, Any]:
        return {"vary": dict(self.vary), "runs": list(self.runs)}

    def datasets(self) -> dict[str, Sequence[Row]]:
        entries = [run["values"] | entry for run in self.runs for entry in run["entries"]]
        return {"runs": self._rows((*PLAIN_KEYS, "design", "error")), "entries": entries}

    def _rows(self, keys: Sequence[str]) -> list[Row]:
        return [run["values"] | {key: run[key] for key in keys} for run in self.runs]


def sweep(
    scenario: str | os.PathLike[str],
    fixed: Mapping[str, Any],
    vary: Mapping[str, Sequence[Any]],
    options: Options,
    workers: Workers,
) -> Sweep:
    """The `fixed` keys are overridden in every run."""
    if not vary or not all(vary.values()):
        raise InputError("A sweep needs a key to vary, and values for each key.")
    check_size(math.prod(map(len, vary.values())), MAX_RUNS, "runs")
    cells = [dict(zip(vary, values, strict=True)) for values in itertools.product(*vary.values())]
    problems: dict[str, Problem] = {}
    jobs: dict[int, Job] = {}
    refused: dict[int, InputError] = {}
    for i, cell in enumerate(cells):
        overrides = {key: value for key, value in cell.items() if key not in OPTION_KEYS}
        try:
            if repr(overrides) not in problems:
                problems[repr(overrides)] = load(scenario, {**fixed, **overrides})
            own = replace(options, **{key: cell[key] for key in OPTION_KEYS if key in cell})
            own.check(problems[repr(overrides)])
            jobs[i] = Job(problems[repr(overrides)], own)
        except InputError as error:
            refused[i] = error
    if not jobs:
        raise refused[0]
    methods = {job.options.name for job in jobs.values()}
    if "ga" not in methods and any(key.startswith("ga.") for key in vary):
        raise InputError("The GA's parameters are varied, but the method is not ga. Choose it.")
    runs = dict(zip(jobs, run_jobs(list(jobs.values()), workers), strict=True))
    runs |= {i: failed_run(options.name, options.seed, error) for i, error in refused.items()}
    first = next(iter(jobs.values())).problem
    return Sweep(first, vary, [{"values": cell} | runs[i] for i, cell in enumerate(cells)])
