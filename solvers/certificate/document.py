"""The file of a certificate. It holds only the witnesses that a step cites, and each route once."""

import json
import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any, TypeVar

from cordon.checker import FORMAT_VERSION
from cordon.solvers.certificate.steps import CutOff, Part, Split, Step
from cordon.solvers.certificate.witnesses import Flow, Toll, written
from cordon.support.values import Design

Key = TypeVar("Key")


def document(
    stated: dict[str, Any],
    design: Design | None,
    lower_bound: Fraction | float,
    equilibria: Sequence[Flow],
    steps: Sequence[Step],
    routes: Mapping[int, list[int]],
) -> bytes:
    numbers = _Numbers()
    written_steps = [numbers.step(step) for step in steps]
    witnesses = {
        "equilibria": [numbers.flow(flow) for flow in equilibria],
        "flows": [numbers.flow(flow) for flow in numbers.flows],
        "tolls": [_toll(toll) for toll in numbers.tolls],
    }
    proof = {"routes": [routes[key] for key in numbers.routes], **witnesses, "steps": written_steps}
    claim = {"design": design, "lower_bound": _at_most(lower_bound)}
    parts = {"format_version": FORMAT_VERSION, "claim": claim, "problem": stated, "proof": proof}
    # One line to a key, so that the claim can be read at the head of a long file.
    lines = (f'"{key}":{json.dumps(value, separators=(",", ":"))}' for key, value in parts.items())
    return ("{" + ",\n".join(lines) + "}\n").encode()


class _Numbers:
    """Numbers the routes and the witnesses as they are first cited."""

    def __init__(self) -> None:
        self.routes: dict[int, int] = {}
        self.flows: dict[Flow, int] = {}
        self.tolls: dict[Toll, int] = {}

    def step(self, step: Step) -> dict[str, Any]:
        if isinstance(step, Split):
            return {"rule": "split", "entry": step.entry, "count": step.last_count}
        if isinstance(step, CutOff):
            return {"rule": "cut_off", "period": step.period}
        keep = step.keep and [[counts[0], counts[-1]] for counts in step.keep]
        periods = [self._part(part) for part in step.parts]
        return {"rule": "inequality", "rows": step.rows, "periods": periods, "keep": keep}

    def flow(self, flow: Flow) -> dict[str, Any]:
        routes = [_number(self.routes, key) for key in flow.keys.tolist()]
        return {"period": flow.period, "routes": routes, "trips": written(flow.trips, flow.digits)}

    def _part(self, part: Part) -> dict[str, Any]:
        return {
            "flows": [[_number(self.flows, flow), weight] for flow, weight in part.flows],
            "tolls": [[_number(self.tolls, toll), weight] for toll, weight in part.tolls],
            "floors": part.floors,
        }


def _number(numbers: dict[Key, int], key: Key) -> int:
    return numbers.setdefault(key, len(numbers))


def _toll(toll: Toll) -> dict[str, Any]:
    flows = None if toll.link_flows is None else written(toll.link_flows, toll.digits)
    return {"period": toll.period, "prices": written(toll.prices, toll.digits), "link_flows": flows}


def _at_most(bound: Fraction | float) -> float | str:
    """A number that is written as no more than `bound`. The checker rounds it up to a cost."""
    if bound == math.inf:
        return "infinity"
    value = float(bound)
    return value if Fraction(repr(value)) <= bound else math.nextafter(value, 0.0)
