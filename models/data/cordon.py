"""The cordon: all entry links, and what a design costs."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

from cordon.models.data.entry import EntryLink
from cordon.models.data.network import Network
from cordon.support.errors import InputError, listing, suggestion
from cordon.support.limits import MAX_CHECKPOINTS, check_size, check_spread
from cordon.support.values import Design, Id, assign_fields, whole_number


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
        check_spread([entry.cost for entry in self.entries], "The costs of the entry links")

    @staticmethod
    def on_links(links: Iterable[Id], **values: Any) -> Cordon:
        """A cordon on the given links. `values` are fields of `EntryLink`, the same for all."""
        return Cordon(EntryLink(link) for link in links).with_values(**values)

    @staticmethod
    def around(network: Network, inside: Iterable[Id], **values: Any) -> Cordon:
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

    def least_counts(self, inflows: Iterable[float]) -> list[int]:
        """Each entry link's fewest checkpoints for its inflow, whatever its limits on the count."""
        inflows = list(inflows)
        if len(inflows) != len(self):
            raise InputError(f"There are {len(inflows)} inflows for {len(self)} entry links.")
        return [entry.least_checkpoints(flow) for entry, flow in zip(self, inflows, strict=True)]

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


def _simple_fraction(value: float) -> Fraction:
    simple = Fraction(value).limit_denominator(10_000)
    return simple if abs(simple - value) <= 1e-12 * value else Fraction(f"{value:.12g}")
