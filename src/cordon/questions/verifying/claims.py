"""What another program says of its design, held against what we compute."""

import math
from typing import Any, NamedTuple

from cordon.questions.evaluate import Evaluation
from cordon.support.values import Design

SLACK = 1e-4  # of a wait, which two exact solvers may differ by


class Claim(NamedTuple):
    """`place` is the entry link of a wait. `unit` is that of the last digit of `value`."""

    quantity: str  # "cost", "objective", "total_wait", "max_wait" or "wait"
    place: int | None
    value: float
    unit: float = 0.0


class Submission(NamedTuple):
    """A design from elsewhere. `line` is where it stands in its file, or its place in a list."""

    design: Design
    line: int
    label: str = ""
    claims: tuple[Claim, ...] = ()


def differences(claims: tuple[Claim, ...], ours: Evaluation) -> list[dict[str, Any]]:
    """The claims that rounding does not explain. Ours is None where no steady state exists."""
    rows, exact = [], ["cost"] if not ours.problem.criterion.from_counts else ["cost", "objective"]
    for quantity, place, claimed, unit in claims:
        entry = None if place is None else ours.entries[place]
        value = entry.wait if entry else getattr(ours, quantity)
        if value is None:
            agrees = claimed == math.inf
        else:
            slack = 1e-9 * abs(value) if quantity in exact else SLACK * max(abs(value), 0.01)
            agrees = abs(claimed - value) <= unit / 2 + slack
        if not agrees:
            row = {"quantity": quantity, "link": entry.link if entry else None}
            rows.append(row | {"claimed": claimed if claimed < math.inf else "inf", "ours": value})
    return rows
