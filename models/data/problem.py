"""A whole problem: network, demand, cordon, side constraints and objective."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cordon.models.data.constraint import SideConstraint
from cordon.models.data.cordon import Cordon
from cordon.models.data.demand import Demand
from cordon.models.data.location import Location
from cordon.models.data.network import LINK_COLUMNS, Network
from cordon.models.data.objective import Objective
from cordon.models.data.scenario import ScenarioRecord
from cordon.models.delays.base import AT_LOAD, delay_keys, named_delay
from cordon.models.delays.bpr import Bpr
from cordon.models.delays.own import OwnDelay
from cordon.models.objectives.base import Criterion
from cordon.models.queues.base import AT_INFLOW
from cordon.models.queues.own import OwnWait
from cordon.support.errors import InputError, listing
from cordon.support.own_functions import OwnFunction
from cordon.support.values import Floats, Ints, assign_fields


@dataclass(frozen=True, eq=False, init=False)
class Problem:
    """Everything that a method needs. The entry links are put in the network's link order.

    Without a cordon, the problem can only be assigned. With `periods`, one design must hold under
    each of their demands, and `demand` is not used. `peaks` gives some of them, by name, a peak
    of their own in place of the entry links'; None is the steady state. Only `locate` reads the
    `location`.
    """

    network: Network
    demand: Demand
    cordon: Cordon | None
    constraints: tuple[SideConstraint, ...]
    name: str
    scenario: ScenarioRecord = field(repr=False)
    periods: Mapping[str, Demand]
    objective: Objective
    peaks: Mapping[str, float | None]
    location: Location | None = field(repr=False)

    def __init__(
        self,
        network: Network,
        demand: Demand,
        cordon: Cordon | None = None,
        constraints: Iterable[SideConstraint] = (),
        name: str = "problem",
        scenario: Mapping[str, Any] | None = None,
        periods: Mapping[str, Demand] | None = None,
        objective: Objective | None = None,
        peaks: Mapping[str, float | None] | None = None,
        location: Location | None = None,
    ) -> None:
        periods, nodes = _checked_periods(periods or {}), set(network.nodes)
        for each in (demand, *periods.values()):
            zones = dict.fromkeys(each.origins + each.destinations)
            if unknown := [zone for zone in zones if zone not in nodes]:
                raise InputError(
                    f"The demand names {listing(map(repr, unknown))}, which no link of the network "
                    "touches. Check that zones and nodes use the same ids."
                )
        if cordon is not None:
            cordon = Cordon(sorted(cordon, key=lambda entry: network.position(entry.link)))
        assign_fields(self, network=network, demand=demand, cordon=cordon, name=name)
        assign_fields(self, constraints=tuple(constraints), scenario=deepcopy(scenario or {}))
        assign_fields(self, periods=periods, objective=objective or Objective())
        for constraint in self.constraints:
            constraint.rows(self.required_cordon)
        assign_fields(self, peaks=dict(peaks or {}), location=location)
        for period in self.peaks:
            self.in_period(period)  # refuses a wrong name or length

    @property
    def required_cordon(self) -> Cordon:
        if self.cordon is None:
            raise InputError(
                f"{self.name} has no cordon. Add a [cordon] table with its entry links."
            )
        return self.cordon

    def with_cordon(self, cordon: Cordon) -> Problem:
        return replace(self, cordon=cordon)

    def with_constraints(self, *constraints: SideConstraint) -> Problem:
        """A copy with these side constraints added."""
        return replace(self, constraints=self.constraints + constraints)

    def with_periods(
        self, periods: Mapping[str, Demand], peaks: Mapping[str, float | None] | None = None
    ) -> Problem:
        """A copy in which one design must hold under each of these demands, by name."""
        return replace(self, periods=periods, peaks=peaks or {})

    def with_objective(
        self, minimise: str | Callable[[Any], float], budget: float | None = None
    ) -> Problem:
        """A copy that minimises "cost", "total_wait" or a function, at a cost within `budget`."""
        return replace(self, objective=Objective(minimise, budget))

    def with_delay(self, delay: Callable[[float], float] | str, **parameters: float) -> Problem:
        """A copy in which `delay(flow / capacity)` multiplies each free-flow time.

        The name of a built-in delay will do too, with its `alpha` and `beta`.
        """
        if parameters and not isinstance(delay, str):
            raise InputError(f"Only a delay that is named takes {listing(parameters)}.")
        chosen = (
            named_delay(delay, **parameters)
            if isinstance(delay, str)
            else OwnDelay(OwnFunction(delay, AT_LOAD))
        )
        network = replace(self.network, delay=chosen)
        _ = network.shapes  # refuses a function that falls
        return replace(self, network=network)

    def with_wait(self, wait: Callable[[float, int, float], float]) -> Problem:
        """A copy whose mean wait in minutes is `wait(inflow, checkpoints, service_rate)`.

        The inflow is in veh/h, and the rate in veh/min. An endless wait is `math.inf`.
        """
        model = OwnWait(OwnFunction(wait, AT_INFLOW))
        return self.with_cordon(self.required_cordon.with_values(queue_model=model))

    def in_period(self, name: str) -> Problem:
        """The problem of one period alone."""
        if name not in self.periods:
            known = f"there are {listing(self.periods)}" if self.periods else "there are none"
            raise InputError(f"There is no period {name!r}; {known}.")
        cordon, demand = self.cordon, self.periods[name]
        if cordon and name in self.peaks:
            cordon = cordon.with_values(peak=self.peaks[name])
        alone = replace(self, demand=demand, cordon=cordon, periods={}, peaks={}, scenario={})
        assign_fields(alone, scenario=self.scenario)  # it grows with the periods, so is not copied
        return alone

    def at(self, period: int) -> Problem:
        """A problem whose entry links queue as they do in the period of this number."""
        return self._each_period[period] if self.peaks else self

    @cached_property
    def _each_period(self) -> list[Problem]:
        return [self.in_period(name) for name in self.periods]

    def least_counts(self, inflows: ArrayLike) -> list[int]:
        """Each entry link's fewest checkpoints for `inflows`, which has a row for each period."""
        rows = enumerate(np.asarray(inflows, float).tolist())
        needs = (self.at(period).required_cordon.least_counts(row) for period, row in rows)
        return [max(counts) for counts in zip(*needs, strict=True)]

    @property
    def criterion(self) -> Criterion:
        return self.objective.criterion

    @property
    def demands(self) -> tuple[Demand, ...]:
        """Those under which a design must hold."""
        return tuple(self.periods.values()) or (self.demand,)

    @cached_property
    def rules(self) -> tuple[SideConstraint, ...]:
        """The side constraints and the budget."""
        return self.constraints + self.objective.budget_rules(self.required_cordon)

    @property
    def holds_functions(self) -> bool:
        """Whether a user's code is part of the problem. The fingerprint cannot see into that."""
        queues = (e.standards or not isinstance(e.queue_model, str) for e in self.cordon or ())
        return (
            callable(self.objective.minimise) or any(queues) or not delay_keys(self.network.delay)
        )

    @cached_property
    def entry_positions(self) -> Ints:
        """The index of each entry link in the network's arrays."""
        return np.array([self.network.position(link) for link in self.required_cordon.links])

    @cached_property
    def side_rows(self) -> tuple[Floats, Floats]:
        """All rules as `matrix @ design <= limits`, a little loosely: `broken_rules` decides."""
        cordon = self.required_cordon
        rows = [row for constraint in self.rules for row in constraint.rows(cordon)]
        matrix = np.array([row for row, _ in rows]).reshape(len(rows), len(cordon))
        return matrix, np.array([limit for _, limit in rows])

    @cached_property
    def _budget_steps(self) -> float:
        return self.objective.budget_steps(self.required_cordon)

    def broken_rules(self, design: Sequence[int]) -> list[str]:
        """The limits on counts and the side constraints that `design` breaks, in words."""
        cordon = self.required_cordon
        broken = [
            f"entry link {entry.link} must have {entry.min_checkpoints} to "
            f"{entry.max_checkpoints} checkpoints, not {count}"
            for entry, count in zip(cordon, design, strict=True)
            if not entry.min_checkpoints <= count <= entry.max_checkpoints
        ]
        for constraint in self.constraints:
            if not constraint.holds(cordon, design):
                broken.append(f"{constraint.name} is not met")
        if self.objective.budget is not None and cordon.steps(design) > self._budget_steps:
            broken.append("the budget is not met")
        return broken

    @cached_property
    def fingerprint(self) -> str:
        """A hash of all that can change an answer: not the name, nor the coordinates."""
        network, demand = self.network, self.demand
        described = (
            (network.tails, network.heads, network.link_ids, sorted(map(repr, network.centroids))),
            (demand.origins, demand.destinations, demand.time_coefficient),
            (self.cordon, self.constraints),
        )
        digest = hashlib.sha256(repr(described).encode())
        columns = [getattr(network, name) for name in LINK_COLUMNS]
        for array in (*columns, demand.trips, demand.preference):
            digest.update(array.tobytes())
        # Saved runs are found by this hash, so what is at its default adds nothing to it.
        for name in self.periods:
            digest.update(repr((name, self.in_period(name).fingerprint)).encode())
        for value, usual in ((self.objective, Objective()), (network.delay, Bpr())):
            digest.update(b"" if value == usual else repr(value).encode())
        return digest.hexdigest()


def _checked_periods(periods: Mapping[str, Demand]) -> dict[str, Demand]:
    if not isinstance(periods, Mapping) or not all(
        isinstance(name, str) and isinstance(demand, Demand) for name, demand in periods.items()
    ):
        raise InputError('Periods are demands by name, as in {"morning": Demand.fixed(...)}.')
    return dict(periods)
