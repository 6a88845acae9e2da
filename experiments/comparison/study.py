"""Methods side by side on many instances."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from cordon.display.tables import Row, Table
from cordon.experiments.comparison import pooled_tables as shown
from cordon.experiments.comparison import pooling
from cordon.experiments.comparison.compare import Comparison, by_method, hits_in_words, run_remarks
from cordon.experiments.comparison.conditions import conditions
from cordon.experiments.library.best_known import faults, records
from cordon.experiments.library.collection import Collection
from cordon.storage.saved import describe


@dataclass(frozen=True, eq=False, repr=False)
class Study(Collection):
    """One `Comparison` for each of the `instances`. Only those with a proved optimum are pooled."""

    kind = "compare"
    instances: Sequence[Comparison]

    @property
    def names(self) -> list[str]:
        return [each.problem.name for each in self.instances]

    @property
    def failed(self) -> bool:
        return any(each.failed for each in self.instances)

    @property
    def findings(self) -> tuple[str, ...]:
        return tuple(finding for each in self.instances for finding in each.findings)

    @property
    def proved(self) -> list[Comparison]:
        return [each for each in self.instances if each.optimum is not None]

    @cached_property
    def by_objective(self) -> dict[str, "Study"]:
        """The proved instances of each objective, since gaps in two objectives are not alike."""
        parts: dict[str, list[Comparison]] = {}
        for each in sorted(self.proved, key=lambda each: each.problem.objective.name):
            parts.setdefault(each.problem.objective.name, []).append(each)
        return {name: Study(instances) for name, instances in parts.items()}

    @cached_property
    def summary(self) -> list[dict[str, Any]]:
        """One row for each method."""
        return pooling.summary(self.proved)

    @cached_property
    def by_size(self) -> list[dict[str, Any]]:
        return pooling.by_size(self.proved)

    @cached_property
    def targets(self) -> list[dict[str, Any]]:
        return pooling.targets_reached(self.proved)

    @cached_property
    def tests(self) -> list[dict[str, Any]]:
        return pooling.paired_tests(self.proved) if len(self.proved) > 1 else []

    def headline(self) -> str:
        if wrong := faults(self.findings):
            return wrong
        count = f"{len(self.proved)} of the {len(self.instances)} instances have a proved optimum."
        hits = ", ".join(f"{row['method']} {hits_in_words(row)}" for row in self.summary)
        return f"{count} Runs that reach it: {hits}." if hits else count

    def tables(self) -> list[Table]:
        runs = by_method(run for each in self.instances for run in each.runs)
        parts = [(name.replace("_", " "), part) for name, part in self.by_objective.items()]
        return [
            shown.success_table(self.summary),
            *(shown.gap_table(name, part.summary) for name, part in parts),
            *(shown.paired_table(name, part.tests) for name, part in parts),
            shown.size_table(self.by_size),
            self._each("Optimal runs on each instance", True, "success_rate", ".0%"),
            self._each("Best objectives, where no optimum is proved", False, "best_objective"),
            conditions(runs, [each.protocol for each in self.instances]),
        ]

    def _each(self, title: str, proved: bool, key: str, style: str = ".6g") -> Table:
        known = ("optimum",) if proved else ("lower_bound", "best_known")
        rows = [
            {"instance": each.problem.name}
            | {name: getattr(each, name) for name in known}
            | {shown.own_column(row): row[key] for row in each.methods}
            for each in self.instances
            if (each.optimum is not None) == proved
        ]
        columns = {
            shown.own_column(row): (row["method"], style) for row in self.instances[0].methods
        }
        return Table(title, rows, columns | {k: (k.replace("_", " "), ".6g") for k in known})

    def protocol_in_words(self) -> str:
        return self.instances[0].protocol_in_words()

    def remarks(self) -> list[str]:
        runs = [run for each in self.instances for run in each.runs]
        everything = [
            run | {"instance": each.problem.name}
            for each in self.instances
            for run in each.all_runs
        ]
        told = run_remarks(everything, runs, self.instances[0].equilibrium)
        notes = dict.fromkeys(table.note for table in self.tables() if table.rows and table.note)
        return [*records(self.findings), self.protocol_in_words(), *notes, *told]

    def to_dict(self) -> dict[str, Any]:
        instances = [one.to_dict() | {"scenario": describe(one.problem)} for one in self.instances]
        parts = {name: part._pooled() for name, part in self.by_objective.items()}
        rest = {"by_objective": parts, "findings": list(self.findings), "instances": instances}
        return self._pooled() | rest

    def datasets(self) -> dict[str, Sequence[Row]]:
        tidy: dict[str, list[Row]] = {"methods": [], "runs": []}
        for each in self.instances:
            known = {"instance": each.problem.name, "entry_links": pooling.entry_links(each)}
            known |= {"optimum": each.optimum, "lower_bound": each.lower_bound}
            minimised = {"minimise": each.problem.objective.name}
            for name, rows in each.datasets().items():
                tidy[name] += [known | dict(row) | minimised for row in rows]
        for name, part in self.by_objective.items():
            for key, rows in part._pooled().items():
                own = [{"minimise": name} | dict(row) for row in rows]
                tidy.setdefault(f"{key}_by_objective", []).extend(own)
        return {**self._pooled(), **tidy}

    def _pooled(self) -> dict[str, list[Row]]:
        keys = ("summary", "by_size", "tests", "targets")
        return {key: list(getattr(self, key)) for key in keys}
