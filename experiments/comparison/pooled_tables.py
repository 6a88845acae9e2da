"""A study's pooled figures as tables, each with a note on how it was worked out."""

from collections.abc import Sequence
from typing import Any

from cordon.display.tables import Row, Table
from cordon.experiments.comparison.intervals import FEWEST_RESAMPLED
from cordon.experiments.comparison.pooling import LEVEL

INTERVALS = {
    "success_interval": ".0%",
    "mean_gap_interval": ".1%",
    "expected_evaluations_interval": ",.0f",
}
COLUMNS = dict.fromkeys(INTERVALS, ("95% interval", "")) | {
    "success_rate": ("optimal", ".0%"),
    "instances_missed": ("instances missed", "d"),
    "gap_deviation": ("s.d. of gap", ".1%"),
    "worst_gap": ("worst gap", ".1%"),
    "expected_evaluations": ("expected equilibria", ",.0f"),
    "p": ("p", ".2g"),
    "p_holm": ("p (Holm)", ".2g"),
    "effect_size": ("effect size", "+.2f"),
}
RESAMPLED = (
    f"is a bootstrap over the instances, given for {FEWEST_RESAMPLED} or more unless all agree"
)


def success_table(summary: Sequence[Row]) -> Table:
    failed = ["failed_runs"] if any(row["failed_runs"] for row in summary) else []
    keys = ["method", "runs", *failed, "feasible_runs", "success_rate", "success_interval"]
    keys += ["instances_missed", "expected_evaluations", "expected_evaluations_interval"]
    note = (
        "The interval of the share of optimal runs is Wilson's, with each instance as one trial. "
        f"That of the expected equilibria to the optimum {RESAMPLED}."
    )
    return Table("Against the proved optimum", _chosen(summary, keys), COLUMNS, note)


def gap_table(objective: str, summary: Sequence[Row]) -> Table:
    keys = ["method", "instances", "runs", "feasible_runs", "mean_gap", "mean_gap_interval"]
    rows = _chosen(summary, [*keys, "gap_deviation", "worst_gap"])
    note = f"Gaps are those of feasible runs. The interval of their mean {RESAMPLED}."
    return Table(f"Gaps in {objective}", rows, COLUMNS, note)


def paired_table(objective: str, tests: Sequence[Row]) -> Table:
    note = (
        "Each test is Wilcoxon's two-sided signed-rank test of the mean gaps on each instance, at "
        f"the level {LEVEL} after Holm's correction within its table. The effect size is the "
        "rank-biserial correlation, positive where the first method has the smaller gaps."
    )
    return Table(f"Paired tests of gaps in {objective}", tests, COLUMNS, note)


def size_table(by_size: Sequence[Row]) -> Table:
    sizes: dict[str, dict[str, Any]] = {}
    for row in by_size:
        first = {key: row[key] for key in ("entry_links", "instances")}
        interval = _interval(row, "success_interval")
        rate = interval and f"{row['success_rate']:.0%} ({interval.replace('% to ', '–')})"
        sizes.setdefault(row["entry_links"], first)[own_column(row)] = rate
    names = {own_column(row): (row["method"], "") for row in by_size}
    note = "Shares by size have Wilson's 95% interval in brackets, with each instance as one trial."
    return Table("Optimal runs, by size", list(sizes.values()), names, note)


def own_column(row: Row) -> str:
    """The key of a method's column, which no name can make that of another column."""
    return f"method {row['method']}"


def _chosen(rows: Sequence[Row], keys: Sequence[str]) -> list[Row]:
    return [{k: _interval(row, k) if k in INTERVALS else row[k] for k in keys} for row in rows]


def _interval(row: Row, key: str) -> str | None:
    low, high = (row[key.replace("interval", side)] for side in ("low", "high"))
    if low is None:
        return None
    style = INTERVALS[key]
    return f"{low:{style}} or more" if high is None else f"{low:{style}} to {high:{style}}"
