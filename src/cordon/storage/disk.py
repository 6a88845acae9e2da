"""Writing files so that no reader ever sees half of one."""

import os
import uuid
from pathlib import Path

from cordon.support.errors import InputError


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
