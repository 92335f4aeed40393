"""What modules and whole groupings cost."""

import numpy as np

from flowatlas_core.arrays import Floats, Mask
from flowatlas_core.communities.search.graph import COST, ENTER, EXIT, FLOW, Graph, Grouping
from flowatlas_core.communities.search.objective import Objective, index_cost, module_cost, term
from flowatlas_core.compiled import kernel, lean_kernel

# Costs that differ by less are equal, and the simpler tree is kept.
ROUNDING = 1e-12


@lean_kernel
def fill_costs(rates: Floats, objective: Objective) -> None:
    for row in range(rates.shape[0]):
        rates[row, COST] = module_cost(
            objective, rates[row, EXIT], rates[row, ENTER], rates[row, FLOW]
        )


@kernel
def total_cost(other_use: Floats, grouping: Grouping, objective: Objective) -> float:
    return float(_container_costs(other_use, grouping, objective).sum())


@kernel
def paying(graph: Graph, grouping: Grouping, objective: Objective) -> Mask:
    """Mark the containers whose code is shorter with these modules than with none."""
    costs, use = _container_costs(graph.other_use, grouping, objective), graph.other_use.copy()
    for unit, container in enumerate(graph.container):
        use[container] += graph.rates[unit, FLOW]
    pays = np.empty(use.size, np.bool_)
    for container in range(use.size):
        pays[container] = costs[container] < term(objective, use[container]) - ROUNDING
    return pays


@kernel
def _container_costs(other_use: Floats, grouping: Grouping, objective: Objective) -> Floats:
    costs, use = np.zeros(other_use.size), other_use.copy()
    for module, container in enumerate(grouping.container):
        use[container] += grouping.rates[module, ENTER]
        costs[container] += grouping.rates[module, COST]
    for container in range(costs.size):
        costs[container] += index_cost(objective, use[container])
    return costs
