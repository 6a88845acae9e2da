"""What each method of a comparison was given, for a reader who asks whether that was even."""

from collections.abc import Iterable, Mapping, Sequence
from statistics import median
from textwrap import shorten
from typing import Any

from cordon.display.tables import Table
from cordon.experiments.runner import RunData

LONGEST_SETTING = 60  # characters, as a user's function may be given a whole array


def protocol_in_words(protocol: Mapping[str, Any]) -> str:
    """The seeds, the budget and the equilibrium, which are the same for every method."""
    first, count = protocol["first_seed"], protocol["seeds"]
    seeds = f"seeds {first} to {first + count - 1}" if count > 1 else f"seed {first}"
    units = (("evaluations", "equilibria"), ("time_limit", "s"))
    limits = [f"{protocol[key]:,.10g} {unit}" for key, unit in units if protocol[key]]
    return (
        f"Random methods ran with {seeds}, and the others once. Budget of each run: "
        f"{' or '.join(limits) or 'unlimited'}. Equilibrium: {protocol['equilibrium']}."
    )


def conditions(runs: Mapping[str, Sequence[RunData]], protocols: Sequence[Any]) -> Table:
    """Each method's start, and how much of the budget it used, since many end by themselves."""
    rows = []
    for method, everything in runs.items():
        own = [run for run in everything if not run["error"]]
        starts = dict.fromkeys(run["start"] or "not recorded" for run in own)
        spent = [run["evaluations"] for run in own]
        rows.append(
            {
                "method": method,
                "start": " or ".join(starts) or None,
                "runs": len(everything),
                "cut_short": sum(bool(run["stopped"]) for run in own),
                "median_equilibria": median(spent) if spent else None,
                "most_equilibria": max(spent, default=None),
            }
        )
    columns = {key: (key.replace("_", " "), ",.0f") for key in rows[0] if "equilibria" in key}
    return Table("What each method was given", rows, columns, " ".join(_settings(protocols)))


def _settings(protocols: Sequence[Any]) -> Iterable[str]:
    """A sentence for each method that has settings. Scenarios may differ in those."""
    sentences = (
        f"Settings of {name}: {', '.join(map(_setting, method['settings'].items()))}."
        for protocol in protocols
        for name, method in protocol["methods"].items()
        if method["settings"]
    )
    return dict.fromkeys(sentences)


def _setting(item: tuple[str, object]) -> str:
    return shorten(f"{item[0]} = {item[1]}", LONGEST_SETTING, placeholder=" ...")
