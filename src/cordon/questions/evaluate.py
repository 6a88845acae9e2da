"""The true waits of one design, feasible or not."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from cordon.display.tables import Row, Table, amount
from cordon.results.explained import ExplainedTraffic
from cordon.results.words import approximations, only_wait_limits
from cordon.solvers.judging.evaluator import Evaluator
from cordon.solvers.judging.traffic import traffic_of
from cordon.solvers.judging.true_waits import true_state


@dataclass(frozen=True, eq=False, repr=False)
class Evaluation(ExplainedTraffic):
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
    objective: float | None = None

    def headline(self) -> str:
        if self.feasible and not self.proved:
            return (
                f"Not shown to be feasible: the design costs {amount(self.cost)}, and its waits "
                "meet their limits only at an equilibrium too inexact to be sure."
            )
        if self.feasible:
            meets = "wait meets its limit" if only_wait_limits(self.problem) else "standard is met"
            worth = ""
            if self.objective is not None and not self.problem.criterion.from_counts:
                worth = f" It has {self.problem.criterion.in_words(self.objective)}."
            return f"Feasible: the design costs {amount(self.cost)}, and every {meets}.{worth}"
        word = "Infeasible" if self.proved else "Not shown to be feasible"
        return f"{word}: {'; '.join(self.reasons)}. The design costs {amount(self.cost)}."

    def tables(self) -> list[Table]:
        return [self.entry_table(), *self.period_tables()]

    def remarks(self) -> list[str]:
        if self.equilibrium_gap is None:
            return self.findings()
        warning = "" if self.converged else " It did NOT converge."
        quality = f"The equilibrium has a relative gap of {self.equilibrium_gap:.1e}.{warning}"
        return [*self.findings(), *approximations(self.problem), quality]

    def to_dict(self) -> dict[str, Any]:
        keys = (
            "feasible",
            "cost",
            "equilibrium_gap",
            "converged",
            "seconds",
            "proved",
            "objective",
        )
        rest = {"entries": self.entry_rows(), "periods": self.period_rows()}
        rest |= self.explained_data()
        return {key: getattr(self, key) for key in keys} | rest | {"reasons": list(self.reasons)}

    def datasets(self) -> dict[str, Sequence[Row]]:
        return self.explained_datasets()


def evaluate_design(evaluator: Evaluator, counts: Iterable[float]) -> Evaluation:
    problem, design = evaluator.problem, evaluator.cordon.check(counts)
    periods = [true_state(evaluator, design, period) for period in range(len(evaluator.periods))]
    reasons = problem.broken_rules(design)
    refuted = bool(reasons) or any(each.proved and each.reasons for each in periods)
    prefixes = [f"in period {name}, " for name in problem.periods] or [""]
    for prefix, each in zip(prefixes, periods, strict=True):
        reasons += [prefix + reason for reason in each.reasons]
    states = [each.state for each in periods if each.state]
    flows = [each.state.flow if each.state else None for each in periods]
    traffic = traffic_of(problem, design, flows)
    measurable = not reasons or problem.criterion.is_linear
    return Evaluation(
        **vars(traffic),
        feasible=not reasons,
        cost=evaluator.cordon.cost(design),
        reasons=tuple(reasons),
        equilibrium_gap=max((state.gap for state in states), default=None),
        converged=all(state.converged for state in states),
        seconds=evaluator.record.seconds,
        proved=refuted if reasons else all(each.proved for each in periods),
        objective=traffic.objective_value if measurable else None,
    )
