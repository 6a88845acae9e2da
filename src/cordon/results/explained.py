"""What a solved or evaluated design means, as figures and as sentences."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from statistics import fmean
from typing import Any, Self

import numpy as np

from cordon.display.summary import Summary
from cordon.display.tables import Row, Table, without_blank
from cordon.results.effects import Effects, effects_of, gaining_links
from cordon.results.entries import TabledTraffic
from cordon.results.overloads import is_road, overload_rows, overload_warnings
from cordon.results.queues import queue_warnings, skipped_checks
from cordon.results.words import change_in_words, link_in_words
from cordon.solvers.judging.traffic import road_time
from cordon.support.values import Floats

TOTALS = ("entering", "entering_without", "total_travel_time", "total_travel_time_without")


@dataclass(frozen=True, eq=False, repr=False)
class ExplainedTraffic(TabledTraffic, Summary):
    """The `effects` take equilibria, so they are None until `explained` is called."""

    effects: Effects | None = field(default=None, kw_only=True)

    def explained(self) -> Self:
        """A copy whose data and tables have the headroom, and the traffic without checkpoints."""
        return self if self.effects else replace(self, effects=self._effects)

    @property
    def headroom(self) -> float | None:
        """The factor on all demand at which the design first fails a standard."""
        effects = self.effects or self._effects
        found = (effects_of(self) if effects.stopped else effects).headroom
        return found.factor if found else None

    @cached_property
    def _effects(self) -> Effects:
        return self._work_out_effects()

    def _work_out_effects(self) -> Effects:
        return effects_of(self)

    @property
    def _without(self) -> Sequence[Floats]:
        return self.effects.without if self.effects else ()

    def effect_data(self) -> dict[str, Any]:
        """The totals are in veh/h and in veh·h an hour, and are means over any periods."""
        found = self.effects.headroom if self.effects else None
        data: dict[str, Any] = {
            "headroom": found.factor if found else None,
            "first_to_fail": found.link if found else None,
            **dict.fromkeys(TOTALS),
        }
        network, entries = self.problem.network, self.problem.entry_positions
        if self.flow is not None:
            flows = [each.flow for each in self._each_period if each.flow is not None]
            data["entering"] = fmean(flow[entries].sum() for flow in flows)
            data["total_travel_time"] = self.total_travel_time
        if self._without:
            data["entering_without"] = fmean(flow[entries].sum() for flow in self._without)
            data["total_travel_time_without"] = fmean(road_time(network, f) for f in self._without)
        return data

    def gain_rows(self) -> list[Row]:
        """The roads that gain most traffic, in the period that `flow` is of."""
        if self.flow is None or not self._without:
            return []
        network, before = self.problem.network, self._without[self.shown_period]
        return [
            {
                "link": network.link_ids[i],
                "name": network.names.get(network.link_ids[i]),
                "from": network.tails[i],
                "to": network.heads[i],
                "flow_without": float(before[i]),
                "flow": float(self.flow[i]),
                "gain": float(self.flow[i] - before[i]),
            }
            for i in gaining_links(self.problem, before, self.flow)
        ]

    def overload_rows(self) -> list[Row]:
        """The roads that the design pushes over their capacity or further over, in any period."""
        return overload_rows(self, self._without)

    def need_rows(self) -> list[Row]:
        """For an infeasible problem, what each entry link needs and what it may have."""
        if self.effects is None or self.effects.needs is None:
            return []
        network, cordon = self.problem.network, self.problem.required_cordon
        periods = (self.problem.at(t).required_cordon for t in range(len(self.problem.demands)))
        served = np.min([[entry.most_inflow for entry in each] for each in periods], axis=0)
        links = zip(cordon, self.problem.entry_positions, self.effects.needs, strict=True)
        return [
            {
                "link": entry.link,
                "name": network.names.get(entry.link),
                "inflow_without": max((float(flow[k]) for flow in self._without), default=None),
                "greatest_inflow": math.floor(served[i]),
                "needs": count,
                "may_have": entry.max_checkpoints,
                "short_by": max(count - entry.max_checkpoints, 0),
            }
            for i, (entry, k, count) in enumerate(links)
        ]

    def need_table(self) -> Table:
        title = "Checkpoints that would meet the standards (fewer may do), and those allowed"
        return Table(title, without_blank(self.need_rows(), "name"))

    def _effect_rows(self) -> dict[str, list[Row]]:
        overloads = self.overload_rows()
        return {"gains": self.gain_rows(), "overloads": overloads, "needs": self.need_rows()}

    def explained_data(self) -> dict[str, Any]:
        return self.effect_data() | self._effect_rows() | {"alerts": self.alerts()}

    def explained_datasets(self) -> dict[str, Sequence[Row]]:
        effects = [self.effect_data()] if self.effects and self.design else []
        return {**self.traffic_datasets(), "effects": effects, **self._effect_rows()}

    def alerts(self) -> list[str]:
        return [
            *queue_warnings(self, self.effects.queue_limits if self.effects else {}),
            *overload_warnings(self.problem.network, self.overload_rows()),
        ]

    def findings(self) -> list[str]:
        """The effects, in sentences."""
        if self.effects is None:
            return skipped_checks(self)
        data, lines = self.effect_data(), self._headroom_in_words(self.effects)
        if None not in (data[key] for key in TOTALS):
            entering = change_in_words(data["entering_without"], data["entering"], "veh/h")
            times = (data["total_travel_time_without"], data["total_travel_time"])
            mean = " on average over the periods" if self.periods else ""
            lines.append(
                f"Against no checkpoints{mean}, the entering traffic {entering}, and the total "
                f"travel time {change_in_words(*times, 'veh·h an hour')}."
            )
        if self.effects.stopped and self.design and data["headroom"] is None:
            lines.append(
                f"The {self.effects.stopped} came before the headroom was known. To get it, "
                "evaluate this design."
            )
        elif self.flow is not None and None in (data["headroom"], data["entering_without"]):
            lacking = "headroom" if data["headroom"] is None else "traffic without checkpoints"
            lines.append(f"The {lacking} is not known, as an equilibrium did not converge.")
        return lines + self._capacity_in_words() + skipped_checks(self)

    def _capacity_in_words(self) -> list[str]:
        """Without a caution, a reader must still learn whether the roads were checked."""
        if self.flow is None or not is_road(self.problem.network).any() or self.overload_rows():
            return []
        if not self._without:
            return ["Whether the design pushes a road over capacity was not checked."]
        return ["The design pushes no road over capacity, or further over it."]

    def _headroom_in_words(self, effects: Effects) -> list[str]:
        if effects.headroom is None:
            return []
        factor, link, period = effects.headroom
        if link is None:
            return [f"Headroom: the standards still hold at {factor:g} times the demand."]
        first = link_in_words(self.problem.network, link) + (f" in period {period}" * bool(period))
        # Rounded down, so that the standards do hold at the figure that is shown.
        if factor < 1:
            share = f"{math.floor(1000 * factor) / 10:g}% of this demand"
            return [f"Headroom: none. The standards hold up to {share}, and then fail on {first}."]
        growth = math.floor(1000 * (factor - 1)) / 10
        grows = f"by {growth:,g}%" if growth else "by less than 0.1%"
        return [f"Headroom: all demand can grow {grows} before a standard fails, on {first}."]
