"""95% intervals for figures that are pooled over instances.

Runs on one instance tend to succeed or fail together. So the instance is the unit of the sample,
and more seeds cannot make up for few instances.
"""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np

from cordon.experiments.comparison.compare import effort, wilson_interval
from cordon.experiments.runner import RunData
from cordon.support.values import Floats

Interval: TypeAlias = tuple[float | None, float | None]

# Even the whole range of fewer values misses their median more often than 1 time in 20.
FEWEST_RESAMPLED = 6


def intervals(instances: Sequence[Sequence[RunData]]) -> dict[str, float | None]:
    """From one method's runs on each instance."""
    groups = [own for runs in instances if (own := [run for run in runs if not run["error"]])]
    hits = [sum(run["success"] for run in runs) for runs in groups]
    spent = [sum(map(effort, runs)) for runs in groups]
    gaps = [[run["gap"] for run in runs if run["gap"] is not None] for runs in groups]
    # Turned over, since a resample without an optimal run would divide by zero.
    least, most = _ratio(list(zip(hits, spent, strict=True)))
    ends = {
        "success": _rate(sum(hits), sum(map(len, groups)), len(groups)),
        "mean_gap": _ratio([(sum(each), len(each)) for each in gaps]),
        "expected_evaluations": (1 / most if most else None, 1 / least if least else None),
    }
    return {
        f"{key}_{side}": end
        for key, pair in ends.items()
        for side, end in zip(("low", "high"), pair, strict=True)
    }


def _rate(successes: int, runs: int, instances: int) -> Interval:
    """With an instance as one trial. A bootstrap would claim certainty at 0% and 100%."""
    return wilson_interval(instances * successes / runs, instances) if runs else (None, None)


def _ratio(pairs: Sequence[tuple[float, float]]) -> Interval:
    """The percentile bootstrap of a ratio of two sums, with a term of each for an instance."""
    from scipy.stats import bootstrap

    def ratio(above: Floats, below: Floats, axis: int) -> Any:
        return above.sum(axis) / below.sum(axis)

    # Sorted and seeded, so that the same runs always give the same interval.
    sample = np.array(sorted(pair for pair in pairs if pair[1]), float)
    if len(sample) < FEWEST_RESAMPLED:
        return None, None
    options = {"paired": True, "method": "percentile", "random_state": np.random.default_rng(0)}
    low, high = bootstrap(tuple(sample.T), ratio, **options).confidence_interval
    # Where all instances agree, resampling them says nothing of the error.
    return (None, None) if np.isclose(low, high, atol=0) else (float(low), float(high))
