"""The report's figures. Each takes a result and an optional Matplotlib `ax`, and returns the ax.

Save one for a paper with `ax.figure.savefig("figure.pdf")`.
"""

from cordon.report.charts import plot_frontier, plot_queues, plot_runs, plot_search, plot_waits
from cordon.report.grids import plot_sweep, plot_table3
from cordon.report.network import plot_network

__all__ = [
    "plot_frontier",
    "plot_network",
    "plot_queues",
    "plot_runs",
    "plot_search",
    "plot_sweep",
    "plot_table3",
    "plot_waits",
]
