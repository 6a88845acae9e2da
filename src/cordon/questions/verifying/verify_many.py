"""The designs of another program, each against one search for the optimum."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

from cordon.display.summary import Summary
from cordon.display.tables import Row, Table, amount
from cordon.methods.options import Options
from cordon.models.data.problem import Problem
from cordon.questions.evaluate import Evaluation, evaluate_design
from cordon.questions.solve import solve
from cordon.questions.verifying.claims import Submission, differences
from cordon.questions.verifying.verify import Verification
from cordon.results.result import Result
from cordon.solvers.judging.evaluator import Evaluator
from cordon.solvers.judging.record import Progress, Record
from cordon.support.errors import InputError
from cordon.support.values import Design, Id

MOST_SHOWN = 1000  # rows of a table for a reader; the data has them all


class _Rows(Sequence[Row]):
    """Rows that are made as they are written, since millions would fill the memory."""

    def __init__(self, make: Callable[[int], Row], count: int) -> None:
        self.make, self.places = make, range(count)

    def __len__(self) -> int:
        return len(self.places)

    def __getitem__(self, index: Any) -> Any:
        chosen = self.places[index]
        return list(map(self.make, chosen)) if isinstance(chosen, range) else self.make(chosen)


@dataclass(frozen=True, eq=False, repr=False)
class Verifications(Summary):
    """`each` has a `Verification` for each of the `submissions`, and they share `best`."""

    kind = "verify"
    problem: Problem
    submissions: Sequence[Submission]
    each: Sequence[Verification]
    best: Result
    links_at_fault: Mapping[Design, list[Id]]
    findings: tuple[str, ...] = ()

    @property
    def optimum(self) -> float | None:
        return self.each[0].optimum

    @cached_property
    def designs(self) -> list[dict[str, Any]]:
        """One row for each design. `gap_to` says whether `gap` is to the optimum or a bound."""
        judged = {given.design: one for given, one in zip(self.submissions, self.each, strict=True)}
        shared = {
            design: {
                "design": list(design),
                "verdict": _verdict(one),
                "feasible": one.feasible,
                "proved": one.evaluation.proved,
                "optimal": one.optimal,
                "cost": one.evaluation.cost,
                "objective": one.evaluation.objective,
                "gap": one.gap,
                "gap_to": "bound" if self.optimum is None else "optimum",
                "max_wait": one.evaluation.max_wait,
                "links_at_fault": self.links_at_fault[design],
                "reasons": list(one.evaluation.reasons),
            }
            for design, one in judged.items()
        }
        return [
            {"line": given.line, "label": given.label}
            | shared[given.design]
            | {"differences": differences(given.claims, one.evaluation)}
            for given, one in zip(self.submissions, self.each, strict=True)
        ]

    def headline(self) -> str:
        verdicts = [row["verdict"] for row in self.designs]
        counts = "; ".join(f"{verdicts.count(word)} {word}" for word in sorted(set(verdicts)))
        known = f"The optimum is {amount(self.optimum)}."
        if self.optimum is None:
            known = f"No optimum is proved; the bound is {amount(self.best.lower_bound)}."
        known = "No design is feasible." if self.best.status == "infeasible" else known
        return " ".join([*self.findings, f"{self.problem.name}: {counts}.", known])

    def tables(self) -> list[Table]:
        label = ["label"] if any(given.label for given in self.submissions) else []
        value = [] if self.problem.criterion.from_counts else ["objective"]
        keys = ("line", *label, "design", "verdict", "cost", *value, "gap", "links_at_fault")
        rows = [{key: row[key] for key in keys} for row in self.designs[:MOST_SHOWN]]
        unproved = {"gap": ("gap to the bound", ".1%")} if self.optimum is None else {}
        digits = {"claimed": ("claimed", ".6g"), "ours": ("ours", ".6g")}
        claims = Table("Claims that differ from our values", self._differences[:MOST_SHOWN], digits)
        return [Table("", rows, unproved), claims]

    @cached_property
    def _differences(self) -> list[Row]:
        return [{"line": row["line"]} | each for row in self.designs for each in row["differences"]]

    def remarks(self) -> list[str]:
        faults = [row for row in self.designs[:MOST_SHOWN] if row["reasons"]]
        remarks = [f"Line {row['line']}: {'; '.join(row['reasons'])}." for row in faults]
        if max(len(self.designs), len(self._differences)) > MOST_SHOWN:
            remarks.append(
                f"A table shows its first {MOST_SHOWN:,} rows. --out and --json give all."
            )
        if claims := sum(len(given.claims) for given in self.submissions):
            agree = claims - len(self._differences)
            remarks.append(f"{agree} of the {claims} claimed values agree with ours.")
        return [*remarks, self.best.headline(), *self.best.remarks()]

    def to_dict(self) -> dict[str, Any]:
        return {
            "optimum": self.optimum,
            "lower_bound": self.best.lower_bound,
            "designs": self.designs,
            "findings": list(self.findings),
            "best": self.best.to_dict(),
        }

    def datasets(self) -> dict[str, Sequence[Row]]:
        links = len(self.problem.required_cordon)
        entry_rows = lru_cache(10_000)(Evaluation.entry_rows)

        def verdict(i: int) -> Row:
            row = self.designs[i]
            reasons = "; ".join(row["reasons"])
            return row | {"reasons": reasons, "differences": len(row["differences"])}

        def entry(place: int) -> Row:
            i, link = divmod(place, links)
            return {"line": self.submissions[i].line} | entry_rows(self.each[i].evaluation)[link]

        flat, entries = _Rows(verdict, len(self.each)), _Rows(entry, len(self.each) * links)
        # Not "designs", which is what a user's own file beside the results is likely to be called.
        return {"verdicts": flat, "differences": self._differences, "entries": entries}


def _verdict(one: Verification) -> str:
    if not one.evaluation.proved:
        return "undecided"
    if not one.feasible:
        return "infeasible"
    return {True: "optimal", False: "feasible, not optimal", None: "feasible"}[one.optimal]


def _links_at_fault(judged: Evaluation, evaluator: Evaluator) -> list[Id]:
    """Those with a count out of range, or more traffic than their standards allow."""
    design, cordon = judged.design or (), evaluator.cordon
    if judged.flow is not None:
        over = [
            bool(state.checkpoints and entry.failed(state.inflow or 0.0, state.checkpoints))
            for entry, state in zip(judged.entry_links, judged.entries, strict=True)
        ]
    else:  # no steady state, so the waits that are continued as a straight line must tell
        over = [each > 0 for each in evaluator(design).overloads] or [False] * len(design)
    links = zip(cordon, design, over, strict=True)
    return [entry.link for entry, count, full in links if full or count not in entry.counts]


def verify_many(
    problem: Problem,
    submissions: Sequence[Submission],
    options: Options,
    on_progress: Callable[[Progress], None] | None = None,
) -> Verifications:
    """The time limit is the search's. Every design is judged, however long that takes."""
    if not submissions:
        raise InputError("There are no designs to verify.")
    options.check(problem)
    evaluator = options.evaluator(problem, Record())
    designs = dict.fromkeys(each.design for each in submissions)
    judged = {design: evaluate_design(evaluator, design) for design in designs}
    values = {d: e.objective for d, e in judged.items() if e.feasible and e.objective is not None}
    start = sorted(values, key=values.__getitem__)[:1]
    best = solve(problem, options, on_progress, prime=lambda search: list(map(search, start)))
    verified = {design: Verification(problem, one, best) for design, one in judged.items()}
    each = [verified[given.design] for given in submissions]
    faults = {design: _links_at_fault(one, evaluator) for design, one in judged.items()}
    return Verifications(problem, submissions, each, best, faults)
