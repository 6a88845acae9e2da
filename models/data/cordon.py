"""The entry links, and linear constraints on their counts."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from types import MappingProxyType
from typing import Any

from cordon.models.data.network import Network, plain_ids
from cordon.support.errors import InputError, listing, suggestion
from cordon.support.limits import MAX_CHECKPOINTS, check_size
from cordon.support.values import Design, Id, assign_fields, number, whole_number

# A wait this many minutes above its limit still meets it, so that a tie is not left to rounding.
WAIT_TOLERANCE = 1e-6
# Likewise for a side constraint, relative to the size of its terms.
CONSTRAINT_TOLERANCE = 1e-9
WIDEST_SPREAD = 10**8


@dataclass(frozen=True)
class EntryLink:
    """One road into the protected area.

    `service_rate` is in veh/min per checkpoint, `max_wait` in minutes and `cost` per checkpoint.
    `min_checkpoints = 0` allows closing the link.
    """

    link: Id
    service_rate: float = 2.0
    max_wait: float = 5.0
    min_checkpoints: int = 1
    max_checkpoints: int = 9
    cost: float = 1.0

    def __post_init__(self) -> None:
        of = f"of entry link {self.link}"
        assign_fields(
            self,
            link=plain_ids([self.link])[0],
            service_rate=number(self.service_rate, f"service_rate {of}", positive=True),
            max_wait=number(self.max_wait, f"max_wait {of}", positive=True),
            min_checkpoints=whole_number(self.min_checkpoints, f"min_checkpoints {of}"),
            max_checkpoints=whole_number(self.max_checkpoints, f"max_checkpoints {of}"),
            cost=number(self.cost, f"cost {of}"),
        )
        check_size(self.max_checkpoints, MAX_CHECKPOINTS, f"max_checkpoints {of}")
        if self.min_checkpoints > self.max_checkpoints:
            raise InputError(
                f"min_checkpoints {of} is {self.min_checkpoints}, above its max_checkpoints of "
                f"{self.max_checkpoints}. To close a link, set both to 0."
            )

    @property
    def accepted_wait(self) -> float:
        """The longest wait that meets the limit."""
        return self.max_wait + WAIT_TOLERANCE

    @property
    def counts(self) -> range:
        return range(self.min_checkpoints, self.max_checkpoints + 1)


@dataclass(frozen=True, init=False)
class Cordon:
    """The entry links. A design gives one count for each, in this order."""

    entries: tuple[EntryLink, ...]

    def __init__(self, entries: Iterable[EntryLink]) -> None:
        assign_fields(self, entries=tuple(entries))
        if not self.entries:
            raise InputError("The cordon has no entry link.")
        link, times = Counter(self.links).most_common(1)[0]
        if times > 1:
            raise InputError(f"Entry link {link!r} is given {times} times.")
        _check_spread([entry.cost for entry in self.entries], "The costs of the entry links")

    @staticmethod
    def on_links(links: Iterable[Id], **values: float) -> Cordon:
        """A cordon on the given links. `values` are fields of `EntryLink`, the same for all."""
        return Cordon(EntryLink(link) for link in links).with_values(**values)

    @staticmethod
    def around(network: Network, inside: Iterable[Id], **values: float) -> Cordon:
        """A cordon on every link that leads into the nodes `inside` from another node."""
        nodes = dict.fromkeys([inside] if isinstance(inside, str | int) else inside)
        known = set(network.nodes)
        if unknown := [node for node in nodes if node not in known]:
            hint = suggestion(unknown[0], network.nodes) if isinstance(unknown[0], str) else ""
            raise InputError(f"The network has no node {listing(map(repr, unknown))}.{hint}")
        ends = zip(network.link_ids, network.tails, network.heads, strict=True)
        links = [link for link, tail, head in ends if head in nodes and tail not in nodes]
        if not links:
            raise InputError("The cordon has no entry link: no link leads into the nodes inside.")
        return Cordon.on_links(links, **values)

    def with_values(self, link: Id | None = None, **values: Any) -> Cordon:
        """A copy with other `EntryLink` fields on one `link`, or on all."""
        known = [name for name in EntryLink.__dataclass_fields__ if name != "link"]
        for name in values.keys() - known:
            raise InputError(f"An entry link has no value {name!r}.{suggestion(name, known)}")
        chosen = self.entries if link is None else [self.entries[self.position(link)]]
        changed = {entry.link: replace(entry, **values) for entry in chosen}
        return Cordon(changed.get(entry.link, entry) for entry in self.entries)

    @cached_property
    def links(self) -> tuple[Id, ...]:
        return tuple(entry.link for entry in self.entries)

    def position(self, link: Id) -> int:
        if link not in self.links:
            raise InputError(f"{link!r} is not an entry link; they are {listing(self.links)}.")
        return self.links.index(link)

    @cached_property
    def cost_unit(self) -> Fraction:
        """The largest amount of which every cost is a whole multiple.

        Costs count to 12 digits and are added as fractions, so that 0.1 + 0.2 ties with 0.3.
        """
        costs = [_simple_fraction(entry.cost) for entry in self.entries]
        denominator = math.lcm(*(cost.denominator for cost in costs))
        return Fraction(math.gcd(*(int(cost * denominator) for cost in costs)) or 1, denominator)

    @cached_property
    def cost_steps(self) -> tuple[int, ...]:
        """Each link's cost of a checkpoint, in cost units."""
        return tuple(int(_simple_fraction(entry.cost) / self.cost_unit) for entry in self.entries)

    def steps(self, design: Sequence[int]) -> int:
        """The design's cost, in cost units."""
        return sum(cost * int(n) for cost, n in zip(self.cost_steps, design, strict=True))

    def cost(self, design: Sequence[int]) -> float:
        """The objective (9), rounded once: designs that tie compare equal."""
        return float(self.steps(design) * self.cost_unit)

    def check(self, design: Iterable[float]) -> Design:
        """`design`, in the links' order or by link, as a tuple of whole numbers."""
        if isinstance(design, str):
            raise InputError(f"A design is a list of counts, such as [9, 3, 1, 5], not {design!r}.")
        counts = list(design)
        if isinstance(design, Mapping):
            counts = [design[link] for link in sorted(design, key=self.position)]
        if len(counts) != len(self.entries):
            raise InputError(
                f"The design has {len(counts)} counts, but the cordon has {len(self.entries)} "
                f"entry links: {listing(self.links, 40)}. Give one count for each, in that order."
            )
        whole = tuple(
            whole_number(count, f"The count on entry link {link}")
            for link, count in zip(self.links, counts, strict=True)
        )
        check_size(max(whole), MAX_CHECKPOINTS, "checkpoints")
        return whole

    def __len__(self) -> int:
        return len(self.entries)

    def __iter__(self) -> Iterator[EntryLink]:
        return iter(self.entries)


def _check_spread(values: Iterable[float], what: str) -> None:
    """Solvers would lose the smallest of them in the rounding of the largest."""
    sizes = [abs(value) for value in values if value]
    if sizes and max(sizes) > WIDEST_SPREAD * min(sizes):
        raise InputError(
            f"{what} range from {min(sizes):g} to {max(sizes):g}, more than {WIDEST_SPREAD:,} "
            "times over. Write 0 for one that does not matter."
        )


def _simple_fraction(value: float) -> Fraction:
    simple = Fraction(value).limit_denominator(10_000)
    return simple if abs(simple - value) <= 1e-12 * value else Fraction(f"{value:.12g}")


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
        _check_spread(coefficients.values(), f"The coefficients of {self.name}")

    def rows(self, cordon: Cordon) -> list[tuple[list[float], float]]:
        """The constraint as rows `coefficients · design ≤ limit`, scaled to a largest entry of 1.

        The limits include the tolerance, so every method reads the constraint alike.
        """
        scale = max(abs(value) for value in self.coefficients.values())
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
