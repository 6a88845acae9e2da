"""What does a certificate prove? The checker decides; this adds the comparison with a scenario."""

import json
import os
from collections.abc import Mapping
from typing import Any

from cordon import checker
from cordon.results.audit import Audit
from cordon.support.errors import InputError


def audit(file: str | os.PathLike[str], stated: Mapping[str, Any] | None = None) -> Audit:
    """With `stated`, the file must be about that problem, whatever it calls it."""
    path = os.fspath(file)
    try:
        content = checker.load(os.path.expanduser(path))  # noqa: PTH111
        proved = checker.check(content)
    except checker.Unreadable as fault:
        raise InputError(f"{path} is not a certificate: {fault}.") from None
    except checker.NotProved as fault:
        return Audit(path, False, (f"Not proved: {fault}.",))
    if stated is None:
        return audit_of(path, proved)
    theirs, ours = checker.parse(content)["problem"], checker.parse(json.dumps(stated).encode())
    if different := [key for key in ours if key != "name" and ours[key] != theirs[key]]:
        reason = f"the file's problem differs from the scenario's in its {', '.join(different)}"
        return Audit(path, False, (f"Not proved: {reason}.",))
    return audit_of(path, proved, "It is the scenario's problem.")


def audit_of(file: str, proved: checker.Proved, *about_problem: str) -> Audit:
    claim, problem, tolerance = checker.in_words(proved)
    _, design, cost, bound = proved
    return Audit(
        file,
        True,
        (claim, " ".join([problem, *about_problem]), tolerance),
        design=None if design is None else tuple(design),
        cost=None if cost is None else float(cost),
        lower_bound=None if bound is None else float(bound),
        optimal=cost is not None and cost == bound,
        infeasible=bound is None,
    )
