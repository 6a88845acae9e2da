"""A result's links as GeoJSON, which is in longitude and latitude (RFC 7946)."""

import json
import warnings
from collections.abc import Mapping
from typing import Any

from cordon.models.data.network import WGS84, Network
from cordon.questions.entries import entry_rows
from cordon.solvers.judging.traffic import Traffic
from cordon.support.errors import InputError, InputWarning
from cordon.support.values import Id


def links_geojson(result: Traffic) -> str | None:
    """None if no link has coordinates at both ends."""
    network = result.problem.network
    points = network.coordinates
    if not (links := [k for k in result.links if k["from"] in points and k["to"] in points]):
        return None
    document: dict[str, Any] = {"type": "FeatureCollection"}
    try:
        points = _in_degrees(network)
    except InputError as error:  # a map in the wrong place is no reason to lose a result
        message = (
            f"links.geojson keeps the input's coordinates, not longitude and latitude: {error}"
        )
        warnings.warn(message, InputWarning, stacklevel=3)
        if network.crs:  # the member of the earlier GeoJSON, which GDAL and QGIS still read
            document["crs"] = {"type": "name", "properties": {"name": network.crs}}
    entries = {entry["link"]: entry for entry in entry_rows(result)}
    document["features"] = [
        {
            "type": "Feature",
            "geometry": {"type": "LineString", "coordinates": [points[k["from"]], points[k["to"]]]},
            "properties": k | entries.get(k["link"], {}),
        }
        for k in links
    ]
    return json.dumps(document)


def _in_degrees(network: Network) -> Mapping[Id, tuple[float, float]]:
    points = network.coordinates
    if network.crs not in (None, WGS84):
        try:
            import pyproj
        except ImportError:
            raise InputError("converting them needs pyproj: pip install pyproj") from None
        try:
            convert = pyproj.Transformer.from_crs(network.crs, WGS84, always_xy=True).transform
        except pyproj.exceptions.ProjError:
            raise InputError(f"the CRS {network.crs!r} is not known. Set network.crs.") from None
        points = dict(zip(points, (convert(x, y) for x, y in points.values()), strict=True))
    if not all(abs(x) <= 180 and abs(y) <= 90 for x, y in points.values()):
        cause = f"they do not fit {network.crs}" if network.crs else "their CRS is not known"
        raise InputError(f'{cause}. Set network.crs, such as "EPSG:32633".')
    return points
