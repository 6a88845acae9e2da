"""What a problem remembers of the scenario that it was loaded from. It changes no answer."""

from typing import Any, TypedDict

from cordon.support.values import Id

Keys = dict[str, Any]


class ScenarioRecord(TypedDict, total=False):
    # The file's tables, with the keys that it states. [ga] and [msa] are the default settings.
    network: Keys
    demand: Keys
    period: list[Keys]
    cordon: Keys
    constraint: list[Keys]
    objective: Keys
    location: Keys
    ga: Keys
    msa: Keys

    file: str  # as the user typed it, like the `inputs`
    inputs: list[str]
    resolved: list[str]  # the inputs' absolute paths
    overridden: list[str]
    replaced: list[Keys]  # each override's key, and its old and new value
    units: str  # in words
    unit_keys: list[str]  # the keys that would change them
    minutes_assumed: bool
    has_lengths: bool
    unread: list[str]  # columns that bear on the times, but were not used
    columns: list[Keys]  # each table's used and unused columns
    warnings: list[str]
    nodes_inside: list[Id]  # by a boundary, or by `locate`
    outline: str  # that boundary, as WKT
    zones_inside: list[Id]  # cut by the cordon, and put inside it

    # What a problem without a file has instead.
    city: str
    seed: int
    instances: list[str]
