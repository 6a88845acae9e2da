"""Methods side by side, against the proved optimum."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from statistics import NormalDist, fmean, median, stdev
from typing import Any

from cordon.display.summary import Summary
from cordon.display.tables import Row, Table, amount
from cordon.experiments.comparison.conditions import conditions, protocol_in_words
from cordon.experiments.library.best_known import faults, records
from cordon.experiments.runner import RunData, release_remarks
from cordon.models.data.problem import Problem

USUAL_METHODS = ("exact", "local-search", "fixed-point", "ga")
EFFORTS = ("evaluations", "seconds", "evaluations_to_optimum", "seconds_to_optimum")
RUN_KEYS = (
    "method", "seed", "status", "cost", "design", "feasible_at_precise", "gap", "success",
    "evaluations", "seconds", "evaluations_to_optimum", "seconds_to_optimum", "stopped", "error",
    "objective", "gap_to", "start",
)  # fmt: skip


def wilson_interval(successes: float, trials: int) -> tuple[float, float]:
    """A 95% confidence interval for a rate. It stays sensible at 0% and 100%."""
    z = NormalDist().inv_cdf(0.975)
    centre = successes + z * z / 2
    half = z * math.sqrt(successes * (trials - successes) / trials + z * z / 4)
    return max((centre - half) / (trials + z * z), 0.0), min(
        (centre + half) / (trials + z * z), 1.0
    )


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Summary):
    """`optimum` is None unless it is proved. A run's `gap` is (objective − bound) / bound.

    Its `gap_to` says whether that bound is the "optimum", or only a "bound". `findings` are records
    for the library, and bounds of ours that a run has refuted.
    """

    kind = "compare"
    problem: Problem
    equilibrium: str
    status: str
    optimum: float | None
    lower_bound: float | None
    runs: Sequence[RunData]
    reference: RunData | None = None  # the run of `exact` behind the bound, if not among `runs`
    instance: str | None = None  # of the library, if the bound was taken from there
    best_known: float | None = None
    findings: tuple[str, ...] = ()
    protocol: Mapping[str, Any] = field(default_factory=dict)  # seeds, budget and settings

    @property
    def failed(self) -> bool:
        return bool(faults(self.findings)) or any(run["error"] for run in self.all_runs)

    @property
    def all_runs(self) -> list[RunData]:
        return [*self.runs, self.reference] if self.reference else list(self.runs)

    @property
    def methods(self) -> list[dict[str, Any]]:
        """One row of statistics for each method."""
        return [statistics(runs) for runs in by_method(self.runs).values()]

    def headline(self) -> str:
        name = self.problem.name
        if wrong := faults(self.findings):
            return wrong
        if self.status == "infeasible":
            return f"{name}: it is proved that no design is feasible."
        if self.optimum is None:
            bound = amount(self.lower_bound)
            return f"{name}: the optimum is not proved, so gaps are to the bound, {bound}."
        hits = ", ".join(f"{row['method']} {hits_in_words(row)}" for row in self.methods)
        return f"{name}: the optimum is {amount(self.optimum)}. Runs that reach it: {hits}."

    def tables(self) -> list[Table]:
        quality, efforts = [], []
        best = "best_cost" if self.problem.criterion.from_counts else "best_objective"
        failed = ["failed_runs"] if any(run["error"] for run in self.runs) else []
        for row in self.methods:
            low, high = row["success_low"], row["success_high"]
            interval = {"95% interval": None if low is None else f"{low:.0%} to {high:.0%}"}
            keys = ("method", "runs", *failed, "feasible_runs", best, "mean_gap", "success_rate")
            quality.append({key: row[key] for key in keys} | interval)
            efforts.append({key: row[key] for key in ("method", *EFFORTS)})
        unproved = {"mean_gap": ("mean gap to the bound", ".1%")} if self.optimum is None else {}
        return [
            Table("Quality", quality, unproved, "The interval is Wilson's, for the success rate."),
            Table("Effort (medians)", efforts),
            *([conditions(by_method(self.runs), [self.protocol])] if self.protocol else []),
        ]

    def protocol_in_words(self) -> str:
        return protocol_in_words(self.protocol) if self.protocol else ""

    def remarks(self) -> list[str]:
        remarks = records(self.findings)
        if self.instance and self.optimum is None and not faults(self.findings):
            remarks.append(f"The best design known has the objective {amount(self.best_known)}.")
        remarks += filter(None, [self.protocol_in_words(), self.tables()[-1].note])
        return remarks + run_remarks(self.all_runs, self.runs, self.equilibrium)

    def to_dict(self) -> dict[str, Any]:
        keys = ("optimum", "lower_bound", "status", "equilibrium", "instance", "best_known")
        return {key: getattr(self, key) for key in keys} | {
            "name": self.problem.name,
            "findings": list(self.findings),
            "protocol": dict(self.protocol),
            "methods": self.methods,
            "runs": list(self.runs),
        }

    def datasets(self) -> dict[str, Sequence[Row]]:
        runs = [{key: run[key] for key in RUN_KEYS} for run in self.runs]
        return {"methods": self.methods, "runs": runs}


def by_method(runs: Iterable[RunData]) -> dict[str, list[RunData]]:
    groups: dict[str, list[RunData]] = {}
    for run in runs:
        groups.setdefault(run["method"], []).append(run)
    return groups


def hits_in_words(row: Row) -> str:
    finished, failed = row["runs"] - row["failed_runs"], row["failed_runs"]
    if not finished:
        return "FAILED in every run"
    return f"{row['successes']} of {finished}" + (f" (and {failed} FAILED)" if failed else "")


def run_remarks(everything: Sequence[RunData], runs: Sequence[RunData], solver: str) -> list[str]:
    """Failures, each traceback once, and what stopped the `runs` of the methods."""
    remarks = []
    for method, own in by_method(run for run in everything if run["error"]).items():
        for trace, count in Counter(r.get("traceback") or r["error"] for r in own).items():
            run = next(r for r in own if trace in (r.get("traceback"), r["error"]))
            alike = f" ({count} runs failed so, and no statistic counts them)" if count > 1 else ""
            where = f" on {run['instance']}" if "instance" in run else ""
            remarks.append(f"{method}, seed {run['seed']}{where}, failed: {run['error']}{alike}")
            remarks += trace.splitlines() if trace != run["error"] else []
    stops = Counter(run["stopped"] for run in runs if run["stopped"])
    remarks += [f"{count} runs were stopped by the {cause}." for cause, count in stops.items()]
    if solver == "msa":
        wrong = sum(r["cost"] is not None and not r["feasible_at_precise"] for r in runs)
        remarks.append(
            f"The runs used msa. At the precise equilibrium {wrong} of their designs are "
            "infeasible; those count as failures."
        )
    return remarks + release_remarks(everything)


def effort(run: RunData) -> int:
    """The equilibria that a run solved until it reached the optimum, or else ended."""
    return int(run["evaluations_to_optimum" if run["success"] else "evaluations"])


def statistics(everything: Sequence[RunData]) -> dict[str, Any]:
    """Of one method's runs. One that ended in an error says nothing of the method's quality."""
    runs = [run for run in everything if not run["error"]]

    def known(key: str) -> list[Any]:
        return [run[key] for run in runs if run[key] is not None]

    feasible, gaps = [run for run in runs if run["feasible_at_precise"]], known("gap")
    successes = sum(known("success")) if known("success") else None
    interval = (
        None if successes is None or len(runs) == 1 else wilson_interval(successes, len(runs))
    )
    spent = sum(map(effort, runs))
    return {
        "method": everything[0]["method"],
        "runs": len(everything),
        "failed_runs": len(everything) - len(runs),
        "feasible_runs": len(feasible),
        "best_cost": min((run["cost"] for run in feasible), default=None),
        "best_objective": min((run["objective_at_precise"] for run in feasible), default=None),
        "gap_to": everything[0]["gap_to"],
        "mean_gap": fmean(gaps) if gaps else None,
        "gap_deviation": stdev(gaps) if len(gaps) > 1 else None,
        "worst_gap": max(gaps, default=None),
        "successes": successes,
        "success_rate": None if successes is None else successes / len(runs),
        "success_low": interval and interval[0],
        "success_high": interval and interval[1],
        "expected_evaluations": spent / successes if successes else None,
    } | {key: median(known(key)) if known(key) else None for key in EFFORTS}
