"""A certificate that is small enough to work out by hand.

200 veh/h take one road, where a checkpoint serves 120. A single one keeps the wait within 5 min up
to 1200/11 = 109.09 veh/h, and two give a wait of 1.14 min. The way round passes a centroid.
"""

import json

from cordon import checker


def link(tail, head, time=10, **values):
    numbers = {"free_flow_time": time, "fixed_time": 0, "alpha": 0.15, "capacity": 400, "beta": 4}
    return {"id": f"{tail}-{head}", "from": tail, "to": head} | numbers | values


def entry(position, **values):
    counts = {"min_checkpoints": 1, "max_checkpoints": 3, "cost": 1}
    limits = {"max_wait": 5, "max_load": None, "max_queue": None, "service_level": None}
    return {"link": position, "service_rate": 2, "service_cv": 1} | counts | limits | values


def flow(routes, trips, period=0):
    return {"period": period, "routes": routes, "trips": trips}


def inequality(rows=(), keep=None, **part):
    periods = [{"flows": [], "tolls": []} | part] if part else []
    return {"rule": "inequality", "rows": list(rows), "periods": periods, "keep": keep}


def one_road():
    problem = {
        "name": "one road",
        "nodes": ["home", "town", "zone"],
        "centroids": [2],
        "links": [link(0, 1), link(0, 2), link(2, 1)],
        "demands": [{"time_coefficient": None, "pairs": [[0, 1, 200, 0]]}],
        "entries": [entry(0)],
        "cost_unit": [1, 1],
        "budget": None,
        "constraints": [],
    }
    proof = {
        "routes": [[0]],
        "equilibria": [flow([0], [200])],
        "flows": [],
        "tolls": [{"period": 0, "prices": [1], "link_flows": None}],
        "steps": [inequality([[0, 1]], [[1, 1]]), inequality(tolls=[[0, 1]], floors=[[-110]])],
    }
    claim = {"design": [2], "lower_bound": 2}
    return {"format_version": 1, "problem": problem, "claim": claim, "proof": proof}


def changed(changes, document=None):
    """`changes` are new values by path, such as {"claim.design.0": 1}."""
    document = document or one_road()
    for path, value in changes.items():
        *parents, last = (int(key) if key.isdigit() else key for key in path.split("."))
        holder = document
        for key in parents:
            holder = holder[key]
        holder[last] = value
    return document


def check(document):
    return checker.check(json.dumps(document).encode())
