"""The finished runs of a sweep or a comparison."""

import hashlib
import json
import os
from pathlib import Path
from typing import Any

from cordon.storage.disk import usable_folder, write_atomically
from cordon.storage.saved import FORMAT_VERSION, read_result, to_json
from cordon.support.errors import InputError


class RunStore:
    """Finished runs, one file each, named by a hash of all that went into them."""

    def __init__(self, folder: str | os.PathLike[str]) -> None:
        self.folder = usable_folder(Path(folder) / "runs")

    def _path(self, inputs: Any) -> Path:
        digest = hashlib.sha256(json.dumps(inputs, sort_keys=True).encode()).hexdigest()
        return self.folder / f"{digest[:32]}.json"

    def get(self, inputs: Any) -> dict[str, Any] | None:
        """The run, with the `versions` that made it."""
        try:
            saved = read_result(self._path(inputs))
            run = {"versions": saved["versions"], **saved["run"]}
            if "objective" not in run:  # the first release minimised cost, and had one period
                history = [step | {"objective": step["cost"]} for step in run["history"]]
                run |= {"objective": run["cost"], "minimise": "cost", "periods": []}
                run["history"] = history
            return run
        except (InputError, KeyError, TypeError):  # not there, or damaged: the run is made again
            return None

    def put(self, inputs: Any, run: dict[str, Any]) -> None:
        saved = {"format_version": FORMAT_VERSION, "inputs": inputs, "versions": run["versions"]}
        write_atomically({self._path(inputs): to_json(saved | {"run": run}).encode()})
