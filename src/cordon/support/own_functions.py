"""A user's function of floats, made safe to tabulate."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from uuid import UUID, uuid4

from cordon.support.errors import InputError
from cordon.support.values import REAL


@dataclass(frozen=True, repr=False)
class OwnFunction:
    """Tables are kept by `token`: it survives the way to a worker, and is new for each use.

    `where` starts a sentence about the arguments.
    """

    function: Callable[..., float] = field(compare=False)
    where: str
    token: UUID = field(default_factory=uuid4)

    def __post_init__(self) -> None:
        if not callable(self.function):
            raise InputError(f"A function is needed, and not {self.function!r}.")

    def __call__(self, *arguments: float) -> float:
        try:
            value = self.function(*arguments)
        except (OverflowError, ZeroDivisionError):  # a pole, or past the end of the floats
            return math.inf
        except ValueError as error:
            raise InputError(f"{self.where.format(*arguments)} fails: {error}.") from error
        if not (isinstance(value, REAL) and float(value) >= 0):
            told = f"{self.where.format(*arguments)} is {value!r}"
            raise InputError(f"{told}. It must be a number from 0 up, or math.inf.")
        return float(value)

    def __repr__(self) -> str:
        return f"the function {getattr(self.function, '__name__', type(self.function).__name__)}"
