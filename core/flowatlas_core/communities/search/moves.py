"""The move loop: each unit in turn joins the neighbouring module that lowers the cost most."""

from typing import NamedTuple

import numpy as np

from flowatlas_core.arrays import Floats, Mask
from flowatlas_core.communities.search.graph import (
    COST,
    ENTER,
    EXIT,
    FLOW,
    SOURCE,
    TARGET,
    Graph,
    Grouping,
    Labels,
    fetch_ahead,
    join,
    tally,
)
from flowatlas_core.communities.search.group_sums import (
    GroupSums,
    add_unit,
    empty_sums,
    group_flow,
    has_room,
)
from flowatlas_core.communities.search.objective import (
    Objective,
    fast_log,
    gain_per_flow,
    index_cost,
    merger_cost,
    module_cost,
)
from flowatlas_core.communities.search.open_modules import (
    LINK_FLOW,
    SIZE,
    OpenModules,
    closed,
    opened,
    reassign,
)
from flowatlas_core.compiled import inlined, kernel, lean_kernel
from flowatlas_core.memory import prefetch
from flowatlas_core.randomness import RandomState, random_fraction, shuffle

# A smaller gain may be rounding noise, on which a unit could move to and fro for ever.
_LEAST_GAIN = 1e-14
_TRACE = 1e-300
# The heat bath's noise exceeds this many times the temperature once in 100,000 draws.
_MOST_NOISE = 11.5


class Sweeps(NamedTuple):
    """How the units of one level are visited. The defaults count on tuning to follow."""

    most: int = 4
    stretch: int = 2048
    """Units are shuffled within stretches of this many, which keeps their rows close in memory."""


@kernel
def move_units(
    graph: Graph,
    start: Grouping,
    objective: Objective,
    state: RandomState,
    sweeps: Sweeps,
    temperature: float,
) -> Grouping:
    """Move units until none gains by it, or the sweeps run out.

    After the first sweep only the neighbours of units that moved are visited. Above temperature 0
    a unit picks a module with probability in proportion to exp(−cost / temperature).
    """
    count = graph.container.size
    modules = opened(graph, start)
    queue, due = np.empty(count + 1, np.uint32), np.ones(count, np.bool_)
    candidates = np.empty(count + 2, np.uint32)
    group_sums = _group_sums(graph, modules.module_of)
    for _ in range(sweeps.most):
        queued = 0
        for unit in range(count):
            queue[queued] = unit
            queued += due[unit]
        for first in range(0, queued, sweeps.stretch):
            shuffle(state, queue[first : min(first + sweeps.stretch, queued)])
        if not has_room(group_sums, graph.groups):
            group_sums = _group_sums(graph, modules.module_of)
        _sweep(
            graph, modules, group_sums, objective, state, temperature,
            queue[:queued], due, candidates,
        )  # fmt: skip
    return closed(graph, modules)


@lean_kernel
def _sweep(
    graph: Graph,
    modules: OpenModules,
    group_sums: GroupSums,
    objective: Objective,
    state: RandomState,
    temperature: float,
    queue: Labels,
    due: Mask,
    candidates: Labels,
) -> None:
    """Visit the queued units, and mark those that a move has made `due` for another visit."""
    links, module_of, rates = graph.links, modules.module_of, modules.rates
    grouped = graph.groups.columns.size > 0
    link_flow = rates[:, LINK_FLOW]
    for place in range(queue.size):
        _fetch_ahead(graph, modules, queue, place)
        unit = queue[place]
        due[unit] = False
        own = module_of[unit]
        link_flow[own] = _TRACE  # counts as seen, so it is never listed
        count = 0
        for link in range(links.starts[unit], links.starts[unit + 1]):
            module = module_of[links.columns[link]]
            count = tally(link_flow, candidates, count, module, links.values[link])
        own_flow, link_flow[own] = 2 * link_flow[own], 0.0
        _put_strongest_first(candidates, count, link_flow)

        exit, enter, flow = (
            graph.rates[unit, EXIT],
            graph.rates[unit, ENTER],
            graph.rates[unit, FLOW],
        )
        source, target = graph.rates[unit, SOURCE], graph.rates[unit, TARGET]
        own_flow += source * (rates[own, TARGET] - target) + target * (rates[own, SOURCE] - source)
        if grouped:
            add_unit(group_sums, graph.groups, unit, own, -1.0)
            own_flow += group_flow(group_sums, graph.groups, unit, own)
        left_cost = module_cost(
            objective,
            rates[own, EXIT] - exit + own_flow,
            rates[own, ENTER] - enter + own_flow,
            rates[own, FLOW] - flow,
        )
        # The use of the container's codebook if the unit stood alone.
        use = modules.index_use[graph.container[unit]] + own_flow

        # Each choice is weighed by what it adds to the cost of the other units' modules.
        best, best_flow, best_cost = own, own_flow, 0.0
        lowest = rates[own, COST] - left_cost + index_cost(objective, use - own_flow) - _LEAST_GAIN
        lowest -= _noise(state, temperature)
        alone = graph.rates[unit, COST] + index_cost(objective, use)
        change = alone - _noise(state, temperature)
        if change < lowest and rates[own, SIZE] > 1:
            best, best_flow = modules.vacant[modules.vacant[0]], 0.0
            lowest, best_cost = change, graph.rates[unit, COST]

        slope = gain_per_flow(objective, use, exit, enter, flow)
        toll = merger_cost(objective, enter, flow)
        # Most candidates of a plain node are ruled out before their rates are loaded.
        plain = source == 0 and target == 0 and toll <= _LEAST_GAIN and not grouped
        for candidate in range(count):
            module = candidates[candidate]
            between, link_flow[module] = 2 * link_flow[module], 0.0
            least = alone - _MOST_NOISE * temperature
            if not plain:
                between += source * rates[module, TARGET] + target * rates[module, SOURCE]
                if grouped:
                    between += group_flow(group_sums, graph.groups, unit, module)
                least += min(
                    toll, merger_cost(objective, rates[module, ENTER], rates[module, FLOW])
                )
            if least - slope * between >= lowest:
                continue
            cost = module_cost(
                objective,
                rates[module, EXIT] + exit - between,
                rates[module, ENTER] + enter - between,
                rates[module, FLOW] + flow,
            )
            change = cost - rates[module, COST] + index_cost(objective, use - between)
            change -= _noise(state, temperature)
            if change < lowest:
                lowest, best, best_flow, best_cost = change, module, between, cost

        if grouped:
            add_unit(group_sums, graph.groups, unit, best, 1.0)
        if best == own:
            continue
        join(rates, own, graph.rates, unit, own_flow, -1.0)
        join(rates, best, graph.rates, unit, best_flow, 1.0)
        rates[own, COST], rates[best, COST] = left_cost, best_cost
        modules.index_use[graph.container[unit]] = use - best_flow
        reassign(modules, unit, best)
        for link in range(links.starts[unit], links.starts[unit + 1]):
            due[links.columns[link]] |= module_of[links.columns[link]] != best


@inlined
def _fetch_ahead(graph: Graph, modules: OpenModules, queue: Labels, place: int) -> None:
    module_of, rates = modules.module_of, modules.rates
    in_use = (module_of.size - modules.vacant[0]) * rates.strides[0]
    fetch_ahead(graph.links, module_of, rates, in_use, queue, place)
    if place + 3 < queue.size:
        prefetch(graph.rates, queue[place + 3])
        prefetch(module_of, queue[place + 3])
        prefetch(rates, module_of[queue[place + 1]])


@inlined
def _put_strongest_first(candidates: Labels, count: int, link_flow: Floats) -> None:
    """Start with the likely winner, whose gain then rules out most of the others."""
    strongest, most = 0, 0.0
    for candidate in range(count):
        if link_flow[candidates[candidate]] > most:
            strongest, most = candidate, link_flow[candidates[candidate]]
    candidates[0], candidates[strongest] = candidates[strongest], candidates[0]


@inlined
def _noise(state: RandomState, temperature: float) -> float:
    return temperature * _gumbel(state) if temperature > 0 else 0.0


@lean_kernel
def _gumbel(state: RandomState) -> float:
    """Draw the noise that turns a choice of the lowest cost into a heat bath."""
    return -fast_log(_TRACE - min(fast_log(_TRACE + random_fraction(state)), 0.0))


@kernel
def _group_sums(graph: Graph, module_of: Labels) -> GroupSums:
    table = empty_sums(graph.groups)
    if graph.groups.columns.size:
        for unit in range(module_of.size):
            add_unit(table, graph.groups, unit, module_of[unit], 1.0)
    return table
