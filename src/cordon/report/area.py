"""The protected area, for a map."""

from collections.abc import Mapping

import numpy as np
import shapely

from cordon.models.data.inside import depths, stated_inside
from cordon.models.data.problem import Problem
from cordon.support.values import Floats, Id

MARGIN = 0.07  # of the area's size, by which the shading reaches beyond the outermost nodes


def protected_nodes(problem: Problem) -> set[Id]:
    """A cordon with a gap protects none."""
    if problem.cordon is None:
        return set()
    if inside := stated_inside(problem):
        return inside
    return {node for node, depth in depths(problem.network, problem.cordon.links).items() if depth}


def protected_area(
    problem: Problem, place: Mapping[Id, Floats], stretch: float | None
) -> list[Floats]:
    """Closed rings, with holes turning the other way: the user's boundary, if there is one.

    Otherwise it is the ground that is nearer to a protected node than to any other.
    """
    inside = [place[node] for node in protected_nodes(problem) if node in place]
    if not inside:
        return []
    if stretch and "outline" in problem.scenario and stated_inside(problem):
        drawn = shapely.from_wkt(problem.scenario["outline"])
        area = shapely.transform(drawn, lambda points: points * [stretch, 1])
    else:
        network, everywhere = problem.network, np.array(list(place.values()))
        ends = [(place[network.tails[i]], place[network.heads[i]]) for i in problem.entry_positions]
        size = np.ptp(np.concatenate([inside, *ends]), axis=0).max() or 1.0
        reach = shapely.multipoints(inside).convex_hull.buffer(MARGIN * size)
        near = everywhere[shapely.intersects_xy(reach.buffer(size), everywhere)]
        cells = shapely.voronoi_polygons(shapely.multipoints(near), extend_to=reach)
        cells = shapely.make_valid(shapely.get_parts(cells))
        own = shapely.intersects(cells, shapely.multipoints(inside))
        area = shapely.union_all(cells[own]).intersection(reach)
    parts = shapely.get_parts(shapely.normalize(area))
    return [np.array(ring.coords) for ring in shapely.get_rings(parts)]
