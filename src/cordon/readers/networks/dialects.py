"""The kinds of link table: what each tool calls its columns, and how its header shows the tool."""

from collections.abc import Sequence

from cordon.readers.files.sheets import Sheet
from cordon.readers.files.table import Columns, plain_name

COLUMNS = {
    "link": "linkid link id edgeid edge linkno | street road",
    "name": "name | streetname | roadname | linkname | street | road",
    "from": "fromnodeid from fromnode fromid tail tailnode initnode source start startnode anode "
    "nodea fromjunction origin u a | orig originnode onode onodeid src",
    "to": "tonodeid to tonode toid head headnode termnode target end endnode bnode nodeb "
    "tojunction destination v | dest destinationnode destnode dnode dnodeid dst",
    "free_flow_time": "freeflowtime freeflowtraveltime fft fftt fftime t0 time traveltime minutes",
    "capacity": "capacity linkcapacity cap",
    "capacity_per_lane": "capacityperlane lanecapacity",
    "alpha": "alpha bpralpha bprb b",
    "beta": "beta bprbeta bprpower power",
    "length": "length linklength distance dist",
    "speed": "freespeed freeflowspeed speed speedlimit",
    "lanes": "lanes numberoflanes numlanes",
    "lanes:forward": "lanesforward",
    "lanes:backward": "lanesbackward",
    "maxspeed": "maxspeed",
    "toll": "toll",
    "directed": "directed",
    "oneway": "oneway | isoneway | dirtravel",
    "dir_flag": "dirflag",
    "two_way": "twoway bidirectional bothways bothdirections",
    "allowed_uses": "alloweduses | alloweduse | allowedmodes | tsysset vsysset | uses | mode",
    "modes": "modes",
    "motorcar": "motorcar",
    "motor_vehicle": "motorvehicle",
    "vehicle": "vehicle",
    "access": "access",
    "service": "service",
    "highway": "highway",
    "facility_type": "facilitytype | roadclass | roadtype | fclass",
    "link_type": "linktypename | linktype",
    "vdf_time": "vdffftt1 vdffftt",
    "vdf_capacity": "vdfcap1 vdfcap",
    "vdf_alpha": "vdfalpha1 vdfalpha",
    "vdf_beta": "vdfbeta1 vdfbeta",
}
# In the "A, B" style of naming a link's ends, b is not BPR's B.
AB_COLUMNS = COLUMNS | {"to": "b", "alpha": "alpha bpralpha"}
# AequilibraE gives a value for each direction, as capacity_ab and capacity_ba.
SIDED = {
    f"{name}_{side}": " ".join(each + side for each in COLUMNS[name].split() if each != "b")
    for name in ("free_flow_time", "capacity", "speed", "lanes", "toll", "alpha", "beta")
    for side in ("ab", "ba")
}
# Only an undirected graph has from and to beside u and v, which are then in either order.
OSM_ENDS = {"from": "from | u source", "to": "to | v target"}
NAMINGS = [COLUMNS, AB_COLUMNS]
DIALECTS: dict[str, Sequence[Columns]] = {
    "table": NAMINGS,
    "gmns": NAMINGS,
    "aequilibrae": [each | SIDED | {"direction": "direction dir"} for each in NAMINGS],
    "osmnx": [COLUMNS | OSM_ENDS | {"reversed": "reversed", "junction": "junction"}],
}
MEANINGS = {
    "gmns": "GMNS, with the node.csv beside it, and capacity for one lane",
    "osmnx": "OSMnx's edges, with length in m and travel_time in s",
    "aequilibrae": "AequilibraE's links, with distance in m, and direction 0 for both ways",
}
_SIDED_NAMES = set(" ".join(SIDED.values()).split())


def dialect_of(sheets: Sequence[Sheet]) -> str:
    for row in (row for sheet in sheets for row in sheet.head):
        titles = {plain_name(cell) for cell in row.cells}
        names = {name for name, _ in titles}
        if {"fromnodeid", "tonodeid"} <= names:
            return "gmns"
        if names & _SIDED_NAMES or {"anode", "bnode", "direction", "modes"} <= names:
            return "aequilibrae"
        from_osm = bool(names & {"osmid", "reversed"}) or {"highway", "oneway"} <= names
        timed = "traveltime" in names and ("key" in names or ("speed", "kph") in titles)
        if ({"u", "v"} <= names and (from_osm or timed)) or {"source", "osmid"} <= names:
            return "osmnx"
    return "table"
