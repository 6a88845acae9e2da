"""Writing files so that no reader ever sees half of one."""

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from cordon.support.errors import InputError


@contextmanager
def disk_errors(failure: str) -> Iterator[None]:
    """Refuse with `failure` and the system's reason for it."""
    try:
        yield
    except OSError as error:
        raise InputError(f"{failure}: {error.strerror}.") from None


def write_atomically(files: dict[Path, bytes] | Iterator[tuple[Path, bytes]]) -> None:
    """Replace the files only once all of their contents are safely on disk."""
    drafts: dict[Path, Path] = {}
    try:
        for path, content in files.items() if isinstance(files, dict) else files:
            drafts[path] = path.with_name(f".{uuid.uuid4().hex}.part")
            with disk_errors(f"{path} cannot be written"), drafts[path].open("xb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            del content  # before an iterator makes the next
        for path, draft in drafts.items():
            with disk_errors(f"{path} cannot be written"):
                draft.replace(path)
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
