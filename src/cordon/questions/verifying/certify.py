"""Give a search's result a certificate."""

import math
import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from warnings import warn

from cordon.methods import METHODS
from cordon.methods.options import Options, OwnCode
from cordon.models.data.problem import Problem
from cordon.questions.verifying.audit import audit_of
from cordon.questions.verifying.verify import Verification
from cordon.results.result import Result
from cordon.solvers.certificate.statement import statement
from cordon.solvers.certificate.writer import certify
from cordon.solvers.judging.record import Progress, Record
from cordon.storage.disk import disk_errors, usable_folder, write_atomically
from cordon.support.errors import InputError, InputWarning, RunError
from cordon.support.values import Design

OnProgress = Callable[[Progress], None] | None
AFTER_INTERRUPT = 2.0  # seconds for the proof of a search that Ctrl-C has ended


def certificate_path(
    file: str | os.PathLike[str], problem: Problem, options: Options, own: OwnCode | None = None
) -> Path:
    """The path, once it is known that this run can be certified and the file written there."""
    statement(problem)
    if own and own.customise:
        raise InputError("A certificate does not cover what customise adds to the models.")
    if not options.chosen.proves:
        proving = ", ".join(name for name, method in METHODS.items() if method.proves)
        raise InputError(
            f"The method {options.name} proves no bound to certify. Use {proving}, or "
            "give its design to verify."
        )
    path = Path(os.path.expanduser(file))  # noqa: PTH111 (Path's raises for an unknown user)
    usable_folder(path.parent)
    with disk_errors(f"{path} cannot be written"):
        if path.exists() and not path.is_file():
            raise InputError(f"The certificate needs the name of a file, and {path} is not one.")
    inputs = map(os.path.realpath, problem.scenario.get("resolved", ()))
    if os.path.realpath(path) in inputs or path.suffix.lower() == ".toml":
        raise InputError(f"The certificate could replace an input, {path}. Choose another name.")
    return path


def certified(
    result: Result, path: Path, on_progress: OnProgress = None, design: Design | None = None
) -> Result:
    """Write the certificate of the result's bound, and of its design unless another is given.

    If it cannot be written, the answer is still worth having: it comes back without one.
    """
    problem, design = result.problem, design or result.design
    time_limit = AFTER_INTERRUPT if result.stopped == "interrupt" else result.time_limit
    record = Record(time_limit, on_progress=on_progress)
    record.cost = result.cost
    bound = math.inf if result.status == "infeasible" else result.lower_bound or 0.0
    try:
        content, proved, stopped, shortfalls = certify(problem, design, bound, record)
        write_atomically({path: content})
    except (InputError, RunError) as fault:
        warn(note := f"{fault} The result has no certificate.", InputWarning, stacklevel=3)
        return replace(result, notes=(*result.notes, note))
    except KeyboardInterrupt:
        note = "The interrupt came before the certificate was checked, so none was written."
        return replace(result, notes=(*result.notes, note), stopped="interrupt")
    audit = audit_of(str(path), proved)
    notes = [f"Wrote the certificate {path}, and checked it. {audit.sentences[0]}", *shortfalls]
    if stopped:
        notes.append(f"The {stopped} ended the certificate's proof short of the search's bound.")
    return replace(
        result,
        certificate=audit,
        notes=(*result.notes, *notes),
        stopped="interrupt" if stopped == "interrupt" else result.stopped,
    )


def certified_verification(
    verification: Verification, path: Path, on_progress: OnProgress = None
) -> Verification:
    """A certificate can only show a design to be feasible, so one that is not is left out."""
    best, design = verification.best, verification.evaluation.design
    if not verification.feasible:
        note = "The certificate leaves out the given design, which is not shown to be feasible."
        best, design = replace(best, notes=(*best.notes, note)), None
    return replace(verification, best=certified(best, path, on_progress, design))
