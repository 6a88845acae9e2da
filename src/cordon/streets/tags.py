"""A link's attributes as mapping tools give them: values, lists of values, or either as text."""

import ast
import math
import re
from collections.abc import Mapping
from contextlib import suppress
from numbers import Real
from typing import Any

from cordon.support.errors import InputError

Tags = Mapping[str, Any]

# What a unit that follows a number is worth: in km/h, in metres and in seconds.
SPEEDS = {"km/h": 1.0, "mph": 1.609344, "knots": 1.852, "m/s": 3.6}
LENGTHS = {"m": 1.0, "km": 1000.0, "ft": 0.3048, "mi": 1609.344}
TIMES = {"s": 1.0, "min": 60.0, "h": 3600.0}
UNIT_NAMES = {
    "s": "s sec secs second seconds",
    "min": "min mins minute minutes",
    "h": "h hr hrs hour hours",
    "m": "m meter meters metre metres",
    "km": "km kilometer kilometers kilometre kilometres",
    "ft": "ft foot feet",
    "mi": "mi mile miles",
    "km/h": "km/h kmh kph kmph km/hr",
    "mph": "mph mi/h",
    "m/s": "m/s",
    "knots": "knots knot kn kt",
}
_AMOUNT = re.compile(r"(-?[0-9]+(?:[.,][0-9]+)?(?:e[+-]?[0-9]+)?) ?([a-z/]*)")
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


def known_unit(text: str, units: Mapping[str, float]) -> str | None:
    return next((unit for unit in units if text.lower() in UNIT_NAMES[unit].split()), None)


def least_number(value: Any, units: Mapping[str, float] | None = None) -> float | None:
    """The least number in a tag such as 2, "2;3", ["2", "3"] or, with `units`, "30 mph"."""
    numbers = []
    for text, written in _AMOUNT.findall(";".join(items(value)).lower()):
        numbers.append(float(text.replace(",", ".")))
        if units and written:
            if not (unit := known_unit(written, units)):
                known = ", ".join(units)
                raise InputError(f"the unit of {str(value)!r} is not known. Use one of {known}.")
            numbers[-1] *= units[unit]
    return min(numbers, default=None)


def flag(value: Any, name: str) -> bool | None:
    """Yes or no, and None if the tag is missing. A list says yes if any of its values does."""
    texts = {item.casefold() for item in items(value)}
    if texts - _YES - _NO:
        raise InputError(f"{name} is {str(value)!r}; write true or false.")
    return bool(texts & _YES) if texts else None


def street_name(value: Any) -> str:
    """OSMnx lists the names of the streets that it merged, and a file holds that list as text."""
    if isinstance(value, str) and value.startswith(("['", '["')):
        with suppress(ValueError, SyntaxError, MemoryError, RecursionError):
            value = ast.literal_eval(value)
    names = value if isinstance(value, list | tuple) else [value]
    return " / ".join(dict.fromkeys(str(name) for name in names if given(name) is not None))
