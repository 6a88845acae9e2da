"""What a certificate proves."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True, repr=False)
class Audit:
    """Unless the claim is `proved`, the rest is None or False, and the `sentences` say why.

    `infeasible` says that no design is feasible. There is then no `lower_bound`.
    """

    file: str
    proved: bool
    sentences: tuple[str, ...]
    design: tuple[int, ...] | None = None
    cost: float | None = None
    lower_bound: float | None = None
    optimal: bool = False
    infeasible: bool = False

    def to_dict(self) -> dict[str, Any]:
        lists = {"sentences": list(self.sentences), "design": self.design and list(self.design)}
        return vars(self) | lists

    def __repr__(self) -> str:
        return "\n".join(self.sentences)
