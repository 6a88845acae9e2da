"""The two objectives that the linear models state."""

from typing import Any

from cordon.models.objectives.base import Criterion


class Cost(Criterion):
    """The paper's (9)."""

    from_counts = True

    def value(self, traffic: Any) -> float:
        return float(traffic.problem.required_cordon.cost(traffic.design))


class TotalWait(Criterion):
    sums_queues = True
    share, floor = 1e-4, 1e-7
    label = "total wait (veh·h an hour)"

    def value(self, traffic: Any) -> float:
        return float(traffic.total_wait)

    def in_words(self, value: float) -> str:
        return f"a total wait of {value:,.6g} veh·h an hour"
