"""Open Matrix trip tables."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from cordon.readers.files.text import blamed_on, check_file, parse_id, warn
from cordon.readers.keys.schema import DemandKeys
from cordon.readers.networks.roads import TripRecord
from cordon.support.errors import InputError, listing
from cordon.support.limits import MAX_PAIRS, check_size
from cordon.support.values import Floats, Id


def read_omx(path: Path, keys: DemandKeys) -> list[TripRecord]:
    check_file(path)
    try:
        import openmatrix
    except ImportError:
        raise InputError(f"Reading {path} needs OpenMatrix: pip install openmatrix") from None
    with blamed_on(path):
        try:
            with openmatrix.open_file(str(path)) as file:
                values, missing, zones = _contents(file, keys)
        except InputError:
            raise
        except Exception:  # HDF5 has many errors for a damaged file, and no common base
            raise InputError("this is not a readable OMX file. Export it again.") from None
        if missing:
            warn(f"{path}: {missing:,} cells are marked as missing (NA), and count as no trips.")
        if zones is None:
            warn(f"{path} has no zone mapping, so its zones are taken to be 1, 2, 3 and so on.")
            zones = list(range(1, len(values) + 1))
        if len(set(zones)) != len(values) or len(zones) != len(values):
            raise InputError(f"the mapping does not give {len(values)} different zones.")
        for row, column in np.argwhere(~(np.isfinite(values) & (values >= 0)))[:1]:
            pair = f"{zones[row]}→{zones[column]}"
            raise InputError(f"{pair} has {values[row, column]} trips; they must be 0 or more.")
    return [TripRecord(0, zones[r], zones[c], float(values[r, c])) for r, c in np.argwhere(values)]


def _contents(file: Any, keys: DemandKeys) -> tuple[Floats, int, list[Id] | None]:
    """The trips, the number of missing cells, and the zones."""
    matrix = file[_choose(file.list_matrices(), keys.matrix, "matrix")]
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"the matrix is {' by '.join(map(str, matrix.shape))}, not square.")
    check_size(int(matrix.shape[0]) ** 2, MAX_PAIRS, "origin-destination pairs")
    stored = np.asarray(matrix[:])
    missing = np.zeros(stored.shape, dtype=bool)
    for mark in np.ravel(matrix.attrs["NA"]) if "NA" in matrix.attrs else ():
        # In single precision, the mark was rounded as the cells were.
        mark = stored.dtype.type(float(mark)) if stored.dtype.kind == "f" else float(mark)
        missing |= np.isnan(stored) if np.isnan(mark) else stored == mark
    values, count = np.where(missing, 0, stored).astype(np.float64), int(missing.sum())
    if not file.list_mappings() and keys.mapping is None:
        return values, count, None
    entries = np.asarray(file.map_entries(_choose(file.list_mappings(), keys.mapping, "mapping")))
    zones = [parse_id(z.decode() if isinstance(z, bytes) else z) for z in entries.tolist()]
    return values, count, zones


def _choose(names: Sequence[str], wanted: str | None, key: str) -> str:
    if wanted in names or (wanted is None and len(names) == 1):
        return wanted or names[0]
    raise InputError(f"set demand.{key} to one of: {listing(names, 20) or 'there are none'}.")
