"""The saved form of a result: its version, and how it was made."""

import io
import json
import os
import platform
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from cordon.models.data.entry import EntryLink
from cordon.models.data.problem import Problem
from cordon.support.errors import InputError

FORMAT_VERSION = 1
PACKAGES = ("cordon-sanitaire", "numpy", "numba", "pyomo", "highspy")
UNSAVED = ("resolved", "outline")  # this machine's paths, and a copy of the boundary


def to_json(data: Any) -> str:
    text = io.StringIO()  # `dumps` would keep every small piece until the end
    json.dump(data, text, indent=1, allow_nan=False, default=str)
    text.write("\n")
    return text.getvalue()


@cache
def versions() -> dict[str, str]:
    return {"python": platform.python_version()} | {name: version(name) for name in PACKAGES}


def describe(problem: Problem) -> dict[str, Any]:
    """The scenario's keys, and the cordon as it stands, which Python may have changed since."""
    constraints = [
        {**vars(rule), "coefficients": {str(k): v for k, v in rule.coefficients.items()}}
        for rule in problem.constraints
    ]
    return {
        "name": problem.name,
        "keys": {key: value for key, value in problem.scenario.items() if key not in UNSAVED},
        "fingerprint": problem.fingerprint,
        "entry_links": [entry_keys(entry) for entry in problem.cordon or ()],
        "constraints": constraints,
        "periods": list(problem.periods),
        "peaks": dict(problem.peaks),
        "delay": repr(problem.network.delay),
        "objective": {"minimise": problem.objective.name, "budget": problem.objective.budget},
    }


def entry_keys(entry: EntryLink) -> dict[str, Any]:
    """An entry link as plain data. Of a user's own standard, the name and the limit are kept."""
    keys = entry.to_dict()
    if entry.service_level:
        keys["service_level"] = entry.service_level._asdict()
    if "queue_model" in keys:
        keys["queue_model"] = str(entry.queue_model)
    if entry.standards:
        keys["standards"] = [{"name": each.name, "limit": each.limit} for each in entry.standards]
    return keys


def read_result(path: str | os.PathLike[str]) -> dict[str, Any]:
    """A saved result.json, or the one in a folder, as plain data."""
    file = Path(path) / "result.json" if Path(path).is_dir() else Path(path)
    try:
        data = json.loads(file.read_bytes())
    except RecursionError:
        raise InputError(f"{file} cannot be read: it is nested too deeply.") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{file} cannot be read: {error}.") from None
    if not isinstance(data, dict) or not isinstance(data.get("format_version"), int):
        raise InputError(f"{file} is not a saved result: it has no format_version.")
    if data["format_version"] > FORMAT_VERSION:
        raise InputError(f"{file} was saved by a later release. Upgrade cordon-sanitaire.")
    return data
