"""The state of a proof as plain data, and back. Cuts are not kept: they are soon made again."""

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from cordon.solvers.exact.cutoffs import Cutoffs
from cordon.solvers.exact.ranges import contenders
from cordon.solvers.exact.tree import Box
from cordon.solvers.judging.evaluator import Evaluator

DOUBTS = ("cheapest_doubt", "least_judged")


def state_of(
    evaluator: Evaluator, cutoffs: Cutoffs, cutoff: Fraction | float, boxes: Iterable[Box]
) -> dict[str, Any]:
    """Every design up to `cutoff` that is not in `boxes` has been judged or ruled out."""
    record, cutoff = evaluator.record, min(cutoff, cutoffs.ceiling)
    return {
        "bound": str(cutoffs.bound),
        "level": "inf" if cutoff == math.inf else str(Fraction(cutoff)),
        "boxes": list(boxes),
        "designs": [verdict.design for verdict in contenders(evaluator)],
        "nodes": record.nodes,
        "evaluations": record.evaluations,
    } | {name: str(getattr(record, name)) for name in DOUBTS}


def restore(
    state: dict[str, Any], evaluator: Evaluator, cutoffs: Cutoffs
) -> tuple[Fraction | float, list[Box]]:
    """The cutoff that was being searched, and its boxes."""
    record = evaluator.record
    for name in DOUBTS:
        setattr(record, name, min(getattr(record, name), float(state[name])))
    record.nodes += state["nodes"]
    record.evaluations += state["evaluations"]
    for design in state["designs"]:
        evaluator(design)
    bound, cutoff = (
        math.inf if state[k] == "inf" else Fraction(state[k]) for k in ("bound", "level")
    )
    cutoffs.bound = max(cutoffs.bound, bound)
    return cutoff, [Box(tuple(low), tuple(high)) for low, high in state["boxes"]]
