"""What the readers of GeoJSON share: the document, and the reference system that it names."""

import json
from pathlib import Path
from typing import Any

from cordon.models.data.network import crs_name
from cordon.readers.files.text import fault, read_text
from cordon.support.errors import InputError


def read_geojson(path: Path, encoding: str | None = None) -> tuple[Any, str | None]:
    text = read_text(path, encoding)
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        raise fault(path, error.lineno, f"this is not valid JSON ({error.msg}).") from None
    except (RecursionError, ValueError):
        raise InputError(f"{path} is not valid JSON.") from None
    try:
        return document, crs_name(document["crs"]["properties"]["name"])
    except (LookupError, TypeError):
        return document, None
