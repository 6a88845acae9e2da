"""Statistics over the runs on many instances. Every one of these has a proved optimum."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from itertools import combinations
from statistics import fmean
from typing import Any

import numpy as np

from cordon.experiments.comparison.compare import Comparison, by_method, statistics
from cordon.experiments.comparison.intervals import intervals
from cordon.experiments.runner import RunData

TARGETS = (0.2, 0.1, 0.05, 0.02, 0.01, 0.0)  # gaps to the optimum
SIZES = (5, 7, 9, 15)  # the most entry links of each group but the last
LEVEL = 0.05
# Runs on different instances are not trials of one kind, so these mean nothing when pooled.
UNPOOLED = ("best_cost", "best_objective", "success_low", "success_high")


def _runs(comparisons: Sequence[Comparison]) -> dict[str, list[RunData]]:
    return by_method(run for each in comparisons for run in each.runs)


def summary(comparisons: Sequence[Comparison]) -> list[dict[str, Any]]:
    """One row for each method."""
    rows = []
    for method, runs in _runs(comparisons).items():
        own = [[r for r in each.runs if r["method"] == method] for each in comparisons]
        missed = sum(any(run["success"] is False for run in each) for each in own)
        row = {key: value for key, value in statistics(runs).items() if key not in UNPOOLED}
        counts = {"method": method, "instances": len(own), "instances_missed": missed}
        rows.append(counts | row | intervals(own))
    return rows


def by_size(comparisons: Sequence[Comparison]) -> list[dict[str, Any]]:
    """The summary again, for each group of instances with about as many entry links."""
    groups: dict[int, list[Comparison]] = {}
    for each in sorted(comparisons, key=entry_links):
        groups.setdefault(bisect_right(SIZES, entry_links(each) - 1), []).append(each)
    rows = []
    for group in groups.values():
        size = " to ".join(map(str, sorted({entry_links(group[0]), entry_links(group[-1])})))
        rows += [{"entry_links": size} | row for row in summary(group)]
    return rows


def entry_links(comparison: Comparison) -> int:
    return len(comparison.problem.required_cordon)


def targets_reached(comparisons: Sequence[Comparison]) -> list[dict[str, Any]]:
    """For each method, the share of its pairs of a run and a target that each effort reaches."""
    rows = []
    for method, runs in _runs(comparisons).items():
        finished = [run for run in runs if not run["error"]]
        efforts = sorted(_effort(run, target) for run in finished for target in TARGETS)
        shares = {effort: count / len(efforts) for count, effort in enumerate(efforts, start=1)}
        rows += [
            {"method": method, "evaluations": effort, "share": share}
            for effort, share in shares.items()
            if effort < math.inf
        ]
    return rows


def _effort(run: RunData, target: float) -> float:
    steps = (step for step in run["improvements"] if step["gap"] is not None)
    return next((s["evaluations"] for s in steps if s["gap"] <= target + 1e-12), math.inf)


def paired_tests(comparisons: Sequence[Comparison]) -> list[dict[str, Any]]:
    """Wilcoxon's signed-rank test for each two methods, with one pair of mean gaps an instance."""
    from scipy.stats import wilcoxon

    scores, rows, effects = [_scores(each) for each in comparisons], [], []
    for one, other in combinations(_runs(comparisons), 2):
        # Rounded, so that equal gaps tie whatever the order in which they were added.
        pairs = [round(s[one] - s[other], 12) for s in scores if one in s and other in s]
        unequal = [each for each in pairs if each]
        if pairs:
            row = {"method": one, "against": other, "wins": sum(each < 0 for each in pairs)}
            row |= {"ties": len(pairs) - len(unequal), "losses": sum(each > 0 for each in pairs)}
            rows.append(row | {"p": float(wilcoxon(unequal).pvalue) if len(unequal) > 1 else 1.0})
            effects.append(rank_biserial(unequal))
    corrected = holm([row["p"] for row in rows])  # type: ignore[misc]
    return [
        row | {"p_holm": p, "significant": p < LEVEL, "effect_size": effect}
        for row, p, effect in zip(rows, corrected, effects, strict=True)
    ]


def rank_biserial(differences: Sequence[float]) -> float:
    """The share of the test's ranks that are wins, less the share that are losses."""
    from scipy.stats import rankdata

    ranks = rankdata(np.abs(differences))
    return float(ranks @ np.sign(np.negative(differences)) / ranks.sum()) if differences else 0.0


def _scores(comparison: Comparison) -> dict[str, float]:
    """Mean gaps. A run without a gap counts as 100%, or as the instance's worst if that is more.

    A method that raised an error here has no score, since its other runs would flatter it.
    """
    worst = max([1.0, *(run["gap"] for run in comparison.runs if run["gap"] is not None)])
    return {
        method: fmean(worst if run["gap"] is None else run["gap"] for run in runs)
        for method, runs in by_method(comparison.runs).items()
        if not any(run["error"] for run in runs)
    }


def holm(values: Sequence[float]) -> list[float]:
    """Holm's step-down correction, which bounds the chance of any false rejection in the tests."""
    corrected, highest = [1.0] * len(values), 0.0
    for rank, i in enumerate(sorted(range(len(values)), key=values.__getitem__)):
        corrected[i] = highest = max(highest, min((len(values) - rank) * values[i], 1.0))
    return corrected
