"""Where else the cordon may be drawn."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from cordon.models.data.constraint import SideConstraint
from cordon.models.data.cordon import Cordon
from cordon.models.data.entry import EntryLink
from cordon.models.data.network import Network
from cordon.support.errors import InputError, listing
from cordon.support.limits import MAX_CANDIDATES
from cordon.support.values import Id

Nodes = tuple[Id, ...]


@dataclass(frozen=True)
class Location:
    """A candidate protects `inside`, and takes in some of the `optional` groups of nodes.

    `entries` and `constraints` cover the entry links of all candidates.
    """

    inside: Nodes
    optional: tuple[Nodes, ...]
    entries: tuple[EntryLink, ...]
    constraints: tuple[SideConstraint, ...] = ()
    refusal: str | None = None  # why there are no candidates; only `locate` minds

    def candidates(self, network: Network) -> list[Nodes]:
        """The nodes of each, from `inside` alone outwards."""
        if self.refusal:
            raise InputError(self.refusal)
        nodes = dict.fromkeys(node for group in self.optional for node in group)
        inside, neighbours = set(self.inside), defaultdict(set)
        for ends in zip(network.tails, network.heads, strict=True):
            for node, other in (ends, ends[::-1]):
                if other in nodes:
                    neighbours[None if node in inside else node].add(other)

        def joined(taken: frozenset[Id]) -> bool:
            reached = front = neighbours[None] & taken
            while front := {n for node in front for n in neighbours[node] & taken} - reached:
                reached = reached | front
            return reached == taken

        choices = [frozenset[Id]()]
        seen = set(choices)
        for taken in choices:  # it grows, by each group that touches what is taken in
            near = neighbours[None].union(*(neighbours[node] for node in taken))
            for group in self.optional:
                if not near.isdisjoint(group) and (wider := taken.union(group)) not in seen:
                    seen.add(wider)
                    choices.append(wider)
            if len(choices) > MAX_CANDIDATES:
                raise InputError(
                    f"location.optional gives more than {MAX_CANDIDATES:,} candidates, which is "
                    "the limit. Name fewer nodes, or put some together in a group."
                )
        choices = list(filter(joined, choices))
        for group in self.optional:
            if not any(taken.issuperset(group) for taken in choices):
                raise InputError(
                    f"location.optional has {listing(group)}, which can never be taken in: links "
                    "must join each of its nodes to the inside, by way of optional nodes only."
                )
        return [self.inside + tuple(filter(taken.__contains__, nodes)) for taken in choices]

    def entry_links(self, network: Network, nodes: Iterable[Id]) -> list[EntryLink]:
        """Those of the candidate with these nodes."""
        inside, links = set(nodes), ((e, network.position(e.link)) for e in self.entries)
        return [
            e for e, i in links if network.heads[i] in inside and network.tails[i] not in inside
        ]


def restricted(constraints: Sequence[SideConstraint], cordon: Cordon) -> tuple[SideConstraint, ...]:
    """The constraints on one candidate, for which every other link has no checkpoints."""
    kept = []
    for rule in constraints:
        own = {link: value for link, value in rule.coefficients.items() if link in cordon.links}
        if any(own.values()):
            kept.append(replace(rule, coefficients=own))
        elif not (rule.at_least or 0) <= 0 <= (rule.at_most or 0):  # so no design can meet it
            kept.append(SideConstraint({cordon.links[0]: 1}, at_most=-1, name=rule.name))
    return tuple(kept)
