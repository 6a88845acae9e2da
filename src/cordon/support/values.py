"""Type aliases, and the checks that every data type applies to its numbers."""

import math
from collections.abc import Callable, Hashable
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cordon.support.errors import InputError

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.integer[Any]]
Bools: TypeAlias = NDArray[np.bool_]
Id: TypeAlias = Hashable
Design: TypeAlias = tuple[int, ...]
REAL = (float, int, Real)  # the test for a Real alone is slow, and a table makes thousands


def number(value: object, what: str, *, positive: bool = False, signed: bool = False) -> float:
    """`value` as a finite float: not negative unless `signed`, not zero if `positive`."""
    if isinstance(value, bool) or not isinstance(value, REAL) or not math.isfinite(value):
        raise InputError(f"{what} must be a finite number, not {value!r}.")
    result = float(value)
    if (result < 0 and not signed) or (positive and result == 0):
        raise InputError(f"{what} must be {'above 0' if positive else '0 or more'}, not {value}.")
    return result


def whole_number(value: object, what: str, least: int = 0) -> int:
    result = number(value, what, signed=True)
    if not result.is_integer() or result < least:
        raise InputError(f"{what} must be a whole number of {least} or more, not {value}.")
    return int(result)


def column(
    values: ArrayLike, size: int, what: str, owner: Callable[[int], str], *, signed: bool = False
) -> Floats:
    """A read-only copy of `size` finite numbers; one number stands for all.

    `owner` names the row of a value that is refused.
    """
    try:
        array = np.array(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"{what} must hold numbers: {error}.") from None
    if array.ndim == 0:
        array = np.full(size, array)
    if array.shape != (size,):
        raise InputError(f"{what} has {array.size} values where {size} are needed.")
    refused = ~np.isfinite(array) if signed else ~(np.isfinite(array) & (array >= 0))
    if refused.any():
        row = int(refused.argmax())
        number(float(array[row]), f"{what} of {owner(row)}", signed=signed)
    array.flags.writeable = False
    return array


def assign_fields(instance: object, **fields: object) -> None:
    """Store validated values on a frozen dataclass, from its `__post_init__`."""
    for name, value in fields.items():
        object.__setattr__(instance, name, value)
