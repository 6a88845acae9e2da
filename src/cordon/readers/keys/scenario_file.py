"""A scenario's TOML: finding it, overriding its keys, and naming the key at fault."""

import os
import re
import tomllib
from collections.abc import Mapping, Set
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import ValidationError

from cordon.readers.files.text import blamed_on, read_text, warn
from cordon.readers.keys.schema import DemandKeys, PeriodKeys, ScenarioKeys, first_fault
from cordon.support.errors import InputError, listing, suggestion
from cordon.support.limits import MAX_PERIODS, check_size

EXAMPLES = Path(__file__).parents[2] / "examples"
LIBRARY = EXAMPLES / "library"
TIERS = LIBRARY / "tiers.toml"


def example_names() -> list[str]:
    return sorted(path.parent.name for path in EXAMPLES.glob("*/scenario.toml"))


def public_names() -> list[str]:
    """The bundled scenarios that read the public networks."""
    return sorted(path.stem for path in EXAMPLES.glob("public/*.toml"))


def tiers() -> dict[str, list[str]]:
    """The names of the library's instances, by tier."""
    return tomllib.loads(TIERS.read_text(encoding="utf-8"))


def bundled() -> dict[str, Path]:
    """The file of each name that serves as a scenario."""
    files = {path.parent.name: path for path in EXAMPLES.glob("*/scenario.toml")}
    others = [*EXAMPLES.glob("public/*.toml"), *LIBRARY.glob("*.toml")]
    return files | {path.stem: path for path in others if path != TIERS}


def parse_value(text: str) -> Any:
    """A value from the command line: TOML if it is that, and otherwise text."""
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except (tomllib.TOMLDecodeError, RecursionError):
        return float(text) if re.fullmatch(r"-?(\.[0-9]+|[0-9]+\.)", text) else text.strip()


class DemandSource(NamedTuple):
    """The keys of one demand. A period has some of its `own`, and inherits the rest."""

    keys: DemandKeys
    table: str = "demand"
    own: Set[str] = frozenset()

    def key(self, name: str) -> str:
        return f"{self.table if name in self.own else 'demand'}.{name}"


class ScenarioFile:
    def __init__(self, source: str | os.PathLike[str], overrides: Mapping[str, Any]) -> None:
        self.path, self.name = _locate(source)
        self.overrides = overrides
        self.replaced: dict[str, Any] = {}  # what the file had for each override, or None
        # Each path as it was typed, so that a result says nothing about this machine's folders.
        self.typed = self.path.name if self.path.is_absolute() else self.path.as_posix()
        self.inputs: list[tuple[Path, str]] = []
        self.text = read_text(self.path)
        try:
            self.data = tomllib.loads(self.text)
        except (ValueError, RecursionError) as error:
            hint = " In a path, write / for \\." if "\\" in self.text else ""
            raise InputError(f"{self.path} is not valid TOML: {error}.{hint}") from None
        for key, value in overrides.items():
            self._override(key, value)
        stated = self.replaced.get("network.delay") or "bpr"
        if overrides.get("network.delay", stated) != stated:
            for name in ("alpha", "beta"):  # the file's were meant for its own delay
                if f"network.{name}" not in overrides:
                    self.data["network"].pop(name, None)
        try:
            self.keys = ScenarioKeys.model_validate(self.data)
        except ValidationError as error:
            parts, message = first_fault(error, self.data)
            raise InputError(f"{self.place('.'.join(parts))} {message}") from None
        names = [period.name for period in self.keys.period]
        with blamed_on(self.path):
            check_size(len(names), MAX_PERIODS, "periods")
        if len(set(names)) < len(names):
            raise InputError(f"{self.place('period')} gives one name to two periods. Rename one.")
        self.demands = [*map(self._inherit, self.keys.period)] or [DemandSource(self.keys.demand)]

    def _inherit(self, period: PeriodKeys) -> DemandSource:
        own = period.model_fields_set - {"name"}
        for key in self.overrides:
            if key.startswith(("demand.", "cordon.")) and (name := key.split(".")[1]) in own:
                warn(
                    f"{self.path}: the override {key} does not reach the period {period.name}, "
                    f"which has its own {name}. Set period.{period.name}.{name} for that."
                )
        values = {name: getattr(period, name) for name in own - {"peak"}}
        # Trips come from a file or from productions, so a period's choice replaces the other.
        if "file" in own:
            values = {"productions": None, "destinations": None} | values
        elif "productions" in own:
            values["file"] = None
        return DemandSource(
            self.keys.demand.model_copy(update=values), f"period.{period.name}", own
        )

    def _override(self, key: str, value: Any) -> None:
        *tables, last = key.split(".")
        table = self.data
        if tables[:1] == ["period"]:
            periods = [each for each in self.data.get("period", ()) if isinstance(each, dict)]
            named = {str(each.get("name")): each for each in periods}
            if len(tables) < 2 or tables[1] not in named:
                known = listing(named) or "none"
                raise InputError(f"{key} must be period.NAME.KEY, where the names are: {known}.")
            table, tables = named[tables[1]], tables[2:]
        for name in tables:
            table = table.setdefault(name, {})
            if not isinstance(table, dict):
                raise InputError(f"{key} cannot be set: {name} is not a table.")
        plain = value.tolist() if hasattr(value, "tolist") else value  # NumPy's numbers
        self.replaced[key] = table.get(last)
        table[last] = os.fspath(plain) if isinstance(plain, os.PathLike) else plain

    def place(self, key: str) -> str:
        """The file, the line if it can be found, and the key."""
        if any(f"{key}.".startswith(f"{given}.") for given in self.overrides):
            return f"{self.path}: the override {key}"
        line = self._lines.get(key)
        return f"{self.path}, line {line}: {key}" if line else f"{self.path}: {key}"

    @cached_property
    def _lines(self) -> dict[str, int]:
        """The first line of each key and table."""
        lines, table = dict[str, int](), ""
        for line, text in enumerate(self.text.split("\n"), start=1):
            if header := re.match(r"\s*\[+([\w. \"-]+)\]", text):
                table = header[1].replace('"', "").strip()
            name = "" if header else text.partition("=")[0].strip().strip('"')
            if header or name:
                lines.setdefault(f"{table}.{name}".strip("."), line)
        return lines

    @cached_property
    def _typed_paths(self) -> dict[str, str]:
        known = [(self.path, self.typed), *self.inputs]
        known += [(path.parent, Path(text).parent.as_posix()) for path, text in self.inputs]
        return {str(path): text for path, text in reversed(known)}

    def as_typed(self, message: str) -> str:
        """A message that starts with a path, with that path as the scenario gave it."""
        for end in reversed([*re.finditer(r"[:, /\\]|$", message)]):  # the longest path first
            if (text := self._typed_paths.get(message[: end.start()])) is not None:
                return text.rstrip("/") + message[end.start() :]
        return message

    def resolve(self, key: str, text: str) -> Path:
        """The path that a key names: beside the scenario or, for an override, also from here."""
        expanded = os.path.expandvars(text)
        if unset := re.search(r"\$\{?(\w+)", expanded):
            raise InputError(f"{self.place(key)} uses ${unset[1]}, which is not set.")
        try:
            given = Path(expanded).expanduser()
            options = [self.path.parent / given, self.path.parent / str(given).replace("\\", "/")]
            options += [given] if key in self.overrides else []
            if found := next((path for path in options if path.exists()), None):
                self.inputs.append((found, text))
                return found
            hint = suggestion(given.name, (path.name for path in options[0].parent.glob("*")))
        except (OSError, RuntimeError, ValueError) as error:
            raise InputError(f"{self.place(key)} is not a usable path: {error}.") from None
        hint = hint or " Paths are relative to the scenario file."
        raise InputError(f"{self.place(key)} names {options[0]}, which does not exist.{hint}")


def _locate(source: str | os.PathLike[str]) -> tuple[Path, str]:
    path = Path(os.path.expanduser(source))  # noqa: PTH111 (Path's raises for an unknown user)
    if os.path.isdir(path) and (path / "scenario.toml").is_file():  # noqa: PTH112
        path /= "scenario.toml"
    if not os.path.isfile(path):  # noqa: PTH113 (Path's raises for a name that is too long)
        if str(source) in (named := bundled()):
            return named[str(source)], str(source)
        if not path.suffix:
            raise InputError(
                f"{source} is neither a scenario file nor a bundled example "
                f"({', '.join(example_names())}, or one that `cordon library` lists)."
                f"{suggestion(source, named)}"
            )
    elif path.suffix.lower() in (".tntp", ".csv", ".xlsx", ".omx", ".graphml"):
        raise InputError(f"{path} is a data file. Write a scenario for it with: cordon init")
    return path, path.resolve().parent.name if path.name == "scenario.toml" else path.stem
