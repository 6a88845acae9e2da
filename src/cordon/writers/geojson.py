"""A result's links as GeoJSON, which is in longitude and latitude (RFC 7946)."""

import json
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from cordon.models.data.network import WGS84, Network
from cordon.results.entries import TabledTraffic
from cordon.solvers.judging.traffic import Traffic
from cordon.support.errors import InputError, InputWarning
from cordon.support.projection import converted, could_be_degrees
from cordon.support.values import Id


def links_geojson(result: Traffic) -> str | None:
    """None if no link has coordinates at both ends."""
    network = result.problem.network
    points = network.coordinates
    tabled = result if isinstance(result, TabledTraffic) else TabledTraffic(**vars(result))
    if not (links := [k for k in tabled.link_rows() if k["from"] in points and k["to"] in points]):
        return None
    document: dict[str, Any] = {"type": "FeatureCollection"}
    try:
        points = _in_degrees(network)
    except InputError as error:  # a map in the wrong place is no reason to lose a result
        message = (
            f"links.geojson keeps the input's coordinates, not longitude and latitude: {error}"
        )
        warnings.warn(message, InputWarning, stacklevel=5)  # at the caller of `save`
        if network.crs:  # the member of the earlier GeoJSON, which GDAL and QGIS still read
            document["crs"] = {"type": "name", "properties": {"name": network.crs}}
    entries = {entry["link"]: entry for entry in tabled.entry_rows()}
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
    points = np.array(list(network.coordinates.values()))
    points = converted(points, network.crs or WGS84, WGS84)
    if not could_be_degrees(points):
        cause = f"they do not fit {network.crs}" if network.crs else "their CRS is not known"
        raise InputError(f'{cause}. Set network.crs, such as "EPSG:32633".')
    return dict(zip(network.coordinates, map(tuple, points.tolist()), strict=True))
