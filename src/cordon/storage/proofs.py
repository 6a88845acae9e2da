"""The state of a proof, kept until its result is saved, so that it can go on where it was."""

import hashlib
import json
import os
import time
from contextlib import suppress
from typing import Any

from cordon.storage.disk import usable_folder, write_atomically
from cordon.storage.saved import FORMAT_VERSION, read_result, versions
from cordon.support.errors import InputError

INTERVAL = 2.0  # seconds between two writes


class ProofStore:
    """One file, named by a hash of the `inputs`. It is written now and then, and at the end."""

    def __init__(
        self, folder: str | os.PathLike[str], inputs: dict[str, Any], equilibrium: str = "precise"
    ) -> None:
        self._inputs, self._equilibrium, self._written = inputs, equilibrium, time.monotonic()
        self.path = usable_folder(folder) / "proofs" / f"{_digest(inputs)[:32]}.json"
        self._unwritten: dict[str, Any] | None = None

    def get(self) -> tuple[dict[str, Any], str] | None:
        """The saved state, and the release that saved it.

        A false bound would give a false proof, so a file that was changed since is refused.
        """
        if not self.path.exists():
            return None
        try:
            saved = read_result(self.path)
            if saved["checksum"] == _digest([self._inputs, saved["state"]]):
                # What one kind of equilibrium had to leave in doubt, another may decide.
                if saved["state"].get("finished", self._equilibrium) != self._equilibrium:
                    return None
                return saved["state"], saved["versions"]["cordon-sanitaire"]
            cause = f"{self.path} was changed after it was saved."
        except (KeyError, TypeError, RecursionError):
            cause = f"{self.path} is not a saved proof."
        except InputError as error:
            cause = str(error)
        raise InputError(f"{cause} Delete it to start the proof again.")

    def offer(self, state: dict[str, Any]) -> None:
        self._unwritten = state
        if time.monotonic() - self._written > INTERVAL:
            self.flush()

    def flush(self) -> None:
        if (state := self._unwritten) is not None:
            saved = {"format_version": FORMAT_VERSION, "kind": "proof", "inputs": self._inputs}
            saved |= {"versions": versions(), "checksum": _digest([self._inputs, state])}
            usable_folder(self.path.parent)
            write_atomically({self.path: json.dumps(saved | {"state": state}).encode()})
        self._unwritten, self._written = None, time.monotonic()

    def finish(self, state: dict[str, Any]) -> None:
        self._unwritten = state | {"finished": self._equilibrium}
        with suppress(InputError):  # a full disk must not keep the answer from being shown
            self.flush()
        self._unwritten = None


def remove_finished_proofs(folder: str | os.PathLike[str], fingerprint: str) -> None:
    """Call this only once the result of that problem is safely written."""
    for path in usable_folder(folder).glob("proofs/*.json"):
        with suppress(InputError, OSError, KeyError, TypeError):
            saved = read_result(path)
            if "finished" in saved["state"] and saved["inputs"]["problem"] == fingerprint:
                path.unlink()
                path.parent.rmdir()  # unless it holds others


def _digest(data: Any) -> str:
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()
