"""Several instances: choosing them by name or by tier, and a result about them all."""

import os
import warnings
from abc import abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TypeVar

from cordon.display.summary import Summary
from cordon.models.data.demand import Demand
from cordon.models.data.network import Network
from cordon.models.data.problem import Problem
from cordon.readers.keys.scenario_file import bundled, tiers
from cordon.support.errors import InputError, InputWarning, listing

Source = TypeVar("Source")


class Collection(Summary):
    """A result about several problems."""

    @property
    @abstractmethod
    def names(self) -> list[str]:
        """Those of the instances."""

    @cached_property
    def problem(self) -> Problem:  # type: ignore[override]
        """A placeholder that is never solved: a report takes its title from a result's problem."""
        return Problem(
            Network(tails=[1], heads=[2], free_flow_time=1.0, capacity=1.0),
            Demand.fixed({(1, 2): 1.0}),
            name=listing(self.names, 3),
            scenario={"instances": self.names},
        )


def is_tier(name: object) -> bool:
    """A file of the same name goes first, as it does before an instance."""
    return isinstance(name, str) and name in tiers() and not os.path.isfile(name)  # noqa: PTH113


def expanded(sources: Iterable[Source]) -> list[Source | str]:
    """Each scenario once, with a tier's instances in its place."""
    found: list[Source | str] = []
    for source in sources:
        found += within_reach(tiers()[str(source)]) if is_tier(source) else [source]
    if not found:
        raise InputError("There is no scenario to compare the methods on.")
    return list(dict.fromkeys(found))


def told_apart(problems: Sequence[Problem]) -> list[Problem]:
    """Problems that share a name, as generated cities do, get their place in the list after it."""
    names = [problem.name for problem in problems]
    return [
        replace(each, name=f"{each.name} ({place})") if names.count(each.name) > 1 else each
        for place, each in enumerate(problems, start=1)
    ]


def within_reach(names: Iterable[str]) -> list[str]:
    """The instances whose data is here. A warning names the others."""
    names, files = list(names), bundled()
    if "CORDON_NETWORKS" in os.environ:
        return names
    missing = [name for name in names if files[name].parent.name == "public"]
    if missing:
        message = f"CORDON_NETWORKS is not set, so these are left out: {listing(missing, 20)}."
        warnings.warn(message, InputWarning, stacklevel=3)
    return [name for name in names if name not in missing]
