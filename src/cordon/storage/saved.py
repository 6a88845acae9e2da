"""Writing results so that no reader ever sees half a file, and saying how they were made."""

import hashlib
import json
import os
import platform
import uuid
from dataclasses import asdict
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from cordon.models.data.problem import Problem
from cordon.support.errors import InputError

FORMAT_VERSION = 1
PACKAGES = ("cordon-sanitaire", "numpy", "numba", "pyomo", "highspy")


def write_atomically(files: dict[Path, bytes]) -> None:
    """Replace the files only once all of their contents are safely on disk."""
    drafts = {path: path.with_name(f".{uuid.uuid4().hex}.part") for path in files}
    try:
        for path, draft in drafts.items():
            with draft.open("xb") as file:
                file.write(files[path])
                file.flush()
                os.fsync(file.fileno())
        for path, draft in drafts.items():
            draft.replace(path)
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}.") from None
    finally:
        for draft in drafts.values():
            if os.path.lexists(draft):
                draft.unlink()


def usable_folder(folder: str | os.PathLike[str]) -> Path:
    """The folder, made if need be, once a file has been written there and removed."""
    path = Path(os.path.expanduser(folder))  # noqa: PTH111 (Path's raises for an unknown user)
    try:
        path.mkdir(parents=True, exist_ok=True)
        probe = path / f".{uuid.uuid4().hex}.part"
        probe.touch()
        probe.unlink()
    except OSError as error:
        cause = "it is a file" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(f"{path} cannot hold results: {cause}. Choose another folder.") from None
    return path


def to_json(data: Any) -> str:
    return json.dumps(data, indent=1, allow_nan=False, default=str) + "\n"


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
        "keys": problem.scenario,
        "fingerprint": problem.fingerprint,
        "entry_links": [asdict(entry) for entry in problem.cordon or ()],
        "constraints": constraints,
    }


def read_result(path: str | os.PathLike[str]) -> dict[str, Any]:
    """A saved result.json, or the one in a folder, as plain data."""
    file = Path(path) / "result.json" if Path(path).is_dir() else Path(path)
    try:
        data = json.loads(file.read_bytes())
    except (OSError, ValueError) as error:
        raise InputError(f"{file} cannot be read: {error}.") from None
    if not isinstance(data, dict) or not isinstance(data.get("format_version"), int):
        raise InputError(f"{file} is not a saved result: it has no format_version.")
    if data["format_version"] > FORMAT_VERSION:
        raise InputError(f"{file} was saved by a later release. Upgrade cordon-sanitaire.")
    return data


class RunStore:
    """Finished runs, one file each, named by a hash of all that went into them."""

    def __init__(self, folder: str | os.PathLike[str]) -> None:
        self.folder = usable_folder(Path(folder) / "runs")

    def _path(self, inputs: Any) -> Path:
        digest = hashlib.sha256(json.dumps(inputs, sort_keys=True).encode()).hexdigest()
        return self.folder / f"{digest[:32]}.json"

    def get(self, inputs: Any) -> dict[str, Any] | None:
        try:
            return dict(read_result(self._path(inputs))["run"])
        except (InputError, KeyError):  # not there, or damaged: the run is made again
            return None

    def put(self, inputs: Any, run: dict[str, Any]) -> None:
        saved = {"format_version": FORMAT_VERSION, "inputs": inputs, "versions": versions()}
        write_atomically({self._path(inputs): to_json(saved | {"run": run}).encode()})
