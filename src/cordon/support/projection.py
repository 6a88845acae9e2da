"""Coordinates from one reference system to another."""

import numpy as np

from cordon.support.errors import InputError
from cordon.support.values import Floats


def could_be_degrees(points: Floats) -> bool:
    return bool((np.abs(points) <= (180, 90)).all())


def converted(points: Floats, source: str, target: str) -> Floats:
    """Rows of x and y, where x is the longitude or the easting."""
    if source == target:
        return points
    try:
        import pyproj
    except ImportError:
        raise InputError("converting them needs pyproj: pip install pyproj") from None
    for name in (source, target):
        try:
            pyproj.CRS(name)
        except pyproj.exceptions.ProjError:
            raise InputError(f"the CRS {name!r} is not known. Set network.crs.") from None
    try:
        convert = pyproj.Transformer.from_crs(source, target, always_xy=True).transform
    except pyproj.exceptions.ProjError:
        raise InputError(f"no way is known from {source} to {target}.") from None
    return np.array(convert(points[:, 0].tolist(), points[:, 1].tolist())).T
