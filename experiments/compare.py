"""Methods side by side, against the proved optimum."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import NormalDist, fmean, median
from typing import Any

from cordon.display.summary import Summary
from cordon.display.tables import Row, Table, amount
from cordon.experiments.runner import Job, RunData, release_remarks, run_jobs
from cordon.models.data.problem import Problem
from cordon.questions.methods import Heuristic, Options, proving_method
from cordon.support.crew import Workers
from cordon.support.errors import InputError
from cordon.support.limits import MAX_RUNS, check_size
from cordon.support.values import whole_number

USUAL_METHODS = ("exact", "local-search", "fixed-point", "ga")
EFFORTS = ("evaluations", "seconds", "evaluations_to_optimum", "seconds_to_optimum")
RUN_KEYS = (
    "method", "seed", "status", "cost", "design", "feasible_at_precise", "gap", "success",
    "evaluations", "seconds", "evaluations_to_optimum", "seconds_to_optimum", "stopped", "error",
    "objective",
)  # fmt: skip


def wilson_interval(successes: int, trials: int) -> tuple[float, float]:
    """A 95% confidence interval for a rate. It stays sensible at 0% and 100%."""
    z = NormalDist().inv_cdf(0.975)
    centre = successes + z * z / 2
    half = z * math.sqrt(successes * (trials - successes) / trials + z * z / 4)
    return max((centre - half) / (trials + z * z), 0.0), min(
        (centre + half) / (trials + z * z), 1.0
    )


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Summary):
    """`optimum` is None unless it is proved. A run's `gap` is (cost − bound) / bound."""

    kind = "compare"
    problem: Problem
    equilibrium: str
    status: str
    optimum: float | None
    lower_bound: float | None
    runs: Sequence[RunData]
    reference: RunData | None = None  # the run of `exact` behind the bound, if not among `runs`

    @property
    def failed(self) -> bool:
        return any(run["error"] for run in self._all_runs)

    @property
    def _all_runs(self) -> list[RunData]:
        return [*self.runs, self.reference] if self.reference else list(self.runs)

    @property
    def methods(self) -> list[dict[str, Any]]:
        """One row of statistics for each method."""
        names = dict.fromkeys(run["method"] for run in self.runs)
        return [_statistics([run for run in self.runs if run["method"] == name]) for name in names]

    def headline(self) -> str:
        name = self.problem.name
        if self.status == "infeasible":
            return f"{name}: it is proved that no design is feasible."
        if self.optimum is None:
            bound = amount(self.lower_bound)
            return f"{name}: the optimum is not proved, so gaps are to the bound, {bound}."
        hits = (f"{row['method']} {row['successes']} of {row['runs']}" for row in self.methods)
        return (
            f"{name}: the optimum is {amount(self.optimum)}. Runs that reach it: {', '.join(hits)}."
        )

    def tables(self) -> list[Table]:
        quality, effort = [], []
        best = "best_cost" if self.problem.objective.is_cost else "best_objective"
        for row in self.methods:
            low, high = row["success_low"], row["success_high"]
            interval = {"95% interval": None if low is None else f"{low:.0%} to {high:.0%}"}
            keys = ("method", "runs", "feasible_runs", best, "mean_gap", "success_rate")
            quality.append({key: row[key] for key in keys} | interval)
            effort.append({key: row[key] for key in ("method", *EFFORTS)})
        return [Table("Quality", quality), Table("Effort (medians)", effort)]

    def remarks(self) -> list[str]:
        remarks = [
            f"{r['method']}, seed {r['seed']}, failed: {r['error']}"
            for r in self._all_runs
            if r["error"]
        ]
        stops = Counter(run["stopped"] for run in self.runs if run["stopped"])
        remarks += [f"{count} runs were stopped by the {cause}." for cause, count in stops.items()]
        if self.equilibrium == "msa":
            wrong = sum(r["cost"] is not None and not r["feasible_at_precise"] for r in self.runs)
            remarks.append(
                f"The runs used msa. At the precise equilibrium {wrong} of their designs are "
                "infeasible; those count as failures."
            )
        return remarks + release_remarks(self._all_runs)

    def to_dict(self) -> dict[str, Any]:
        keys = ("optimum", "lower_bound", "status", "equilibrium", "methods")
        return {key: getattr(self, key) for key in keys} | {"runs": list(self.runs)}

    def datasets(self) -> dict[str, Sequence[Row]]:
        runs = [{key: run[key] for key in RUN_KEYS} for run in self.runs]
        return {"methods": self.methods, "runs": runs}


def compare(
    problem: Problem,
    methods: Sequence[str | Heuristic],
    seeds: int,
    options: Options,
    workers: Workers,
) -> Comparison:
    """The GA and users' functions run once for each of `seeds` seeds, from `options.seed` on."""
    seeds = whole_number(seeds, "The number of seeds", least=1)
    check_size(seeds, MAX_RUNS, "seeds")
    each = [replace(options, method=method) for method in dict.fromkeys(methods)]
    if len({one.name for one in each}) < len(each):
        raise InputError("Two methods have the same name. Give each function its own __name__.")
    jobs = []
    for one in each:
        one.check(problem)
        repeats = seeds if one.method == "ga" or callable(one.method) else 1
        jobs += [Job(problem, replace(one, seed=options.seed + n)) for n in range(repeats)]
    reference = Job(
        problem, replace(options, method=proving_method(problem), equilibrium="precise")
    )
    reference.options.check(problem)
    planned = jobs if reference in jobs else [*jobs, reference]
    runs = run_jobs(planned, workers)
    proof = runs[planned.index(reference)]
    optimum = proof["objective"] if proof["status"] == "optimal" else None
    judged = [_judged(run, optimum, proof["lower_bound"], problem) for run in runs[: len(jobs)]]
    known = (proof["status"], optimum, proof["lower_bound"])
    return Comparison(
        problem, options.equilibrium, *known, judged, None if reference in jobs else proof
    )


def _judged(run: RunData, optimum: float | None, bound: float | None, problem: Problem) -> RunData:
    def is_optimal(value: float | None) -> bool:
        if value is None or optimum is None:
            return False
        return value - optimum <= problem.objective.tolerance(optimum)

    cost = run["objective"] if run["feasible_at_precise"] else None
    success = None if optimum is None else is_optimal(cost)
    bound = bound if optimum is None else optimum
    reached: Row = next(
        (step for step in run["history"] if success and is_optimal(step["objective"])), {}
    )
    gap = None
    if cost is not None and bound is not None and (bound or cost == bound):
        gap = max(cost - bound, 0.0) / abs(bound) if bound else 0.0
    return {key: run.get(key) for key in (*RUN_KEYS, "history", "notes", "versions")} | {
        "gap": gap,
        "success": success,
        "evaluations_to_optimum": reached.get("evaluations"),
        "seconds_to_optimum": reached.get("seconds"),
    }


def _statistics(runs: Sequence[RunData]) -> dict[str, Any]:
    def known(key: str) -> list[Any]:
        return [run[key] for run in runs if run[key] is not None]

    feasible = [run for run in runs if run["feasible_at_precise"]]
    costs = [run["cost"] for run in feasible]
    successes = sum(known("success")) if known("success") else None
    interval = (
        None if successes is None or len(runs) == 1 else wilson_interval(successes, len(runs))
    )
    return {
        "method": runs[0]["method"],
        "runs": len(runs),
        "feasible_runs": len(costs),
        "best_cost": min(costs, default=None),
        "best_objective": min((run["objective"] for run in feasible), default=None),
        "mean_gap": fmean(known("gap")) if known("gap") else None,
        "successes": successes,
        "success_rate": None if successes is None else successes / len(runs),
        "success_low": interval and interval[0],
        "success_high": interval and interval[1],
    } | {key: median(known(key)) if known(key) else None for key in EFFORTS}
