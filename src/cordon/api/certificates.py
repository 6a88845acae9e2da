"""Checking a certificate."""

from cordon.api.arguments import Path, Scenario, as_problem
from cordon.questions.verifying import audit as auditing
from cordon.results.audit import Audit
from cordon.solvers.certificate.statement import statement


def audit(file: Path, scenario: Scenario | None = None) -> Audit:
    """What a certificate proves. With a `scenario`, it must be about that scenario's problem.

    A file that is not a certificate raises `InputError`.
    """
    return auditing.audit(file, None if scenario is None else statement(as_problem(scenario)))
