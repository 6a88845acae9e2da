"""Where the paper's numbers differ from its equations, and what might explain that."""

import itertools
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from cordon.display.tables import Row
from cordon.methods.options import Options
from cordon.models.costs import with_queues, with_tolls
from cordon.models.data.problem import Problem
from cordon.models.queueing import mean_wait, queue_length
from cordon.questions.evaluate import evaluate_design
from cordon.questions.solve import solve
from cordon.solvers.equilibrium.msa import MsaSettings
from cordon.solvers.exact.enumeration import designs_by_cost
from cordon.solvers.judging.evaluator import Evaluator
from cordon.support.values import Design

# Table 2 as printed.
DESIGN = (9, 3, 1, 5)
INFLOWS = (1028, 293, 101, 578)
DELAYS = (1.846, 0.977, 4.474, 4.780)
# The paper does not say when its Frank-Wolfe stops, so a range is tried.
FRANK_WOLFE_GAPS = (1e-2, 1e-3, 1e-4)
NEAREST = 20  # of the designs of a printed cost, those nearest to feasible are tried


def table2(base: Problem) -> list[Row]:
    converged = evaluate_design(Evaluator(base), DESIGN).entries
    steeper = replace(base, network=replace(base.network, beta=np.full_like(base.network.beta, 4)))
    power_4 = evaluate_design(Evaluator(steeper), DESIGN).entries
    other_delays = _queue_per_checkpoint_at_equilibrium(base)
    return [
        {
            "link": entry.link,
            "checkpoints": count,
            "paper_inflow": INFLOWS[i],
            "paper_delay": DELAYS[i],
            "equation_4": mean_wait(INFLOWS[i], count, entry.service_rate),
            "queue_per_checkpoint": queue_length(INFLOWS[i], count, entry.service_rate) / count,
            "inflow": converged[i].inflow,
            "wait": converged[i].wait,
            "with_queue_per_checkpoint": other_delays[i],
            "with_power_4": power_4[i].wait,
        }
        for i, (entry, count) in enumerate(zip(base.required_cordon, DESIGN, strict=True))
    ]


def _queue_per_checkpoint_at_equilibrium(base: Problem) -> list[float]:
    """The delays if drivers answer to (1) over c_i. A toll makes up what the wait lacks."""
    solver, links = Evaluator(base).precise, base.entry_positions
    queues = with_queues(solver.roads, base, DESIGN, knee_factor=20.0)
    tolls = np.zeros(len(DESIGN))
    for _ in range(200):
        inflows = solver.solve(with_tolls(queues, links, tolls), 1e-12).flow[links]
        states = list(zip(inflows, DESIGN, queues.service_rate, strict=True))
        delays = np.array([queue_length(*state) for state in states]) / DESIGN
        missing = delays - [mean_wait(*state) for state in states] - tolls
        if np.abs(missing).max() < 1e-7:
            return [float(delay) for delay in delays]
        tolls += 0.5 * missing
    raise RuntimeError("The equilibrium with queue length as the delay did not converge.")


def base_case(base: Problem) -> Row:
    evaluator = Evaluator(base)
    verdicts = [evaluator(design) for design in designs_by_cost(evaluator.cordon)]
    feasible = sorted((v for v in verdicts if v.feasible), key=lambda verdict: verdict.rank)
    closures = solve(base.with_cordon(evaluator.cordon.with_values(min_checkpoints=0)), Options())
    return {
        "designs": len(verdicts),
        "feasible_designs": len(feasible),
        "optimum": feasible[0].cost,
        "optimal_designs": sum(verdict.cost == feasible[0].cost for verdict in feasible),
        "best_design": feasible[0].design,
        "best_max_wait": max(feasible[0].waits or ()),
        "printed_design_feasible": evaluator(DESIGN).feasible,
        "optimum_with_closures": closures.cost,
        "design_with_closures": closures.design,
    }


def stopping_rule(base: Problem, cells: Sequence[tuple[Row, Problem]]) -> list[Row]:
    """Whether (16) at ε = 0.01 accepts Table 2's design, or any of a cost below the optimum."""
    rows = list(_under_msa("Table 2's design", base, [DESIGN]))
    for cell, case in cells:
        counts = itertools.product(*(entry.counts for entry in case.required_cordon))
        judge = Evaluator(case)
        designs = [design for design in counts if sum(design) == cell["paper"]]
        designs = sorted(designs, key=lambda design: judge(design).violation)[:NEAREST]
        name = f"{cell['paper']} at {cell['demand_scale']:.0%}, μ = {cell['service_rate']}"
        rows += _under_msa(name, case, designs)
    return rows


def _under_msa(name: str, case: Problem, designs: Sequence[Design]) -> Iterable[Row]:
    for gap in FRANK_WOLFE_GAPS:
        evaluator = Evaluator(case, "msa", msa=MsaSettings(frank_wolfe_gap=gap))
        nearest = min(designs, key=lambda design: evaluator(design).violation)
        shown = evaluate_design(evaluator, nearest)
        yield {
            "case": name,
            "frank_wolfe_gap": gap,
            "designs": len(designs),
            "accepted": sum(evaluator(design).feasible for design in designs),
            "nearest": nearest,
            "max_wait": shown.max_wait,
            "equilibrium_gap": shown.equilibrium_gap,
        }
