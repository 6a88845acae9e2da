"""The keys of a scenario file."""

import re
from collections.abc import Mapping
from typing import Annotated, Any, Literal, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from cordon.readers.files.text import parse_id
from cordon.support.errors import suggestion
from cordon.support.limits import MAX_CHECKPOINTS

MINUTES = {"s": 1 / 60, "min": 1.0, "h": 60.0}
KILOMETRES = {"m": 0.001, "km": 1.0, "ft": 0.0003048, "mi": 1.609344}
KM_PER_HOUR = {"km/h": 1.0, "mph": 1.609344, "m/s": 3.6, "knots": 1.852}
WISHES = {
    "model_type": "a table",
    "dict_type": "a table",
    "invalid_key": "a table whose keys are text",
    "list_type": 'a valid list, such as [1, 2] or ["North", "South"]',
    "too_short": "a list with at least one item",
    "string_too_short": "text with at least one character",
}


def _id(value: object) -> object:
    if isinstance(value, bool) or not isinstance(value, int | float | str):
        raise ValueError("made of ids, which are numbers or names")
    return parse_id(value)


def _group(value: object) -> object:
    return [_id(node) for node in (value if isinstance(value, list) else [value])]


def _whole(value: object) -> object:
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _off(value: object) -> object:
    return False if value == float("inf") else value


Name = Annotated[Any, BeforeValidator(_id)]
Group = Annotated[list[Any], BeforeValidator(_group), Field(min_length=1)]
Positive = Annotated[float, Field(gt=0)]
NotNegative = Annotated[float, Field(ge=0)]
MinutesOrOff = Annotated[Positive | Literal[False] | None, BeforeValidator(_off)]
Share = Annotated[float, Field(ge=0, le=1)]
Count = Annotated[int, BeforeValidator(_whole), Field(ge=0, le=MAX_CHECKPOINTS)]
Repeats = Annotated[int, BeforeValidator(_whole), Field(ge=1, le=10**8)]


class Keys(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False, defer_build=True)


class FileKeys(Keys):
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    sheet: str | None = None


class NetworkKeys(FileKeys):
    file: str
    nodes: str | None = None
    nodes_sheet: str | None = None
    format: Literal["table", "gmns", "osmnx", "aequilibrae"] | None = None
    car_uses: Annotated[list[str], Field(min_length=1)] | None = None
    crs: str | int | None = None
    time_unit: Literal["s", "min", "h"] | Positive | None = None
    length_unit: Literal["m", "km", "ft", "mi"] | None = None
    speed_unit: Literal["km/h", "mph", "m/s", "knots"] | None = None
    capacity_scale: Positive = 1.0
    toll_factor: NotNegative = 0.0
    distance_factor: NotNegative = 0.0
    delay: str = "bpr"
    alpha: NotNegative | None = None
    beta: NotNegative | None = None

    @property
    def minutes_per_unit(self) -> float:
        unit = self.time_unit or "min"
        return MINUTES[unit] if isinstance(unit, str) else unit

    @property
    def time_in_words(self) -> str:
        unit = self.time_unit or "min (assumed)"
        return f"times in {unit}" if isinstance(unit, str) else f"times in units of {unit:g} min"


class ChoiceKeys(Keys):
    time_coefficient: Annotated[float, Field(lt=0)]
    preference: dict[Name, float] | Literal["observed"] = Field(default_factory=dict)


class DemandKeys(FileKeys):
    file: str | None = None
    matrix: str | None = None
    mapping: str | None = None
    transpose: bool | None = None
    productions: dict[Name, NotNegative] | None = None
    destinations: list[Name] | None = None
    scale: Positive = 1.0
    choice: ChoiceKeys | None = None


class PeriodKeys(DemandKeys):
    name: Annotated[str, Field(min_length=1)]
    peak: MinutesOrOff = None


class ServiceLevelKeys(Keys):
    wait: NotNegative
    share: Annotated[float, Field(gt=0, lt=1)]


class EntryKeys(Keys):
    service_rate: Positive | None = None
    max_wait: MinutesOrOff = None
    min_checkpoints: Count | None = None
    max_checkpoints: Count | None = None
    cost: NotNegative | None = None
    max_load: Positive | Literal[False] | None = None
    max_queue: Positive | Literal[False] | None = None
    service_level: ServiceLevelKeys | Literal[False] | None = None
    service_cv: NotNegative | None = None
    queue_model: str | None = None
    peak: MinutesOrOff = None

    def given(self) -> dict[str, Any]:
        return self.model_dump(include=set(EntryKeys.model_fields), exclude_none=True)


class CordonKeys(EntryKeys):
    inside: list[Name] | None = None
    links: list[Name] | None = None
    boundary: str | None = None
    cut_zones: Literal["inside", "outside", "both"] = "inside"
    link: dict[Name, EntryKeys] = Field(default_factory=dict)


class LocationKeys(Keys):
    optional: list[Group]


class ConstraintKeys(Keys):
    coefficients: dict[Name, float]
    at_most: float | None = None
    at_least: float | None = None
    name: str = "side constraint"


class ObjectiveKeys(Keys):
    minimise: str = "cost"
    budget: NotNegative | None = None


class GaKeys(Keys):
    population: Repeats | None = None
    generations: Repeats | None = None
    elite_share: Share | None = None
    crossover: Share | None = None
    mutation: Share | None = None
    attempts: Repeats | None = None


class MsaKeys(Keys):
    tolerance: Positive | None = None
    max_iterations: Repeats | None = None
    frank_wolfe_gap: Positive | None = None
    frank_wolfe_iterations: Repeats | None = None


class ScenarioKeys(Keys):
    network: NetworkKeys
    demand: DemandKeys = Field(default_factory=DemandKeys)
    period: list[PeriodKeys] = Field(default_factory=list)
    cordon: CordonKeys | None = None
    location: LocationKeys | None = None
    constraint: list[ConstraintKeys] = Field(default_factory=list)
    objective: ObjectiveKeys | None = None
    ga: GaKeys | None = None
    msa: MsaKeys | None = None


def first_fault(error: ValidationError, data: Mapping[str, Any]) -> tuple[list[str], str]:
    """The key at fault, as its parts, and what is wrong with it. A misspelling comes first."""
    faults = sorted(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
    # Pydantic names the member of a union that it tried, which is no key of the user's.
    kind, place = faults[0]["type"], tuple(p for p in faults[0]["loc"] if p != "ServiceLevelKeys")
    if kind == "missing":
        return [str(part) for part in place], "is missing."
    if kind == "extra_forbidden":
        known = _keys_under(place[:-1])
        hint = suggestion(str(place[-1]).lower(), known) or f" Known here: {', '.join(known)}."
        tables = [name for name in known if len(place) == 1 and place[0] in _keys_under((name,))]
        hint = f" Did you mean {tables[0]}.{place[0]}?" if tables else hint
        return [str(part) for part in place], f"is not a known key.{hint}"
    parts, value = [], data
    for part in place:  # the rest of the location names the members of a union
        if (isinstance(value, dict) and part in value) or (
            isinstance(value, list) and isinstance(part, int) and isinstance(value[part], dict)
        ):
            parts.append(str(part))
            value = value[part]
    wanted = [
        _wish(fault["type"], fault["msg"])
        for fault in faults
        if [str(p) for p in fault["loc"] if p != "ServiceLevelKeys"][: len(parts)] == parts
    ]
    wish = " or ".join(dict.fromkeys(wanted)) or "something else"
    return parts, f"is {repr(value)[:60]}, but must be {wish}."


def _wish(kind: str, message: str) -> str:
    """Pydantic's message, as the words that follow "must be"."""
    stated = re.fullmatch(r"(?:Input should be|Value error,) (.*)", message)
    wish = WISHES.get(kind) or (stated[1] if stated else f"something else ({message.lower()})")
    return "false, to switch it off" if wish == "False" else wish


def _keys_under(place: tuple[int | str, ...]) -> list[str]:
    model: Any = ScenarioKeys
    for part in place:
        if part in model.model_fields:
            annotation = model.model_fields[part].annotation
            options = (annotation, *get_args(annotation))
            model = next(o for o in options if isinstance(o, type) and issubclass(o, Keys))
    return list(model.model_fields)
