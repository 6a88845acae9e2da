"""Who may drive where. Every reader asks here whether a car may use a link, and which way."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping

from cordon.streets.road_classes import CLASS_TAGS, class_names
from cordon.streets.tags import Tags, flag, given, items
from cordon.support.errors import InputError, listing


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


CAR_USES = _words("c car cars auto autos automobile sov drive motorcar motor_vehicle all any")
OTHER_USES = _words(
    "w walk walking foot ped pedestrian b bike bicycle cycle t transit bus buses coach tram rail "
    "railway train ferry truck trucks freight hgv hov hov2 hov3 taxi emergency parking shoulder "
    "none put putw lrt subway metro"
)
PATHS = _words(
    "footway footpath sidewalk crosswalk pedestrian steps path shared_use_path cycleway bikeway "
    "bridleway busway bus_guideway rail railway bus bus_only transit tram subway walk walkway bike"
)
# In OpenStreetMap only: a planning model may well call a road "proposed", or a "corridor".
OSM_PATHS = PATHS | _words(
    "abandoned construction corridor elevator escalator no planned platform proposed raceway "
    "razed track via_ferrata"
)
PERMISSIONS = ("motorcar", "motor_vehicle", "vehicle", "access")  # the first one present decides
GRANTED = _words("yes true 1 designated permissive destination customers public unknown")
REFUSED = _words(
    "no false private permit agricultural forestry delivery emergency military bus psv"
)
ACCESS_TAGS = ("allowed_uses", "modes", *PERMISSIONS, "service", *CLASS_TAGS)
DIRECTION_TAGS = ("direction", "oneway", "directed", "two_way")

# The ways that a link is driven, each as whether it runs from its first node to its second.
FORWARD, BACKWARD, BOTH = (True,), (False,), (True, False)
ONE_WAY_CODES = (
    dict.fromkeys(("ft", "forward"), FORWARD)
    | dict.fromkeys(("tf", "backward", "reverse", "-1", "-1.0"), BACKWARD)
    | dict.fromkeys(("b", "both"), BOTH)
)


def directions(tags: Tags, usual: tuple[bool, ...]) -> tuple[bool, ...]:
    """The ways that the tags allow, or `usual` if they say nothing."""
    if given(direction := tags.get("direction")) is not None:
        codes = {"1": FORWARD, "-1": BACKWARD, "0": BOTH}
        if (code := str(direction).removesuffix(".0")) not in codes:
            raise InputError(f"direction is {direction!r}; write 1 (a to b), -1 (b to a) or 0.")
        return codes[code]
    if coded := ONE_WAY_CODES.get(str(tags.get("oneway")).lower()):
        return coded
    one_way, directed, two_way = (flag(tags.get(name), name) for name in DIRECTION_TAGS[1:])
    if two_way or False in (one_way, directed):
        return BOTH
    return usual if one_way is directed is two_way is None else FORWARD


class Access:
    """Judges links one at a time, and keeps count for the warnings.

    `groups` names sets of uses. `car_uses`, if given, is all the uses and modes that mean a car.
    `titles` has the file's own name for a tag.
    """

    def __init__(
        self,
        groups: Mapping[str, str] | None = None,
        car_uses: Iterable[str] | None = None,
        titles: Mapping[str, str] | None = None,
    ) -> None:
        self.titles = titles or {}
        self.groups = {name.lower(): uses for name, uses in (groups or {}).items()}
        self.told = None if car_uses is None else frozenset(car_uses)
        self.cars = CAR_USES if self.told is None else {use.lower() for use in self.told}
        self.reasons: Counter[str] = Counter()
        self.doubts: Counter[str] = Counter()

    def allows(self, tags: Tags) -> bool:
        if reason := self._objection(tags):
            self.reasons[self._stated(reason, items(tags[reason]))] += 1
        return not reason

    def has_lanes(self, lanes: float | None, tags: Tags) -> bool:
        """Whether a direction is open. A zone's connector is no road, and needs no lanes."""
        if lanes != 0 or any("connector" in str(tags.get(tag)).lower() for tag in CLASS_TAGS):
            return True
        self.reasons["0 lanes"] += 1
        return False

    def _stated(self, tag: str, values: Iterable[str]) -> str:
        return f"{self.titles.get(tag, tag)} = {', '.join(values)}"

    def _objection(self, tags: Tags) -> str | None:
        """The tag that keeps cars out. One that names cars overrules the class of road."""
        invited = False
        for tag in ("allowed_uses", "modes"):
            if words := re.findall(r"\w+", " ".join(items(tags.get(tag)))):
                verdicts = {self._is_car(word, letters=tag == "modes") for word in words}
                if verdicts == {False}:
                    return tag
                invited |= True in verdicts
                if True not in verdicts:
                    self.doubts[self._stated(tag, words)] += 1
        for tag in PERMISSIONS:
            if values := {item.lower() for item in items(tags.get(tag))}:
                if values & REFUSED:
                    return tag
                invited |= tag.startswith("motor") and values <= GRANTED
                if values - GRANTED:
                    self.doubts[self._stated(tag, sorted(values))] += 1
                break
        barred = dict.fromkeys(CLASS_TAGS, PATHS) | {"highway": OSM_PATHS}
        barred["service"] = frozenset({"emergency_access", "private"})
        found = (tag for tag in barred if barred[tag].intersection(class_names(tags.get(tag))))
        return None if invited else next(found, None)

    def _is_car(self, word: str, letters: bool) -> bool | None:
        """Whether a use, or a group of uses, includes cars; None if that is not known."""
        uses, waiting = set(), [word.lower()]
        while waiting:  # groups may hold groups
            if (use := waiting.pop()) not in uses:
                uses.add(use)
                waiting += re.findall(r"\w+", self.groups.get(use, "").lower())
        named = len(word) > 1 and word.lower() in CAR_USES | OTHER_USES | self.cars
        if letters and not named and word.isalpha() and len(set(word)) == len(word):
            return not (self.told or {"c"}).isdisjoint(word)  # AequilibraE: a letter for each mode
        members = uses - self.groups.keys() or uses  # a group's name says less than its members
        if (members if self.told is None else uses) & self.cars or "all" in members:
            return True
        return False if self.told is not None or members <= OTHER_USES else None

    def warnings(self) -> list[str]:
        said = []
        if self.reasons:
            count, why = self.reasons.total(), _counted(self.reasons)
            said.append(f"{count:,} links are not for cars, and are left out: {why}.")
        if self.doubts:
            said.append(
                f"{self.doubts.total():,} links are taken to be open to cars, though their data is "
                f"not understood: {_counted(self.doubts)}. In a scenario, network.car_uses lists "
                "the uses and modes that mean a car."
            )
        return said


def _counted(counts: Counter[str]) -> str:
    return listing(f"{count:,} with {what}" for what, count in counts.most_common())
