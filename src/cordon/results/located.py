"""The best of all candidate cordons, and what is known of the others."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from cordon.display.tables import Row, Table
from cordon.models.data.location import Nodes
from cordon.models.data.problem import Problem
from cordon.results.result import Result
from cordon.support.errors import listing

MOST_SHOWN = 10
COLUMNS = {
    "cost": ("best cost found", ",.12g"),
    "lower_bound": ("lower bound", ",.12g"),
    "checked_trips": ("trips checked (veh/h)", ",.0f"),
    "missed_trips": ("trips missed (veh/h)", ",.0f"),
}


@dataclass
class Candidate:
    """`cost` is that of its best design found. An infinite `lower_bound` proves that it has none.

    `checked_trips` start outside it and end inside. `missed_trips` start in what it takes in and
    end in the first cordon, which would have checked them.
    """

    inside: Nodes
    cost: float | None = None
    lower_bound: float = 0.0
    checked_trips: float | None = None
    missed_trips: float | None = None

    def to_dict(self) -> dict[str, Any]:
        infeasible = self.lower_bound == math.inf
        bound = None if infeasible else self.lower_bound
        changed = {"inside": list(self.inside), "lower_bound": bound, "infeasible": infeasible}
        return vars(self) | changed


@dataclass(frozen=True, eq=False, repr=False)
class Located(Result):
    """The `Result` of the best candidate, with the `status` and `lower_bound` of them all.

    `inside` has its nodes, and `problem` its cordon. `first` is the problem as it was given.
    """

    kind = "locate"
    inside: Nodes | None = field(kw_only=True)
    candidates: tuple[Candidate, ...] = field(kw_only=True)
    first: Problem = field(kw_only=True)

    @property
    def taken_in(self) -> Nodes:
        return self._beyond_first(self.inside or ())

    def _beyond_first(self, inside: Nodes) -> Nodes:
        return inside[len(self.candidates[0].inside) :]

    def headline(self) -> str:
        count = len(self.candidates)
        answer = f"{super().headline().removesuffix('.')}, among {count:,} candidate cordon"
        answer += "s." if count > 1 else "."
        if self.inside is None:
            return answer
        chosen = f"takes in {listing(self.taken_in)}" if self.taken_in else "is the first one"
        return f"{answer} The chosen cordon {chosen}."

    def alerts(self) -> list[str]:
        missed = next((c.missed_trips for c in self.candidates if c.inside == self.inside), None)
        caution = (
            f"{missed or 0:,.0f} veh/h start in what the cordon takes in, and reach the first "
            "cordon's area with no check."
        )
        return [caution] * bool(missed) + super().alerts()

    def candidate_table(self) -> Table:
        """The chosen one, the first, and then those that come nearest."""
        leading = (self.inside, self.candidates[0].inside)
        ranked = sorted(
            self.candidates,
            key=lambda c: (c.inside != self.inside, c.inside not in leading, c.lower_bound),
        )
        rows = [
            {"takes_in": listing(self._beyond_first(each.inside)) or "nothing"}
            | {key: getattr(each, key) for key in COLUMNS}
            | ({"lower_bound": "infeasible"} if each.lower_bound == math.inf else {})
            for each in ranked[:MOST_SHOWN]
        ]
        return Table(f"{len(rows)} of the {len(ranked):,} candidates", rows, COLUMNS)

    def tables(self) -> list[Table]:
        return [*super().tables(), self.candidate_table()]

    def to_dict(self) -> dict[str, Any]:
        rows = [each.to_dict() for each in self.candidates]
        return super().to_dict() | {"inside": self.inside and list(self.inside), "candidates": rows}

    def datasets(self) -> dict[str, Sequence[Row]]:
        return super().datasets() | {"candidates": [each.to_dict() for each in self.candidates]}
