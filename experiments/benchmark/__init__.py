"""The benchmark: everything measured side by side in one run. docs/benchmarks.md has the method."""

import os
import platform
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from cordon.display.summary import Summary
from cordon.display.tables import Row, Table
from cordon.experiments.benchmark import (
    certificates,
    equilibria,
    location,
    models,
    proofs,
    whole_runs,
)
from cordon.methods.options import Options
from cordon.models.data.problem import Problem
from cordon.questions.solve import solve
from cordon.readers.scenario import load
from cordon.support.errors import InputError, InputWarning, suggestion
from cordon.support.interpreter import interpreter


@dataclass(frozen=True, eq=False, repr=False)
class Benchmark(Summary):
    kind = "benchmark"
    problem: Problem
    parts: dict[str, Table]

    def headline(self) -> str:
        return f"Measured on {os.cpu_count()} {platform.machine()} cores under {platform.system()}."

    def tables(self) -> list[Table]:
        return list(self.parts.values())

    def remarks(self) -> list[str]:
        keys = {key for table in self.parts.values() for row in table.rows for key in row}
        if not any("checked" in key for key in keys):
            return []
        return ["A checked gap is computed from the flows alone, with SciPy's shortest paths."]

    def to_dict(self) -> dict[str, Any]:
        return dict(self.datasets())

    def datasets(self) -> dict[str, Sequence[Row]]:
        return {name: table.rows for name, table in self.parts.items()}


def run_benchmark(
    names: Sequence[str], time_limit: float | None, show: Callable[[str], None]
) -> Benchmark:
    """With no `names`, every part is run."""
    parts = {
        "assignment": ("Cold assignment, one thread", equilibria.assignment()),
        "command": ("The command assign against pytraf", whole_runs.command_line()),
        "threads": ("Two threads against one", equilibria.threads()),
        "queues": ("Saturated queues, and a warm start", equilibria.queues()),
        "choice": ("Destination choice against fixed demand", equilibria.choice()),
        "start": ("The whole process", whole_runs.start()),
        "memory": ("Peak memory of the whole process", whole_runs.memory()),
        "scaling": ("Generated grids", equilibria.scaling()),
        "designs": ("The method exact", proofs.designs(time_limit)),
        "variants": ("Standards, periods and total wait", proofs.variants(time_limit)),
        "models": ("An equilibrium under other models", models.equilibria()),
        "model-proofs": ("A proof under other models", models.proofs()),
        "workers": ("Two workers against one", proofs.workers()),
        "baseline": ("This release against another", proofs.baseline(time_limit)),
        "certificates": ("Writing and auditing a certificate", certificates.certificates()),
        "locate": ("locate against solve on each candidate", location.location()),
        "kkt": ("The textbook's model against exact", proofs.textbook(time_limit)),
    }
    for name in set(names) - parts.keys():
        raise InputError(f"The benchmark has no part {name!r}.{suggestion(name, parts)}")
    tables = {}
    interpreter.stop()  # what is timed is the machine code
    solve(paper := load("nguyen-dupuis"), Options())  # compiles it, before any clock starts
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        for name in names or parts:
            title, measurements = parts[name]
            rows = []
            for row in measurements:
                rows.append(row)
                show(f"{name}: {next(iter(row.values()))}")
            tables[name] = Table(title, rows)
    return Benchmark(paper, tables)
