"""What every solver of one network and demand can share, worked out once."""

from functools import cached_property
from weakref import WeakKeyDictionary

from cordon.models.costs import road_costs
from cordon.models.data.demand import Demand
from cordon.models.data.network import Network
from cordon.solvers.equilibrium.shared.graph import index_problem
from cordon.solvers.equilibrium.shared.trees import all_or_nothing
from cordon.support.values import Floats


class Indexed:
    """Its arrays are shared, so nobody writes to them."""

    def __init__(self, network: Network, demand: Demand) -> None:
        self.graph, self.pairs = index_problem(network, demand)
        self._free_flow = road_costs(network).constant

    @cached_property
    def free_flow_times(self) -> Floats:
        """Each pair's least time on empty roads; infinite without a route."""
        return all_or_nothing(self.graph, self.pairs, self._free_flow, self.pairs.given_trips)[0]


# Networks and demands are immutable, and an entry lasts only as long as both do.
_known: WeakKeyDictionary[Network, WeakKeyDictionary[Demand, Indexed]] = WeakKeyDictionary()


def indexed(network: Network, demand: Demand) -> Indexed:
    by_demand = _known.setdefault(network, WeakKeyDictionary())
    if demand not in by_demand:
        by_demand[demand] = Indexed(network, demand)
    return by_demand[demand]
