"""The true waits of one design, feasible or not."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from cordon.display.summary import Summary
from cordon.display.tables import Row, Table, amount
from cordon.questions.traffic import Traffic
from cordon.solvers.equilibrium.base import Equilibrium, NoRouteError
from cordon.solvers.equilibrium.costs import with_queues
from cordon.solvers.judging.crossing import least_crossings
from cordon.solvers.judging.evaluator import Evaluator
from cordon.support.errors import listing
from cordon.support.values import Design, Floats

KNEE_FACTORS = (1.0, 4.0, 20.0, 200.0, 5000.0)


@dataclass(frozen=True, eq=False, repr=False)
class Evaluation(Traffic, Summary):
    """`reasons` says in words what is wrong with the design.

    Unless `proved`, the equilibrium was too inexact to be sure of `feasible`, either way.
    """

    kind = "evaluate"
    feasible: bool
    cost: float
    reasons: tuple[str, ...]
    equilibrium_gap: float | None
    converged: bool
    seconds: float
    proved: bool = True

    def headline(self) -> str:
        if self.feasible and not self.proved:
            return (
                f"Not shown to be feasible: the design costs {amount(self.cost)}, and its waits "
                "meet their limits only at an equilibrium too inexact to be sure."
            )
        if self.feasible:
            return (
                f"Feasible: the design costs {amount(self.cost)}, and every wait meets its limit."
            )
        word = "Infeasible" if self.proved else "Not shown to be feasible"
        return f"{word}: {'; '.join(self.reasons)}. The design costs {amount(self.cost)}."

    def tables(self) -> list[Table]:
        return [self.entry_table()]

    def remarks(self) -> list[str]:
        if self.equilibrium_gap is None:
            return []
        warning = "" if self.converged else " It did NOT converge."
        return [f"The equilibrium has a relative gap of {self.equilibrium_gap:.1e}.{warning}"]

    def to_dict(self) -> dict[str, Any]:
        keys = ("feasible", "cost", "equilibrium_gap", "converged", "seconds", "proved")
        rest = {"entries": self.entry_rows(), "reasons": list(self.reasons)}
        return {key: getattr(self, key) for key in keys} | rest

    def datasets(self) -> dict[str, Sequence[Row]]:
        return {"entries": self.entry_rows(), "links": self.links}


def evaluate_design(evaluator: Evaluator, counts: Iterable[float]) -> Evaluation:
    problem, cordon = evaluator.problem, evaluator.cordon
    design = cordon.check(counts)
    broken = problem.broken_rules(design)
    try:
        first, sure = evaluator.settle(design)
        state, trouble, overflows = _true_equilibrium(evaluator, design, first)
    except NoRouteError:
        state, trouble, overflows = None, "its closed links leave some trips without a route", True
    reasons = [*broken, *filter(None, [trouble])]
    if state is not None:
        reasons += _complaints(evaluator, design, state)
        if sure == "open" and evaluator.strict:
            state = replace(state, converged=False)
        if not state.converged and evaluator.strict:
            reasons.append("its equilibrium did not converge")
    # The verdict is that of the first equilibrium. The later ones only find the true waits.
    proved = bool(broken) or overflows or sure == "proved" or (sure == "close" and not reasons)
    return Evaluation(
        problem,
        design,
        None if state is None else state.flow,
        feasible=not reasons,
        cost=cordon.cost(design),
        reasons=tuple(reasons),
        equilibrium_gap=None if state is None else state.gap,
        converged=state is None or state.converged,
        seconds=evaluator.record.seconds,
        proved=proved,
    )


def _complaints(evaluator: Evaluator, design: Design, state: Equilibrium) -> list[str]:
    links = zip(
        evaluator.cordon, state.flow[evaluator.problem.entry_positions], design, strict=True
    )
    return [
        f"entry link {entry.link} {standard.complaint(entry.queue(inflow, count))}"
        for entry, inflow, count in links
        for standard in (entry.failed(inflow, count) if count else ())
    ]


def _true_equilibrium(
    evaluator: Evaluator, design: Design, state: Equilibrium
) -> tuple[Equilibrium | None, str, bool]:
    """The equilibrium with true waits, or why there is none and whether that is proved.

    The straight continuation of W is moved further out until no inflow lies on it.
    """
    problem, roads = evaluator.problem, evaluator.precise.roads
    for factor in KNEE_FACTORS:
        costs = with_queues(roads, problem, design, factor)
        state = state if factor == 1 else evaluator.equilibrium(costs)
        beyond = np.isin(
            problem.entry_positions, costs.queue_link[state.flow[costs.queue_link] > costs.knee]
        )
        if not beyond.any():
            # Only a loose solver can find the design overloaded once, and then within its limits.
            wavers = factor > 1 and not _complaints(evaluator, design, state)
            return (
                state,
                "the equilibrium is too loose to keep the waits in limits" if wavers else "",
                False,
            )
        waits = np.where(beyond, state.time[problem.entry_positions], 0.0)
        for weights in (np.ones(len(design)), beyond.astype(float), waits / waits.max()):
            if reason := _overflow(evaluator, design, weights):
                return None, reason, True
    links = listing(np.array(evaluator.cordon.links, object)[beyond])
    trouble = f"the wait on entry link {links} is over {factor:,.0f} times too long, if finite"
    return None, trouble, False


def _overflow(evaluator: Evaluator, design: Design, weights: Floats) -> str:
    """Why no steady state exists, if the weighted entry links show it."""
    cordon, staffed = evaluator.cordon, np.array(design) > 0
    service = np.array([entry.service(count) for entry, count in zip(cordon, design, strict=True)])
    must_cross = least_crossings(evaluator.precise, np.where(staffed, weights, np.inf))
    if must_cross == 0 or must_cross < weights @ service:
        return ""
    links = listing(np.array(cordon.links, object)[staffed & (weights > 0)])
    if not np.isin(weights, (0, 1)).all():
        return f"there is no steady state, as entry links {links} cannot serve all who need them"
    return (
        f"there is no steady state, as {must_cross:,.0f} veh/h must enter by link {links}, where "
        f"the checkpoints serve {weights @ service:,.0f}"
    )
