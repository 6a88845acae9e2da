"""The library's table: each instance's best design, its bound, and a hash of its data."""

import hashlib
import json
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from cordon.display.tables import amount
from cordon.models.data.problem import Problem
from cordon.readers.keys.scenario_file import LIBRARY, bundled
from cordon.readers.scenario import load
from cordon.storage.disk import write_atomically
from cordon.storage.saved import FORMAT_VERSION, read_result
from cordon.support.errors import InputError

TABLE = LIBRARY / "best.json"
FAULT, RECORD = "OUR FAULT", "NEW RECORD"
FUNCTION_NOISE = 1e-6  # by which a user's objective may differ between two solves of one design


@dataclass(frozen=True)
class Known:
    """What is known of one instance. `best` is the objective of `design`."""

    name: str
    entry_links: int
    hash: str
    best: float | None = None
    lower_bound: float | None = None
    proved: bool = False
    design: tuple[int, ...] | None = None


def read_table(path: Path | None = None) -> dict[str, Known]:
    path = path or TABLE
    try:
        entries = [Known(**row) for row in read_result(path)["instances"]]
        return {e.name: replace(e, design=e.design and tuple(e.design)) for e in entries}
    except (KeyError, TypeError) as error:
        raise InputError(f"{path} is not a table of the library: {error}.") from None


def write_table(table: Mapping[str, Known], path: Path | None = None) -> None:
    """One line for each instance, so that a change to it is easy to review."""
    lines = ",\n".join(json.dumps(asdict(table[name])) for name in sorted(table))
    text = f'{{"format_version": {FORMAT_VERSION}, "instances": [\n{lines}\n]}}\n'
    write_atomically({path or TABLE: text.encode()})


def _is_calibrated(problem: Problem) -> bool:
    choice = problem.scenario.get("demand", {}).get("choice", {})
    return bool(choice.get("preference") == "observed")


def data_hash(problem: Problem) -> str:
    """The same on any machine.

    Calibrated preferences are left out. They follow from the rest, but for their last digits.
    """
    if not _is_calibrated(problem):
        return problem.fingerprint
    demand = problem.demand
    plain = replace(problem, demand=replace(demand, preference=0.0 * demand.trips))
    return hashlib.sha256(f"observed {plain.fingerprint}".encode()).hexdigest()


def look_up(problem: Problem) -> Known | None:
    """The entry of the instance that has just this data, whatever the problem is called."""
    if problem.holds_functions:
        return None
    digest = data_hash(problem)
    known = next((entry for entry in read_table().values() if entry.hash == digest), None)
    if known and _is_calibrated(problem):  # Python may have changed what the hash leaves out
        try:
            return known if load(bundled()[known.name]).fingerprint == problem.fingerprint else None
        except InputError:  # the user has the network in another place than the library expects
            return None
    return known


def beats(problem: Problem, value: float | None, other: float | None) -> bool:
    """Whether an objective lies below another by more than a tie."""
    if value is None or other is None:
        return False
    noise = 1e-12 if problem.criterion.is_linear else FUNCTION_NOISE
    return other - value > problem.objective.tolerance(value) + noise * abs(other)


def fault(name: str, what: str) -> str:
    return f"{FAULT}: on {name}, {what}. Do not trust this entry, and please report it to us."


def audit(
    problem: Problem, known: Known | None, design: tuple[int, ...] | None, value: float | None
) -> list[str]:
    """What a feasible design shows about the table: a false bound, a record, or nothing."""
    if known is None or design is None or value is None:
        return []
    has = f"the feasible design {','.join(map(str, design))} has the objective {amount(value)}"
    if beats(problem, value, known.lower_bound):
        return [fault(known.name, f"{has}, below our bound of {amount(known.lower_bound)}")]
    if known.best is None or beats(problem, value, known.best):
        return [f"{RECORD}: on {known.name}, {has}; the library's best is {amount(known.best)}."]
    return []


def faults(findings: Iterable[str]) -> str:
    """What the findings show to be wrong with our own results; empty if nothing."""
    return " ".join(each for each in findings if each.startswith(FAULT))


def records(findings: Iterable[str]) -> list[str]:
    return [each for each in findings if not each.startswith(FAULT)]
