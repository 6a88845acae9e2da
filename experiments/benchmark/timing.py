"""How a piece of work is timed."""

import time
from collections.abc import Callable
from typing import TypeVar

Value = TypeVar("Value")
ENOUGH_SECONDS, MOST_REPEATS = 3.0, 15
LONG = 8.0  # seconds; only work that takes this long is timed fewer than three times


def best_time(set_up: Callable[[], Callable[[], Value]]) -> tuple[float, Value]:
    """The least wall time of the work that `set_up` returns, and its result."""
    times: list[float] = []
    while len(times) < MOST_REPEATS and sum(times) < (ENOUGH_SECONDS if len(times) > 2 else LONG):
        work = set_up()
        started = time.perf_counter()
        value = work()
        times.append(time.perf_counter() - started)
    return min(times), value


def rounded(value: float) -> float:
    return float(f"{value:.3g}")
