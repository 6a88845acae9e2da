"""The report's figures for studies that compare methods or designs."""

from collections.abc import Iterator

from cordon.experiments.compare import Comparison
from cordon.report.charts import plot_runs
from cordon.report.style import HEIGHT, Drawing


def pictures(result: object) -> Iterator[Drawing]:
    if isinstance(result, Comparison):
        yield plot_runs, "Each run's best so far. A marker is its end.", HEIGHT
