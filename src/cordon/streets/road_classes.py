"""The speed and the capacity of a link whose data gives only its class of road."""

from typing import NamedTuple

from cordon.streets.tags import Tags, items, least_number

CLASS_TAGS = ("highway", "facility_type", "link_type")  # OpenStreetMap, GMNS and AequilibraE
SIDED_LANES = ("lanes:forward", "lanes:backward")
BY_CLASS = "the default for their road class is used"


class RoadClass(NamedTuple):
    speed: float  # km/h
    lane_capacity: float  # veh/h
    lanes: int  # in one direction


MINOR_ROAD = RoadClass(30.0, 600.0, 1)
ROAD_CLASSES = {
    name: road
    for names, road in {
        "motorway freeway": RoadClass(100.0, 2000.0, 2),
        "trunk expressway": RoadClass(80.0, 1800.0, 2),
        "primary arterial": RoadClass(60.0, 1200.0, 1),
        "secondary": RoadClass(50.0, 1000.0, 1),
        "tertiary collector": RoadClass(40.0, 800.0, 1),
        "residential unclassified living_street service local": MINOR_ROAD,
        "connector centroid_connector": RoadClass(30.0, 100_000.0, 1),  # it stands for many streets
    }.items()
    for name in names.split()
}


def class_names(value: object) -> list[str]:
    return [name.lower().replace(" ", "_").removesuffix("_link") for name in items(value)]


def road_class(tags: Tags) -> RoadClass | None:
    """The class that the tags name, if it is known. Of several, the least limits the link."""
    for tag in CLASS_TAGS:
        names = class_names(tags.get(tag))
        if any(name in ROAD_CLASSES for name in names):
            return min(ROAD_CLASSES.get(name, MINOR_ROAD) for name in names)
    return None


def sided_lanes(tags: Tags, forward: bool) -> float | None:
    """The lanes of one direction, where the tags give those of either.

    The tags follow the street as it was drawn, and OSMnx marks an edge against that as `reversed`.
    """
    sides = [least_number(tags.get(name)) for name in SIDED_LANES]
    if (total := least_number(tags.get("lanes"))) and sides.count(None) == 1:
        rest = total - sum(filter(None, sides))
        sides = [max(rest, 0) or None if lanes is None else lanes for lanes in sides]
    turned = {item.lower() in ("true", "1") for item in items(tags.get("reversed"))} or {False}
    return min((n for each in turned if (n := sides[each == forward]) is not None), default=None)


def osm_lanes(tags: Tags, forward: bool = True) -> float | None:
    """The lanes in one direction. OpenStreetMap counts both directions of a two-way street."""
    if (lanes := sided_lanes(tags, forward)) is not None:
        return lanes
    lanes = least_number(tags.get("lanes"))
    two_way = str(tags.get("oneway")).lower() in ("false", "no", "0", "0.0", "b", "both")
    return max(lanes / 2, 1) if lanes and two_way else lanes
