"""Results as files: JSON, CSV, GeoJSON and the report."""

import os
from collections.abc import Iterator
from itertools import starmap
from pathlib import Path
from typing import Any

from cordon.display.summary import Summary
from cordon.experiments.library.collection import Collection
from cordon.models.data.problem import Problem
from cordon.results.located import Located
from cordon.results.result import Result
from cordon.solvers.judging.traffic import Traffic
from cordon.storage.disk import usable_folder, write_atomically
from cordon.storage.proofs import remove_finished_proofs
from cordon.storage.saved import FORMAT_VERSION, describe, read_result, to_json, versions
from cordon.support.errors import InputError
from cordon.writers.csv_files import csv_text
from cordon.writers.geojson import links_geojson
from cordon.writers.scenarios import winner_files

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
RESULT_NAMES = {"entries", "links", "points", "runs", "methods", "table2", "table3", "history"}
RESULT_NAMES |= {"candidates", "winner-links", "origins"}
ALWAYS_WRITTEN = {
    "entries": ("link", "from", "to", "checkpoints", "inflow", "wait"),
    "links": ("link", "from", "to", "flow", "time"),
}


def saved_form(result: Summary) -> dict[str, Any]:
    """The result's data, with what it takes to make it again."""
    made: dict[str, Any] = {"scenario": describe(result.problem), "versions": versions()}
    if isinstance(result, Collection):  # each of its instances says what it is
        del made["scenario"]
    return {"format_version": FORMAT_VERSION, "kind": result.kind} | result.to_dict() | made


def output_folder(folder: str | os.PathLike[str], problem: Problem | None = None) -> Path:
    """A folder in which results can be written without harm to anything but earlier results."""
    path = usable_folder(folder)
    for name in ("result.json", "report.html", "entries.csv", "links.csv", "runs.csv"):
        if (path / name).is_dir():
            raise InputError(f"{path / name} is a folder, so no result can be written there.")
    for each in map(Path, problem.scenario.get("resolved", ()) if problem else ()):
        if each.parent.resolve() == path.resolve() and each.stem.lower() in RESULT_NAMES:
            raise InputError(f"A result could replace the input {each}. Choose another folder.")
    return path


def save(result: Summary, folder: str | os.PathLike[str]) -> list[Path]:
    """Write the result's files, all or none, and return their paths, a folder's as one."""
    path = output_folder(folder, result.problem)
    result, earlier, names = result.explained(), _earlier_files(path), list[str]()

    def file(name: str, content: str | bytes) -> tuple[Path, bytes]:
        names.append(name)
        data = content.encode(errors="backslashreplace") if isinstance(content, str) else content
        usable_folder((path / name).parent)
        return path / name, data

    write_atomically(starmap(file, _contents(result, names)))
    for name in earlier - set(names):  # they would pass for part of this result
        (path / name).unlink(missing_ok=True)
    if isinstance(result, Result) and result.method == "exact" and not result.stopped:
        remove_finished_proofs(path, result.problem.fingerprint)
    return list(dict.fromkeys(path / Path(name).parts[0] for name in names))


def _contents(result: Summary, names: list[str]) -> Iterator[tuple[str, str | bytes]]:
    """One file at a time, since they can be large. The last lists the `names` written so far."""
    from cordon.report.page import report_page
    from cordon.writers.paper import paper_files

    yield from paper_files(result)
    if isinstance(result, Located) and result.inside:
        yield from winner_files(result.problem, result.inside).items()
    for name, rows in result.datasets().items():
        if rows or name in ALWAYS_WRITTEN:
            header = map(_cell, rows[0] if rows else ALWAYS_WRITTEN[name])
            yield f"{name}.csv", csv_text(header, (map(_cell, row.values()) for row in rows))
    yield "report.html", report_page(result)
    traffic = getattr(result, "evaluation", result)
    if isinstance(traffic, Traffic) and (lines := links_geojson(traffic)):
        yield "links.geojson", lines
    yield "result.json", to_json(saved_form(result) | {"files": sorted(names)})


def _earlier_files(folder: Path) -> set[str]:
    try:
        names = read_result(folder)["files"]
        present = [*folder.iterdir(), *folder.glob("ioh/**/*")]
        return {p.relative_to(folder).as_posix() for p in present if p.is_file()} & set(names)
    except (OSError, ValueError, LookupError, TypeError):
        return set()


def _cell(value: Any) -> Any:
    if isinstance(value, list | tuple):
        value = " ".join(map(str, value))
    if isinstance(value, str) and value.lstrip(" ").startswith(FORMULA_STARTS):
        return f"'{value}"  # or a spreadsheet would run it
    return value
