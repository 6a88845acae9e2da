"""A closed entry link, and the one way round it."""

import cordon


def detour(capacities, local=0, **network):
    """600 veh/h enter by link 1. If that is closed, they take a row of lanes to link 2.

    The lanes are links 3 and up, with these capacities, and `local` veh/h use them in any case.
    """
    lanes = range(1, len(capacities) + 1)
    last = len(capacities) + 1
    roads = cordon.Network(
        tails=[1, last, *lanes],
        heads=[0, 0, *(lane + 1 for lane in lanes)],
        free_flow_time=1,
        capacity=[9000, 9000, *capacities],
        names={1: "High Street", 2: "Back Gate"} | {lane + 2: f"Lane {lane}" for lane in lanes},
        **network,
    )
    trips = cordon.Demand.fixed({(1, 0): 600} | ({(1, last): local} if local else {}))
    entries = cordon.Cordon.on_links([1, 2], min_checkpoints=0, service_rate=20)
    return cordon.Problem(roads, trips, entries)
