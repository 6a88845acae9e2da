"""What a method found, and what it proved."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from cordon.display.summary import Summary
from cordon.display.tables import Row, Table, amount
from cordon.heuristics.genetic import Generation
from cordon.questions.traffic import Traffic
from cordon.solvers.fixed_point import Round
from cordon.solvers.judging.evaluator import Verdict
from cordon.solvers.judging.record import Progress, relative_gap

Status = Literal["optimal", "feasible", "infeasible", "unknown"]
PLAIN_KEYS = (
    "status", "method", "cost", "lower_bound", "gap", "max_wait", "equilibrium", "equilibrium_gap",
    "evaluations", "nodes", "seconds", "seed", "stopped",
)  # fmt: skip


@dataclass(frozen=True, eq=False, repr=False)
class Result(Traffic, Summary):
    """`status` is "optimal" or "infeasible" only with a proof. What is not known is None.

    `stopped` says what ended the search early: "time limit", "gap target" or "interrupt".
    `optimal_designs` lists all of them, shortest longest wait first, if they were asked for.
    """

    kind = "solve"
    status: Status
    method: str
    cost: float | None
    lower_bound: float | None
    equilibrium: str
    equilibrium_gap: float | None
    evaluations: int
    nodes: int
    seconds: float
    seed: int
    stopped: str | None
    notes: tuple[str, ...]
    history: tuple[Progress, ...]
    optimal_designs: tuple[Verdict, ...] | None
    trace: tuple[Round, ...]
    generations: tuple[Generation, ...]

    @property
    def gap(self) -> float | None:
        """(cost − lower_bound) / cost."""
        return relative_gap(self.cost, self.lower_bound)

    def headline(self) -> str:
        name, cost, bound = self.problem.name, amount(self.cost), amount(self.lower_bound)
        if self.status == "optimal":
            return (
                f"{name}: optimal at cost {cost}. It is proved that no cheaper design is feasible."
            )
        if self.status == "infeasible":
            return f"{name}: infeasible. It is proved that no allowed design meets the wait limits."
        proved = "Nothing is proved about the optimum."
        if self.lower_bound is not None:
            gap = "" if self.gap is None else f", a gap of {self.gap:.1%}"
            proved = f"It is proved that none costs less than {bound}{gap}."
        if self.status == "feasible" and self.equilibrium == "msa" and self.lower_bound is None:
            return f"{name}: a design at cost {cost}, which passes at the msa equilibrium. {proved}"
        if self.status == "feasible":
            return f"{name}: a feasible design at cost {cost}. {proved}"
        return f"{name}: no feasible design was found, though one may exist. {proved}"

    def tables(self) -> list[Table]:
        keys = ("source", "design", "cost", "feasible")
        trace = [{"round": row["round"]} | {key: row[key] for key in keys} for row in self._trace()]
        return [
            self.entry_table(),
            Table("Optimal designs", self._ties() or []),
            Table("Rounds of the loop", trace),
        ]

    def remarks(self) -> list[str]:
        work = f"Method {self.method}: {self.evaluations:,} equilibria in {self.seconds:.2f} s"
        if self.equilibrium_gap is not None:
            work += f"; {self.equilibrium} equilibrium at a gap of {self.equilibrium_gap:.0e}"
        stopped = [f"Stopped early by the {self.stopped}."] if self.stopped else []
        return [*self.notes, *stopped, f"{work}."]

    def to_dict(self) -> dict[str, Any]:
        return {key: getattr(self, key) for key in PLAIN_KEYS} | {
            "design": self.design and list(self.design),
            "entries": self.entry_rows(),
            "notes": list(self.notes),
            "optimal_designs": self._ties(),
            "history": [step._asdict() for step in self.history],
            "trace": self._trace(),
            "generations": [generation._asdict() for generation in self.generations],
        }

    def datasets(self) -> dict[str, Sequence[Row]]:
        data = self.to_dict()
        names = ("entries", "history", "trace", "generations", "optimal_designs")
        return {name: data[name] or [] for name in names} | {"links": self.links}

    def _trace(self) -> list[Row]:
        return [{"round": n, **turn._asdict()} for n, turn in enumerate(self.trace, start=1)]

    def _ties(self) -> list[Row] | None:
        if self.optimal_designs is None:
            return None
        ties = self.optimal_designs
        return [{"design": list(tie.design), "max_wait": max(tie.waits or [0])} for tie in ties]
