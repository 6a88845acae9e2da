"""Linear constraints on the counts."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any

from cordon.models.data.cordon import Cordon
from cordon.support.errors import InputError
from cordon.support.limits import check_spread
from cordon.support.values import Id, assign_fields, number

# A constraint may be exceeded by this share of its terms, so that a tie is not left to rounding.
CONSTRAINT_TOLERANCE = 1e-9


@dataclass(frozen=True)
class SideConstraint:
    """`at_least` ≤ Σ coefficient × count ≤ `at_most`, over the entry links in `coefficients`."""

    coefficients: Mapping[Id, float]
    at_most: float | None = None
    at_least: float | None = None
    name: str = "side constraint"

    def __post_init__(self) -> None:
        coefficients = {
            link: number(value, f"The coefficient of link {link} in {self.name}", signed=True)
            for link, value in self.coefficients.items()
        }
        assign_fields(self, coefficients=MappingProxyType(coefficients))
        for side in ("at_most", "at_least"):
            if (value := getattr(self, side)) is not None:
                assign_fields(self, **{side: number(value, f"{side} of {self.name}", signed=True)})
        if not any(coefficients.values()) or (self.at_most is None and self.at_least is None):
            raise InputError(f"{self.name} needs a coefficient, and at_most or at_least.")
        check_spread(coefficients.values(), f"The coefficients of {self.name}")

    def holds(self, cordon: Cordon, design: Sequence[int]) -> bool:
        """To within the tolerance of its limit, or of the largest coefficient that is in use."""
        terms = [value * design[cordon.position(k)] for k, value in self.coefficients.items()]
        used, largest = math.fsum(terms), max(map(abs, terms))
        return all(
            sign * (used - side) <= CONSTRAINT_TOLERANCE * max(abs(side), min(largest, self._scale))
            for sign, side in ((1, self.at_most), (-1, self.at_least))
            if side is not None
        )

    @property
    def _scale(self) -> float:
        return max(abs(value) for value in self.coefficients.values())

    def rows(self, cordon: Cordon) -> list[tuple[list[float], float]]:
        """The constraint as rows `coefficients · design ≤ limit`, scaled to a largest entry of 1.

        The limits include the tolerance, so every design that `holds` obeys them.
        """
        scale = self._scale
        row = [0.0] * len(cordon)
        for link, value in self.coefficients.items():
            row[cordon.position(link)] = value / scale
        rows = []
        for sign, side in ((1.0, self.at_most), (-1.0, self.at_least)):
            if side is not None:
                slack = CONSTRAINT_TOLERANCE * max(1.0, abs(side) / scale)
                rows.append(([sign * value for value in row], sign * side / scale + slack))
        return rows

    def __reduce__(self) -> tuple[Any, ...]:
        return SideConstraint, (dict(self.coefficients), self.at_most, self.at_least, self.name)
