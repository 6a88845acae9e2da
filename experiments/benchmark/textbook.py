"""The textbook's kkt model, which is what one would write without this package, against exact."""

from collections.abc import Iterator

from cordon.display.tables import Row
from cordon.experiments.benchmark.timing import Load
from cordon.methods.options import Options
from cordon.questions.solve import solve

# Cells of the paper's Table 3, as a demand scale and a service rate. The first is its main case.
CELLS = ((1.0, 2), (0.6, 2), (0.8, 5), (1.4, 2))
LONGEST = 180.0  # seconds for one run


def against_exact(load: Load, time_limit: float | None) -> Iterator[Row]:
    for scale, rate in CELLS:
        problem = load("nguyen-dupuis", {"demand.scale": scale, "cordon.service_rate": rate})
        for method in ("exact", "kkt"):
            result = solve(problem, Options(method, time_limit=min(time_limit or LONGEST, LONGEST)))
            if result.stopped == "interrupt":
                raise KeyboardInterrupt
            keys = ("method", "status", "cost", "lower_bound", "evaluations", "seconds", "stopped")
            case = f"{scale:.0%} demand, {rate} veh/min"
            yield {"case": case} | {key: getattr(result, key) for key in keys}
