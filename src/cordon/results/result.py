"""What a method found, and what it proved."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

from cordon.display.tables import Row, Table, amount, without_blank
from cordon.heuristics.genetic import Generation
from cordon.results.audit import Audit
from cordon.results.effects import Effects, effects_of
from cordon.results.explained import ExplainedTraffic
from cordon.results.words import approximations, only_wait_limits, rounded_down, worth_in_words
from cordon.solvers.judging.record import Progress, relative_gap
from cordon.solvers.judging.verdict import Verdict

if TYPE_CHECKING:  # it loads Pyomo
    from cordon.solvers.fixed_point import Round

Status = Literal["optimal", "feasible", "infeasible", "unknown"]
PLAIN_KEYS = (
    "status", "method", "cost", "lower_bound", "gap", "max_wait", "equilibrium", "equilibrium_gap",
    "evaluations", "nodes", "seconds", "seed", "stopped", "objective",
)  # fmt: skip
SOURCES = {
    "program": "the program",
    "nearest": "the nearest counts",
    "escape": "one more checkpoint",
}
# What explaining a result may take beyond its time limit: a share of that, or seconds if more.
GRACE, LEAST_GRACE = 0.05, 0.5


@dataclass(frozen=True, eq=False, repr=False)
class Result(ExplainedTraffic):
    """`status` is "optimal" or "infeasible" only with a proof. What is not known is None.

    `objective` is the value minimised, to which `lower_bound` and `gap` refer. By default it is
    the `cost`. `stopped` says what ended the search early: "time limit", "gap target", "interrupt"
    or "solver". `optimal_designs` lists all, shortest longest wait first, if they were asked for.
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
    trace: tuple["Round", ...]
    generations: tuple[Generation, ...]
    objective: float | None = None
    subject_to: str | None = None  # what a user added to the models, and the proof assumes
    time_limit: float | None = None
    certificate: Audit | None = None  # what the file proves, if one was written

    @property
    def gap(self) -> float | None:
        """(objective − lower_bound) / objective."""
        return relative_gap(self.objective, self.lower_bound)

    def _work_out_effects(self) -> Effects:
        limit = self.seconds if self.stopped in ("time limit", "interrupt") else self.time_limit
        left = None
        if limit is not None:
            left = max(limit - self.seconds, 0) + max(GRACE * limit, LEAST_GRACE)
        return effects_of(self, self.status == "infeasible", left)

    def headline(self) -> str:
        if self.subject_to is None:
            return self._answer()
        return f"{self._answer().removesuffix('.')}, subject to {self.subject_to}."

    def _answer(self) -> str:
        name, objective, criterion = (
            self.problem.name,
            self.problem.objective,
            self.problem.criterion,
        )
        within = (
            "" if objective.budget is None else f" within a budget of {amount(objective.budget)}"
        )
        if self.status == "infeasible":
            return f"{name}: infeasible. It is proved that no allowed design{within} {self._meets}."
        worth = worth_in_words(self.problem, self.cost, self.objective)
        if self.status == "optimal":
            proved = "no cheaper design is feasible"
            if not criterion.from_counts:
                margin = f", to within {criterion.share:.2%}" if criterion.share else ""
                proved = f"no feasible design{within} does better{margin}"
            return f"{name}: optimal at {worth}. It is proved that {proved}."
        proved = "Nothing is proved about the optimum."
        if self.lower_bound is not None:
            gap = "" if self.gap is None else f", a gap of {self.gap:.1%}"
            below = f"costs less than {amount(self.lower_bound)}"
            if not criterion.from_counts:
                below = f"gets below {rounded_down(self.lower_bound)}"
            proved = f"It is proved that none {below}{gap}."
        if self.status == "feasible" and self.equilibrium == "msa" and self.lower_bound is None:
            return f"{name}: a design at {worth}, which passes at the msa equilibrium. {proved}"
        if self.status == "feasible":
            return f"{name}: a feasible design at {worth}. {proved}"
        return f"{name}: no feasible design was found, though one may exist. {proved}"

    @property
    def _meets(self) -> str:
        return "meets the wait limits" if only_wait_limits(self.problem) else "meets the standards"

    def tables(self) -> list[Table]:
        rounds = [
            {"round": number, "program": "solved" if turn.program_feasible else "infeasible"}
            | {"design_from": SOURCES[turn.source]}
            | {key: getattr(turn, key) for key in ("design", "cost", "feasible")}
            for number, turn in enumerate(self.trace, start=1)
        ]
        return [
            self.entry_table(),
            self.need_table(),
            *self.period_tables(),
            Table("Optimal designs", self._ties() or []),
            Table("Rounds of the loop", rounds),
            Table("Each round: its inflows, and the waits that its design brings", self._by_link()),
        ]

    def remarks(self) -> list[str]:
        work = f"Method {self.method}: {self.evaluations:,} equilibria in {self.seconds:.2f} s"
        if self.equilibrium_gap is not None:
            work += f"; {self.equilibrium} equilibrium at a gap of {self.equilibrium_gap:.0e}"
        stopped = [f"Stopped early by the {self.stopped}."] if self.stopped else []
        return [*self.notes, *self.findings(), *approximations(self.problem), *stopped, f"{work}."]

    def to_dict(self) -> dict[str, Any]:
        return {key: getattr(self, key) for key in PLAIN_KEYS} | {
            "design": self.design and list(self.design),
            "entries": self.entry_rows(),
            "minimise": self.problem.objective.name,
            "subject_to": self.subject_to,
            "periods": self.period_rows(),
            "certificate": self.certificate and self.certificate.to_dict(),
            "notes": list(self.notes),
            "optimal_designs": self._ties(),
            "history": self._history(),
            "trace": self._trace(),
            "generations": [generation._asdict() for generation in self.generations],
            **self.explained_data(),
        }

    def datasets(self) -> dict[str, Sequence[Row]]:
        data = self.to_dict()
        names = ("history", "trace", "generations", "optimal_designs")
        own = {name: data[name] or [] for name in names} | {"rounds": self._by_link()}
        return self.explained_datasets() | own

    def _history(self) -> list[Row]:
        unknown = {"cost": None} if not self.problem.criterion.from_counts else {}
        return [step._asdict() | unknown | {"objective": step.cost} for step in self.history]

    def _trace(self) -> list[Row]:
        return [{"round": n, **turn._asdict()} for n, turn in enumerate(self.trace, start=1)]

    def _by_link(self) -> list[Row]:
        names = self.problem.network.names
        rows = [
            {"round": number, "link": link, "name": names.get(link), "inflow": turn.inflows[i]}
            | {"least_count": turn.least_counts[i], "checkpoints": turn.design[i]}
            | {"wait": turn.waits[i] if turn.waits else None}
            for number, turn in enumerate(self.trace, start=1)
            for i, link in enumerate(self.problem.required_cordon.links)
        ]
        return without_blank(rows, "name")

    def _ties(self) -> list[Row] | None:
        if self.optimal_designs is None:
            return None
        ties = self.optimal_designs
        return [{"design": list(tie.design), "max_wait": max(tie.waits or [0])} for tie in ties]
