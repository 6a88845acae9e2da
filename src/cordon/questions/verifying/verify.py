"""Is a given design feasible, and how far from the optimum?"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

from cordon.display.summary import Summary
from cordon.display.tables import Row, Table, amount
from cordon.methods.options import Options
from cordon.models.data.problem import Problem
from cordon.questions.evaluate import Evaluation, evaluate_design
from cordon.questions.solve import solve
from cordon.results.result import Result
from cordon.solvers.judging.record import Progress, Record


@dataclass(frozen=True, eq=False, repr=False)
class Verification(Summary):
    """`evaluation` judges the given design, and `best` is the search for the optimum."""

    kind = "verify"
    problem: Problem
    evaluation: Evaluation
    best: Result
    findings: tuple[str, ...] = ()  # a record for the library, or a bound of it that is refuted

    @property
    def feasible(self) -> bool:
        return self.evaluation.feasible

    @property
    def optimum(self) -> float | None:
        return self.best.objective if self.best.status == "optimal" else None

    @property
    def optimal(self) -> bool | None:
        """Whether the given design is optimal; None if the search ended before that was known."""
        value, best, bound = self.evaluation.objective, self.best.objective, self.best.lower_bound
        if not self.feasible and self.evaluation.proved:
            return False
        if value is None:
            return None
        tied = value - self.problem.objective.tolerance(value)
        if best is not None and best < tied:
            return False
        same = self.best.status == "optimal" and self.best.design == self.evaluation.design
        return True if self.feasible and (same or (bound is not None and bound >= tied)) else None

    @property
    def excess(self) -> float | None:
        """The most by which a feasible design's objective can exceed the optimum."""
        value, bound = self.evaluation.objective, self.best.lower_bound
        if not self.feasible or value is None or bound is None:
            return None
        return max(value - bound, 0.0)

    @property
    def gap(self) -> float | None:
        """The excess, as a share of the bound."""
        excess, bound = self.excess, self.best.lower_bound
        return None if excess is None or (excess and not bound) else excess / abs(bound or 1)

    def headline(self) -> str:
        return " ".join([*self.findings, self._answer()])

    def _answer(self) -> str:
        value, cost = self.evaluation.objective, amount(self.evaluation.cost)
        if not self.feasible or value is None:
            return self.evaluation.headline()
        if not self.problem.criterion.from_counts:
            has = f"it has {self.problem.criterion.in_words(value)}"
            if self.optimal:
                return f"Feasible and optimal: {has}."
            if self.optimal is False:
                return f"Feasible, but not optimal: {has}, against {self.best.objective:,.6g}."
            return f"Feasible, and not known to be optimal: {has}."
        if self.optimal:
            return f"Feasible and optimal: it is proved that no design costs less than its {cost}."
        if self.optimum is not None:
            optimum = amount(self.optimum)
            return f"Feasible, but not optimal: it costs {cost}, and the optimum is {optimum}."
        return f"Feasible. Its cost of {cost} is at most {amount(self.excess)} above the optimum."

    def explained(self) -> Self:
        return replace(self, evaluation=self.evaluation.explained())

    def alerts(self) -> list[str]:
        return self.evaluation.alerts()

    def tables(self) -> list[Table]:
        best = [] if self.optimal or self.best.design == self.evaluation.design else [self.best]
        return [
            self.evaluation.entry_table()._replace(title="The given design"),
            *(each.entry_table()._replace(title="The best design found") for each in best),
        ]

    def remarks(self) -> list[str]:
        return [self.best.headline(), *self.best.remarks()]

    def to_dict(self) -> dict[str, Any]:
        return self.evaluation.to_dict() | {
            "optimal": self.optimal,
            "optimum": self.optimum,
            "lower_bound": self.best.lower_bound,
            "excess": self.excess,
            "gap": self.gap,
            "findings": list(self.findings),
            "best": self.best.to_dict(),
        }

    def datasets(self) -> dict[str, Sequence[Row]]:
        return self.evaluation.datasets() | {"best_entries": self.best.entry_rows()}


def verify(
    problem: Problem,
    design: Iterable[float],
    options: Options,
    on_progress: Callable[[Progress], None] | None = None,
) -> Verification:
    options.check(problem)
    evaluation = evaluate_design(options.evaluator(problem, Record()), design)
    if options.time_limit is not None:
        options = replace(options, time_limit=max(options.time_limit - evaluation.seconds, 1e-3))
    given = evaluation.design or ()
    best = solve(problem, options, on_progress, prime=lambda evaluator: evaluator(given))
    return Verification(problem, evaluation, best)
