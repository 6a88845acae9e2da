"""Is a given design feasible, and how far from the optimum?"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from cordon.display.summary import Summary
from cordon.display.tables import Row, Table, amount
from cordon.models.data.problem import Problem
from cordon.questions.evaluate import Evaluation, evaluate_design
from cordon.questions.methods import Options
from cordon.questions.result import Result
from cordon.questions.solve import solve
from cordon.solvers.judging.record import Progress, Record


@dataclass(frozen=True, eq=False, repr=False)
class Verification(Summary):
    """`evaluation` judges the given design, and `best` is the search for the optimum."""

    kind = "verify"
    problem: Problem
    evaluation: Evaluation
    best: Result

    @property
    def feasible(self) -> bool:
        return self.evaluation.feasible

    @property
    def optimum(self) -> float | None:
        return self.best.cost if self.best.status == "optimal" else None

    @property
    def optimal(self) -> bool | None:
        """Whether the given design is optimal; None if the search ended before that was known."""
        cost, best = self.evaluation.cost, self.best.cost
        if (not self.feasible and self.evaluation.proved) or (best is not None and best < cost):
            return False
        return True if self.feasible and self.best.lower_bound == cost else None

    @property
    def excess(self) -> float | None:
        """The most by which a feasible design can cost more than the optimum."""
        bound = self.best.lower_bound
        return self.evaluation.cost - bound if self.feasible and bound is not None else None

    def headline(self) -> str:
        cost, bound = amount(self.evaluation.cost), amount(self.best.lower_bound)
        if not self.feasible:
            return self.evaluation.headline()
        if self.optimal:
            return f"Feasible and optimal: it is proved that no design costs less than its {cost}."
        if self.optimum is not None:
            return f"Feasible, but not optimal: it costs {cost}, and the optimum is {bound}."
        return f"Feasible. Its cost of {cost} is at most {amount(self.excess)} above the optimum."

    def tables(self) -> list[Table]:
        best = [] if self.optimal or self.best.design == self.evaluation.design else [self.best]
        return [
            self.evaluation.entry_table()._replace(title="The given design"),
            *(each.entry_table()._replace(title="The best design found") for each in best),
        ]

    def remarks(self) -> list[str]:
        return [self.best.headline(), *self.best.remarks()]

    def to_dict(self) -> dict[str, Any]:
        excess, bound = self.excess, self.best.lower_bound
        gap = None if excess is None or (excess and not bound) else excess / (bound or 1)
        return self.evaluation.to_dict() | {
            "optimal": self.optimal,
            "optimum": self.optimum,
            "lower_bound": bound,
            "excess": excess,
            "gap": gap,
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
    evaluation = evaluate_design(options.evaluator(problem, Record()), design)
    given = evaluation.design or ()
    best = solve(problem, options, on_progress, prime=lambda evaluator: evaluator(given))
    return Verification(problem, evaluation, best)
