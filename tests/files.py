"""One small network, written in each format."""

import warnings

import cordon

LINKS = [  # from, to, minutes, capacity
    (1, 3, 4.5, 1200),
    (1, 4, 6.25, 900),
    (2, 4, 3, 1500),
    (3, 5, 2, 800),
    (4, 5, 2.5, 1100),
    (4, 3, 1, 700),
    (5, 1, 8, 1000),
    (5, 2, 8, 1000),
]
TRIPS = [(1, 5, 410.5), (2, 5, 1030), (5, 1, 20), (1, 2, 7)]
CLEAN = cordon.Problem(
    cordon.Network(*zip(*LINKS, strict=True)),
    cordon.Demand(*zip(*TRIPS, strict=True)),
    cordon.Cordon.on_links([4, 5], max_checkpoints=12),
)


def lines(rows, delimiter=","):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in rows)


LINKS_CSV = lines([("from", "to", "free_flow_time", "capacity"), *LINKS])
TRIPS_CSV = lines([("origin", "destination", "trips"), *TRIPS])
SQUARE_CSV = ",5,1,2\n2,1030,,0\n1,410.5,0,7\n5,0,20,-\n"
NODES_CSV = "node,x,y\n1,0,1\n2,0,0\n3,1,1\n4,1,0\n5,2,0.5\n"
NET_TNTP = (
    "<NUMBER OF ZONES> 5\n<NUMBER OF NODES> 5\n<NUMBER OF LINKS> 8\n<END OF METADATA>\n\n"
    "~\tinit_node\tterm_node\tcapacity\tlength\tfree_flow_time\tb\tpower\tspeed\ttoll\tlink_type\t;\n"
) + lines([("", a, b, cap, 2, time, 0.15, 4, 0, 30, 1, ";") for a, b, time, cap in LINKS], "\t")
TRIPS_TNTP = (
    "<NUMBER OF ZONES> 5\n<TOTAL OD FLOW> 1467.5\n<END OF METADATA>\n\n"
    "Origin 1\n 2 : 7; 5 : 410.5;\nOrigin 5\n 1 : 20;\nOrigin 2\n 5 : 1030;\n"
)
SCENARIO = """\
[network]
file = "{network}"

[demand]
file = "{trips}"

[cordon]
inside = [5]
max_checkpoints = 12
"""


def write(folder, files, network="links.csv", trips="trips.csv"):
    """Write the clean tables, then `files` over them, and return the scenario's path."""
    scenario = SCENARIO.format(network=network, trips=trips)
    usual = {"links.csv": LINKS_CSV, "trips.csv": TRIPS_CSV, "scenario.toml": scenario}
    for name, content in (usual | files).items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder / "scenario.toml"


def contents(problem):
    network, demand = problem.network, problem.demand
    columns = (network.free_flow_time.round(9), network.capacity, network.alpha, network.beta)
    links = list(zip(network.tails, network.heads, *map(list, columns), strict=True))
    return links, dict(zip(demand.pairs(), demand.trips, strict=True)), problem.cordon


def loaded(folder, files, network="links.csv", keys=()):
    """The problem and its warnings. Unless `files` says otherwise, 500 veh/h go from 1 into 2."""
    scenario = write(folder, {"trips.csv": "o,d,trips\n1,2,500\n"} | files, network)
    keys = dict(keys) if "cordon.links" in keys else {"cordon.inside": [2], **dict(keys)}
    with warnings.catch_warnings(action="ignore", category=cordon.InputWarning):
        problem = cordon.load(scenario, keys)
    return problem, "\n".join(problem.scenario["warnings"])
