"""Results as files: JSON, CSV, GeoJSON and the report."""

import csv
import io
import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from cordon.display.summary import Summary
from cordon.display.tables import Row
from cordon.experiments.library.collection import Collection
from cordon.models.data.problem import Problem
from cordon.results.result import Result
from cordon.solvers.judging.traffic import Traffic
from cordon.storage.disk import usable_folder, write_atomically
from cordon.storage.proofs import remove_finished_proofs
from cordon.storage.saved import FORMAT_VERSION, describe, read_result, to_json, versions
from cordon.support.errors import InputError
from cordon.writers.geojson import links_geojson

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
RESULT_NAMES = {"entries", "links", "points", "runs", "methods", "table2", "table3", "history"}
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
    from cordon.report.page import report_page
    from cordon.writers.paper import paper_files

    path = output_folder(folder, result.problem)
    result = result.explained()
    tables = {
        name: rows for name, rows in result.datasets().items() if rows or name in ALWAYS_WRITTEN
    }
    texts = {
        f"{name}.csv": to_csv(rows, ALWAYS_WRITTEN.get(name, ())) for name, rows in tables.items()
    }
    texts["report.html"] = report_page(result)
    traffic = getattr(result, "evaluation", result)
    if isinstance(traffic, Traffic) and (lines := links_geojson(traffic)):
        texts["links.geojson"] = lines
    earlier, extra = _earlier_files(path), paper_files(result)
    texts["result.json"] = to_json(saved_form(result) | {"files": sorted([*texts, *extra])})
    files = {path / name: content for name, content in extra.items()}
    files |= {path / name: text.encode(errors="backslashreplace") for name, text in texts.items()}
    for parent in {file.parent for file in files} - {path}:
        usable_folder(parent)
    write_atomically(files)
    for name in earlier - texts.keys() - extra.keys():  # they would pass for part of this result
        (path / name).unlink(missing_ok=True)
    if isinstance(result, Result) and result.method == "exact" and not result.stopped:
        remove_finished_proofs(path, result.problem.fingerprint)
    return list(dict.fromkeys(path / file.relative_to(path).parts[0] for file in files))


def _earlier_files(folder: Path) -> set[str]:
    try:
        names = read_result(folder)["files"]
        present = [*folder.iterdir(), *folder.glob("ioh/**/*")]
        return {p.relative_to(folder).as_posix() for p in present if p.is_file()} & set(names)
    except (OSError, ValueError, LookupError, TypeError):
        return set()


def csv_text(header: Iterable[Any], rows: Iterable[Iterable[Any]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([header, *rows])
    return text.getvalue()


def to_csv(rows: Sequence[Row], columns: Sequence[str] = ()) -> str:
    header = map(_cell, rows[0] if rows else columns)
    return csv_text(header, (map(_cell, row.values()) for row in rows))


def _cell(value: Any) -> Any:
    if isinstance(value, list | tuple):
        value = " ".join(map(str, value))
    if isinstance(value, str) and value.lstrip(" ").startswith(FORMULA_STARTS):
        return f"'{value}"  # or a spreadsheet would run it
    return value
