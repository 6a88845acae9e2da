"""The library of instances: listing its table, checking it, and computing it."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

from cordon.display.tables import Row, Table, amount
from cordon.experiments.library.best_known import (
    Known,
    audit,
    beats,
    data_hash,
    fault,
    faults,
    read_table,
    records,
    write_table,
)
from cordon.experiments.library.collection import Collection, within_reach
from cordon.experiments.runner import uninterrupted
from cordon.methods.options import Options
from cordon.models.data.problem import Problem
from cordon.questions.evaluate import evaluate_design
from cordon.questions.solve import solve
from cordon.readers.keys.scenario_file import bundled, tiers
from cordon.readers.scenario import load
from cordon.results.result import Result
from cordon.solvers.judging.evaluator import Evaluator
from cordon.storage.proofs import remove_finished_proofs
from cordon.support.errors import InputError, listing, suggestion
from cordon.support.workers import Workers

ACTIONS = ("list", "check", "prove", "update")
DONE = {
    "check": "The data and the best design of {} were checked.",
    "prove": "The data and the best design of {} were checked, and each was solved again.",
    "unfinished": "The data and the best design of {} were checked. No proof was finished for {}.",
    "update": "The table now has what is best known of {}.",
}


@dataclass(frozen=True, eq=False, repr=False)
class Library(Collection):
    """`findings` are faults of the table, and records. `examined` names what was looked into,
    and `unfinished` those of them whose new search ended without a proof.
    """

    kind = "library"
    instances: Sequence[dict[str, Any]]
    action: str = "list"
    examined: tuple[str, ...] = ()
    findings: tuple[str, ...] = ()
    unfinished: tuple[str, ...] = ()

    @property
    def names(self) -> list[str]:
        return [row["name"] for row in self.instances]

    @property
    def failed(self) -> bool:
        return bool(faults(self.findings))

    def headline(self) -> str:
        if self.failed:
            return faults(self.findings)
        proved = sum(row["proved"] for row in self.instances)
        return f"Instances: {len(self.instances)}, of which {proved} have a proved optimum."

    def tables(self) -> list[Table]:
        keys = ("name", "tier", "entry_links", "best", "lower_bound", "proved")
        rows = [{key: row[key] for key in keys} for row in self.instances]
        return [Table("", rows, {"best": ("best", ".6g"), "lower_bound": ("lower bound", ".6g")})]

    def remarks(self) -> list[str]:
        count = f"{len(self.examined)} of the {len(self.instances)}"
        line = DONE.get("unfinished" if self.action == "prove" and self.unfinished else self.action)
        done = [line.format(count, listing(self.unfinished))] if line and not self.failed else []
        return [*records(self.findings), *done]

    def to_dict(self) -> dict[str, Any]:
        lists = ("instances", "examined", "findings", "unfinished")
        return {"action": self.action} | {key: list(getattr(self, key)) for key in lists}

    def datasets(self) -> dict[str, Sequence[Row]]:
        return {"instances": self.instances}


def chosen(wanted: Iterable[str]) -> dict[str, str]:
    """The tier of each instance that is named, or is in a named tier. By default, of all."""
    members = tiers()
    tier_of = {name: tier for tier, names in members.items() for name in names}
    wanted = list(wanted) or list(members)
    for name in wanted:
        if name not in members and name not in tier_of:
            hint = suggestion(name, [*members, *tier_of]) or f" The tiers: {', '.join(members)}."
            raise InputError(f"The library has no instance or tier {name!r}.{hint}")
    return {name: tier_of[name] for each in wanted for name in members.get(each, [each])}


def library(
    wanted: Iterable[str],
    action: str,
    time_limit: float | None,
    workers: Workers,
    on_instance: Callable[[str], None] | None,
) -> Library:
    if action not in ACTIONS:
        raise InputError(f"The action is one of {', '.join(ACTIONS)}, not {action!r}.")
    options, tier_of, table = Options(time_limit=time_limit), chosen(wanted), read_table()
    examined, findings = [] if action == "list" else within_reach(tier_of), []
    unfinished = []
    for name in examined:
        if on_instance:
            on_instance(name)
        problem = replace(load(bundled()[name]), name=name)
        blank = Known(name, len(problem.required_cordon), data_hash(problem))
        known = table.get(name, blank)
        if action == "update" and known.hash != blank.hash:
            findings.append(f"The data of {name} has changed, so its entry was made anew.")
            known = blank
        found = [] if action == "update" and known == blank else _checked(problem, known)
        if not found and action != "check":
            result = _solved_again(problem, known, options, workers)
            known, found = _compared(problem, known, result)
            unfinished += [name] if result.status != "optimal" else []
        findings += found
        if action == "update" and not faults(found):
            table = read_table() | {name: known}  # another run may have written meanwhile
            write_table(table)
        if workers.folder is not None and name not in unfinished:
            remove_finished_proofs(workers.folder, problem.fingerprint)
    rows = [
        {"name": name, "tier": tier} | asdict(table[name])
        for name, tier in tier_of.items()
        if name in table
    ]
    return Library(rows, action, tuple(examined), tuple(findings), tuple(unfinished))


def _checked(problem: Problem, known: Known) -> list[str]:
    """What can be found wrong with an entry without a search."""
    if known.hash != data_hash(problem):
        return [fault(known.name, "the data is not that from which the entry was made")]
    if known.design is None:
        return [fault(known.name, "the table has no design")] if known.proved else []
    judged = evaluate_design(Evaluator(problem), known.design)
    value = judged.objective
    if not (judged.feasible and judged.proved):
        return [fault(known.name, f"the best design fails: {judged.headline().rstrip('.')}")]
    if beats(problem, value, known.best) or beats(problem, known.best, value):
        return [fault(known.name, f"the design has {amount(value)}, not {amount(known.best)}")]
    if known.proved and (known.lower_bound is None or beats(problem, known.lower_bound, value)):
        return [fault(known.name, "the bound is too low to prove the optimum")]
    return audit(problem, known, known.design, value)


def _solved_again(problem: Problem, known: Known, options: Options, workers: Workers) -> Result:
    def prime(evaluator: Evaluator) -> None:
        if known.design and not known.proved:  # a proof is checked from nothing
            evaluator(known.design)

    return uninterrupted(solve(problem, options, prime=prime, workers=workers))


def _compared(problem: Problem, known: Known, result: Result) -> tuple[Known, list[str]]:
    """The better of the entry and a new search, and what that search shows about the entry."""
    found = audit(problem, known, result.design, result.objective) if known.design else []
    if result.status == "infeasible" or beats(problem, known.best, result.lower_bound):
        found.append(fault(known.name, "a new proof rules out the best design"))
    if known.proved and result.status != "optimal":
        found.append(f"The proof of {known.name} was not finished again in the time given.")
    if known.proved:
        return known, found
    value, bound = result.objective, result.lower_bound
    if value is not None and (known.best is None or value < known.best):
        known = replace(known, best=value, design=result.design)
    if bound is not None and (known.lower_bound is None or bound > known.lower_bound):
        known = replace(known, lower_bound=bound)
    met = known.best is not None and known.best == known.lower_bound
    proved = result.status == "optimal" or (met and problem.criterion.from_counts)
    return replace(known, proved=proved), found
