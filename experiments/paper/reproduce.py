"""Tables 2 and 3 of Lin (2021), recomputed and set beside the printed values."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from cordon.display.summary import Summary
from cordon.display.tables import Row, Table
from cordon.experiments.paper import discrepancies
from cordon.experiments.runner import Job, run_jobs
from cordon.methods.options import Options
from cordon.models.data.problem import Problem
from cordon.readers.scenario import load
from cordon.support.errors import RunError
from cordon.support.workers import Workers

COLUMNS = {
    "ga": ("GA", "g"),
    "equation_4": ("equation (4)", ".3f"),
    "paper_delay": ("paper delay", ".3f"),
    "queue_per_checkpoint": ("queue per checkpoint", ".3f"),
    "with_queue_per_checkpoint": ("queue per checkpoint as delay", ".4f"),
    "with_power_4": ("BPR power 4", ".4f"),
    "frank_wolfe_gap": ("Frank-Wolfe gap", ".0e"),
}
SERVICE_RATES = (2, 3, 4, 5)
PRINTED_TABLE_3 = {
    0.6: (11, 8, 6, 5),
    0.8: (14, 10, 8, 6),
    1.0: (18, 12, 9, 7),
    1.2: (21, 14, 11, 9),
    1.4: (24, 16, 13, 10),
}


@dataclass(frozen=True, eq=False, repr=False)
class Reproduction(Summary):
    kind = "reproduce"
    problem: Problem
    seed: int
    table2: Sequence[Row]
    table3: Sequence[Row]
    base_case: Row
    stopping_rule: Sequence[Row]

    def headline(self) -> str:
        held = sum(cell["paper"] == cell["optimum"] for cell in self.table3)
        verdict = "meets" if self.base_case["printed_design_feasible"] else "misses"
        return (
            f"Table 3 is the proved optimum in {held} of {len(self.table3)} cells. Table 2's "
            f"design costs {sum(discrepancies.DESIGN)}, the optimum is "
            f"{self.base_case['optimum']:g}, "
            f"and at the converged equilibrium that design {verdict} the wait limit."
        )

    def tables(self) -> list[Table]:
        def part(*keys: str) -> list[Row]:
            return [{key: row[key] for key in ("link", *keys)} for row in self.table2]

        printed = (
            "checkpoints",
            "paper_inflow",
            "paper_delay",
            "equation_4",
            "queue_per_checkpoint",
        )
        converged = ("inflow", "wait", "with_queue_per_checkpoint", "with_power_4")
        tables = {
            "Table 2 as printed, and two formulas at its inflows (min)": part(*printed),
            "Table 2's design at the converged equilibrium, and two variants": part(*converged),
            "Table 3": self.table3,
            "Designs of the printed cost under the paper's stopping rule": self.stopping_rule,
        }
        return [Table(title, rows, COLUMNS) for title, rows in tables.items()]

    def remarks(self) -> list[str]:
        base, cells = self.base_case, self.table3
        hits = {m: sum(c[m] == c["optimum"] for c in cells) for m in ("fixed_point", "ga")}
        return [
            f"Of {base['designs']:,} designs {base['feasible_designs']:,} are feasible and "
            f"{base['optimal_designs']} are optimal. Of those, "
            f"{','.join(map(str, base['best_design']))} has the shortest longest wait, "
            f"{base['best_max_wait']:.4f} min. With closures, {base['optimum_with_closures']:g} "
            "checkpoints suffice.",
            f"The fixed-point loop is optimal in {hits['fixed_point']} of the cells, and the GA "
            f"with seed {self.seed} in {hits['ga']}.",
        ]

    def to_dict(self) -> dict[str, Any]:
        return {"seed": self.seed, "base_case": self.base_case, **self.datasets()}

    def datasets(self) -> dict[str, Sequence[Row]]:
        return {"table2": self.table2, "table3": self.table3, "stopping_rule": self.stopping_rule}


def variant(base: Problem, scale: float = 1.0, **values: float) -> Problem:
    cordon = base.required_cordon.with_values(**values)
    return replace(base, demand=base.demand.scaled(scale), cordon=cordon)


def reproduce(seed: int, workers: Workers) -> Reproduction:
    base = load("nguyen-dupuis")
    printed = [
        {"demand_scale": scale, "service_rate": rate, "paper": total}
        for scale, row in PRINTED_TABLE_3.items()
        for rate, total in zip(SERVICE_RATES, row, strict=True)
    ]
    cases = [variant(base, c["demand_scale"], service_rate=c["service_rate"]) for c in printed]
    jobs = []
    for case in cases:
        closable = variant(case, min_checkpoints=0)
        jobs += [Job(case, Options(all_optimal=True)), Job(closable, Options())]
        jobs += [Job(case, Options("fixed-point")), Job(case, Options("ga", seed=seed))]
    runs = run_jobs(jobs, workers)
    for run in runs:
        if run["error"] or (run["method"] == "exact" and run["status"] != "optimal"):
            raise RunError(f"A cell of Table 3 was not proved: {run['error'] or run['notes']}")
    table3 = []
    for index, cell in enumerate(printed):
        exact, closures, loop, ga = runs[4 * index : 4 * index + 4]
        found = {"optimum": exact["cost"], "optimal_designs": len(exact["optimal_designs"])}
        others = {"optimum_with_closures": closures["cost"], "fixed_point": loop["cost"]}
        table3.append(cell | found | others | {"ga": ga["cost"]})
    doubtful = [
        (c, case) for c, case in zip(table3, cases, strict=True) if c["paper"] < c["optimum"]
    ]
    stopping_rule = discrepancies.stopping_rule(base, doubtful)
    base_case = discrepancies.base_case(base)
    return Reproduction(base, seed, discrepancies.table2(base), table3, base_case, stopping_rule)
