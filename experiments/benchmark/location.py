"""`locate` against `solve` on each candidate in turn."""

import time
from collections.abc import Iterator
from dataclasses import replace

from cordon.display.tables import Row
from cordon.experiments.benchmark.timing import rounded
from cordon.methods.options import Options
from cordon.models.data.cordon import Cordon
from cordon.questions.locate import locate
from cordon.questions.solve import solve
from cordon.readers.scenario import load
from cordon.results.result import Result

SCENARIOS = {
    "sioux-falls-5": {"cordon.inside": [10, 15, 17], "location.optional": [9, 11, 14, 16, 19, 22]}
}


def location() -> Iterator[Row]:
    """One run of each, in CPU seconds. In turn, the best cost so far is the budget."""
    for name, overrides in SCENARIOS.items():
        solve(load(name), Options())  # loads the kernels
        problem, started = load(name, overrides), time.process_time()
        last: Result = (located := locate(problem, Options()))
        between, best = time.process_time(), None
        for each in located.candidates:
            if last.stopped == "interrupt":
                raise KeyboardInterrupt
            assert problem.location is not None
            cordon = Cordon(problem.location.entry_links(problem.network, each.inside))
            alone = replace(problem, cordon=cordon).with_objective("cost", best)
            last = solve(alone, Options())
            best = best if last.cost is None else last.cost
        seconds, in_turn = between - started, time.process_time() - between
        yield {
            "scenario": name,
            "candidates": len(located.candidates),
            "status": located.status,
            "cost": located.cost,
            "cost_in_turn": best,
            "seconds": rounded(seconds),
            "seconds_in_turn": rounded(in_turn),
            "times_faster": rounded(in_turn / seconds),
        }
