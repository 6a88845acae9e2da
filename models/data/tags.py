"""A link's attributes as mapping tools give them: values, lists of values, or either as text."""

import math
import re
from collections.abc import Mapping
from numbers import Real
from typing import Any

from cordon.support.errors import InputError

Tags = Mapping[str, Any]

KM_PER_MILE = 1.609344
MISSING = frozenset({"", "nan", "null"})
_YES = {"1", "1.0", "true", "t", "yes", "y", "x", "wahr", "vrai"}
_NO = {"0", "0.0", "false", "f", "no", "n", "falsch", "faux"}


def given(value: Any) -> Any:
    """The value, or None if it stands for a missing one."""
    if isinstance(value, str):
        return None if value.strip().lower() in MISSING else value
    return None if isinstance(value, Real) and math.isnan(value) else value


def items(value: Any) -> list[str]:
    """Each value in a tag such as "a", "a;b", ["a", "b"] or "['a', 'b']"."""
    if isinstance(value, list | tuple | set):
        return [item for each in value for item in items(each)]
    if given(value) is None:
        return []
    parts = (part.strip(" []'\"") for part in re.split(r"[;|]|,(?![0-9])", str(value)))
    return [part for part in parts if given(part)]


def least_number(value: Any) -> float | None:
    """The least number in a tag such as 2, "2;3", ["2", "3"] or "30 mph" (given back in km/h)."""
    numbers = [
        float(text.replace(",", ".")) * (KM_PER_MILE if "mph" in item else 1.0)
        for item in items(value)
        for text in re.findall(r"-?[0-9]+(?:[.,][0-9]+)?(?:[eE][+-]?[0-9]+)?", item)
    ]
    return min(numbers, default=None)


def flag(value: Any, name: str) -> bool | None:
    """Yes or no, and None if the tag is missing. A list says yes if any of its values does."""
    texts = {item.casefold() for item in items(value)}
    if texts - _YES - _NO:
        raise InputError(f"{name} is {str(value)!r}; write true or false.")
    return bool(texts & _YES) if texts else None
