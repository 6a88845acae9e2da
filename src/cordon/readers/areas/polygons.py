"""The polygons of a GeoJSON file, as QGIS or geojson.io saves them."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from cordon.readers.files.geojson import read_geojson
from cordon.readers.files.text import warn
from cordon.support.errors import InputError, listing

OTHER_FORMATS = (".shp", ".gpkg", ".kml", ".kmz", ".zip")
MEMBERS = {"FeatureCollection": "features", "GeometryCollection": "geometries"}
SLIGHT = 0.01  # of a polygon's area: a repair that leaves more in doubt would be a guess


def read_polygons(path: Path) -> tuple[shapely.Geometry, str | None]:
    """All of the file's polygons as one area, and the reference system that the file names."""
    if path.suffix.lower() in OTHER_FORMATS:
        raise InputError(f"{path} is not GeoJSON. Export the boundary as GeoJSON, as QGIS can.")
    document, crs = read_geojson(path)
    polygons: list[shapely.Geometry] = []
    others: Counter[str] = Counter()
    for kind, coordinates in _geometries(path, document):
        if kind not in ("Polygon", "MultiPolygon"):
            others[kind] += 1
            continue
        parts = coordinates if kind == "MultiPolygon" and coordinates else [coordinates]
        for rings in parts if isinstance(parts, list) else [parts]:
            polygon = _polygon(path, rings, len(polygons) + others["empty polygon"] + 1)
            if polygon.is_empty:
                others["empty polygon"] += 1
            else:
                polygons.append(polygon)
    found = listing(f"{count} {kind}" for kind, count in others.items())
    if not polygons:
        raise InputError(
            f"{path} has no polygon with an area{f', only {found}' if found else ''}. Draw the "
            "protected area as a Polygon of three or more points."
        )
    if others:
        warn(f"{path}: only polygons make the boundary. Left out: {found}.")
    return shapely.union_all(polygons), crs


def _geometries(path: Path, item: Any) -> Iterator[tuple[str, Any]]:
    kind = item.get("type") if isinstance(item, dict) else None
    if not isinstance(kind, str) or (
        kind in MEMBERS and not isinstance(item.get(MEMBERS[kind]), list)
    ):
        raise InputError(f"{path} is not GeoJSON: {str(item)[:60]} is no feature or geometry.")
    if kind in MEMBERS:
        for member in item[MEMBERS[kind]]:
            yield from _geometries(path, member)
    elif kind != "Feature":
        yield kind, item.get("coordinates")
    elif not item.get("geometry"):
        yield "Feature without a geometry", None
    else:
        yield from _geometries(path, item["geometry"])


def _polygon(path: Path, rings: Any, number: int) -> shapely.Geometry:
    try:
        points = [np.array([p[:2] for p in ring if p], float) for ring in rings or [[]]]
        if not all(np.isfinite(r).all() and r.shape[1] == 2 for r in points if len(r)):
            raise ValueError
        shell, *holes = (ring if len(ring) > 2 else None for ring in points)
        polygon = shapely.Polygon(shell, [hole for hole in holes if hole is not None])
    except (LookupError, OverflowError, TypeError, ValueError, shapely.errors.ShapelyError):
        raise InputError(
            f"{path}: polygon {number} needs rings of three or more points, each [x, y]."
        ) from None
    if polygon.is_valid:
        return polygon
    repaired, flaw = shapely.make_valid(polygon).buffer(0), shapely.is_valid_reason(polygon)
    # The area of a faulty outline counts a loop or a stray hole with the opposite sign, or twice.
    if abs(repaired.area - polygon.area) > 2 * SLIGHT * repaired.area:
        raise InputError(
            f"{path}: polygon {number} has no clear inside ({flaw}). "
            "Draw it so that its outline does not cross itself, and its holes lie within it."
        )
    if not repaired.is_empty:
        warn(f"{path}: polygon {number} has a slight flaw ({flaw}), and is repaired.")
    return repaired
