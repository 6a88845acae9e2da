"""Opening input files, whatever their encoding, and saying where a fault lies."""

import codecs
import re
import unicodedata
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any, NamedTuple

from cordon.storage.disk import disk_errors
from cordon.support.errors import InputError, InputWarning, suggestion
from cordon.support.limits import MAX_FILE_BYTES, check_size
from cordon.support.values import Id

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
]
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\x1a"))
_WHOLE = re.compile(r"(-?(?:0|[1-9][0-9]{0,30}))(?:[.,]0{1,2}|\.0{4,})?")


class Notes(NamedTuple):
    """What the readers have said, so that a saved result can carry it."""

    warnings: list[str]
    tables: list[dict[str, Any]]  # the columns of each that were used, and those that were not


_notes: ContextVar[Notes] = ContextVar("notes")


def notes() -> Notes:
    return _notes.get(Notes([], []))


@contextmanager
def collected_notes() -> Iterator[None]:
    token = _notes.set(Notes([], []))
    try:
        yield
    finally:
        _notes.reset(token)


def warn(message: str) -> None:
    """A message about a file starts with its path, which a saved result gives as it was typed."""
    notes().warnings.append(message)
    warnings.warn(message, InputWarning, stacklevel=2)


def fault(path: Path, line: int, message: str) -> InputError:
    return InputError(f"{path}, line {line}: {message}")


@contextmanager
def blamed_on(place: object) -> Iterator[None]:
    """Put `place`, a file or a key, in front of an error that does not know where it arose."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def check_file(path: Path) -> None:
    with disk_errors(f"{path} cannot be read"):
        if not path.exists():
            siblings = (each.name for each in path.parent.glob("*"))
            raise InputError(f"{path} does not exist.{suggestion(path.name, siblings)}")
        if not path.is_file():
            raise InputError(f"{path} is not a file.")
        size = path.stat().st_size
    if not 0 < size <= MAX_FILE_BYTES:
        limit = f"has {size:,} bytes, above the limit of {MAX_FILE_BYTES:,}"
        raise InputError(f"{path} {limit if size else 'is empty'}.")


def check_rows(path: Path, limit: int) -> None:
    """Refuse a table of too many rows by counting them, since storing them could fill memory."""
    check_file(path)
    if path.stat().st_size <= 2 * limit:
        return
    with disk_errors(f"{path} cannot be read"), path.open(encoding="latin-1") as file:
        rows = sum(line.lstrip(" \t\n\0,;")[:1] not in "#~<" for line in file) - 1
    with blamed_on(path):
        check_size(rows, limit, "rows")


def read_text(path: Path, encoding: str | None = None) -> str:
    """The file's text, with every line ended by \\n. A byte-order mark overrules `encoding`."""
    check_file(path)
    with disk_errors(f"{path} cannot be read"):
        data = path.read_bytes()
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    encoding = marked or encoding or _detect(path, data)
    try:
        text = data.decode(encoding)
    except LookupError:
        raise InputError(f"There is no encoding {encoding!r}; an example is cp1252.") from None
    except UnicodeError as error:
        raise InputError(f"{path} is not valid {encoding} text: {error}.") from None
    if "\0" in text:
        raise InputError(f"{path} is not a text file. Save it as CSV or xlsx.")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return unicodedata.normalize("NFC", text.translate(_INVISIBLE))


def _detect(path: Path, data: bytes) -> str:
    start = data[:2000]
    for name, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > 0.3 * len(high_bytes):
            return name
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return _legacy_encoding(path, data)
    return "utf-8"


def _legacy_encoding(path: Path, data: bytes) -> str:
    """A code page cannot be told for sure. Only names depend on it, so a warning is enough."""
    from charset_normalizer import from_bytes

    # A few accented letters among plain ones are too little to detect from: take the commonest.
    western = not re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]", data)
    guess = None if western else from_bytes(data).best()
    encoding = guess.encoding if guess else "cp1252"
    if b"\0" not in data:
        warn(
            f"{path} is not UTF-8, and is read as {encoding}. If names look wrong, set encoding = "
            '"..." beside the file in the scenario.'
        )
    return encoding


def parse_id(value: object) -> Id:
    """A node, zone or link id. 1, "1" and "1.0" are one id; "007" and names stay text."""
    text = " ".join(unicodedata.normalize("NFC", str(value)).split())
    whole = _WHOLE.fullmatch(text)
    return int(whole[1]) if whole else text
