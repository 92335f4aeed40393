"""The move loop: each unit in turn joins the neighbouring module that lowers the cost most."""

from typing import NamedTuple

import numpy as np

from flowatlas_core.arrays import Floats, Indices, Mask
from flowatlas_core.communities.search.graph import (
    COLUMNS,
    COST,
    ENTER,
    EXIT,
    FLOW,
    SOURCE,
    TARGET,
    Graph,
    Grouping,
    Labels,
    tally,
)
from flowatlas_core.communities.search.group_sums import (
    GroupSums,
    add_unit,
    empty_sums,
    group_flow,
    has_room,
)
from flowatlas_core.communities.search.objective import Objective, fast_log, index_cost, module_cost
from flowatlas_core.compiled import inlined, kernel, lean_kernel
from flowatlas_core.randomness import RandomState, random_fraction, shuffle

# A smaller gain may be rounding noise, on which a unit could move to and fro for ever.
_LEAST_GAIN = 1e-14
_TRACE = 1e-300


class _Modules(NamedTuple):
    """A grouping while units move. There is a row of rates for each unit, and one to spare."""

    module_of: Labels
    rates: Floats
    sizes: Indices
    vacant: Labels
    """A stack of the empty modules, whose height is in its first place."""
    index_use: Floats


@kernel
def move_units(
    graph: Graph,
    start: Grouping,
    objective: Objective,
    state: RandomState,
    sweeps: int,
    temperature: float,
) -> Grouping:
    """Move units until none gains by it, or for at most `sweeps` sweeps.

    After the first sweep only the neighbours of units that moved are visited. Above temperature 0
    a unit picks a module with probability in proportion to exp(−cost / temperature).
    """
    count = graph.container.size
    modules = _opened(graph, start, objective)
    queue, waiting = np.arange(count, dtype=np.uint32), np.ones(count, np.bool_)
    following = np.empty(count + 1, np.uint32)
    link_flow, candidates = np.zeros(count + 1), np.empty(count + 2, np.uint32)
    group_sums = _group_sums(graph, modules.module_of)
    shuffle(state, queue)
    for _ in range(sweeps):
        if not has_room(group_sums, graph.groups):
            group_sums = _group_sums(graph, modules.module_of)
        queued = _sweep(
            graph, modules, group_sums, objective, state, temperature,
            queue, following, waiting, link_flow, candidates,
        )  # fmt: skip
        if queued == 0:
            break
        queue = following[:queued].copy()
        shuffle(state, queue)
    return _closed(graph, modules)


@lean_kernel
def _sweep(
    graph: Graph,
    modules: _Modules,
    group_sums: GroupSums,
    objective: Objective,
    state: RandomState,
    temperature: float,
    queue: Labels,
    following: Labels,
    waiting: Mask,
    link_flow: Floats,
    candidates: Labels,
) -> int:
    """Visit the queued units, list those to visit next in `following`, and return how many."""
    links, module_of, rates = graph.links, modules.module_of, modules.rates
    grouped = graph.groups.columns.size > 0
    queued = 0
    for place in range(queue.size):
        unit = queue[place]
        waiting[unit] = False
        own = module_of[unit]
        link_flow[own] = _TRACE  # counts as seen, so it is never listed
        count = 0
        for link in range(links.starts[unit], links.starts[unit + 1]):
            module = module_of[links.columns[link]]
            count = tally(link_flow, candidates, count, module, links.values[link])
        own_flow, link_flow[own] = link_flow[own], 0.0
        if modules.sizes[own] > 1:
            candidates[count] = modules.vacant[modules.vacant[0]]
            count += 1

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

        best, best_flow, best_cost = own, own_flow, 0.0
        lowest = rates[own, COST] - left_cost + index_cost(objective, use - own_flow) - _LEAST_GAIN
        if temperature > 0:
            lowest -= temperature * _gumbel(state)
        for candidate in range(count):
            module = candidates[candidate]
            between, link_flow[module] = link_flow[module], 0.0
            between += source * rates[module, TARGET] + target * rates[module, SOURCE]
            if grouped:
                between += group_flow(group_sums, graph.groups, unit, module)
            cost = module_cost(
                objective,
                rates[module, EXIT] + exit - between,
                rates[module, ENTER] + enter - between,
                rates[module, FLOW] + flow,
            )
            change = cost - rates[module, COST] + index_cost(objective, use - between)
            if temperature > 0:
                change -= temperature * _gumbel(state)
            if change < lowest:
                lowest, best, best_flow, best_cost = change, module, between, cost

        if grouped:
            add_unit(group_sums, graph.groups, unit, best, 1.0)
        if best == own:
            continue
        _join(rates, own, graph.rates, unit, own_flow, -1.0)
        _join(rates, best, graph.rates, unit, best_flow, 1.0)
        rates[own, COST], rates[best, COST] = left_cost, best_cost
        modules.index_use[graph.container[unit]] = use - best_flow
        _reassign(modules, unit, best)
        for link in range(links.starts[unit], links.starts[unit + 1]):
            neighbour = links.columns[link]
            disturbed = (module_of[neighbour] != best) & ~waiting[neighbour]
            waiting[neighbour] |= disturbed
            following[np.uint64(queued)] = neighbour
            queued += disturbed
    return queued


@inlined
def _gumbel(state: RandomState) -> float:
    """Draw the noise that turns a choice of the lowest cost into a heat bath."""
    return -fast_log(_TRACE - min(fast_log(_TRACE + random_fraction(state)), 0.0))


@inlined
def _join(
    rates: Floats, module: int, unit_rates: Floats, unit: int, between: float, sign: float
) -> None:
    """Add a unit's rates to a module, or with a negative sign take them away."""
    for column in range(COST):
        rates[module, column] += sign * unit_rates[unit, column]
    rates[module, EXIT] -= sign * between
    rates[module, ENTER] -= sign * between


@inlined
def _reassign(modules: _Modules, unit: int, module: int) -> None:
    left = modules.module_of[unit]
    modules.module_of[unit] = module
    if modules.sizes[module] == 0:
        modules.vacant[0] -= 1
    modules.sizes[module] += 1
    modules.sizes[left] -= 1
    if modules.sizes[left] == 0:
        modules.vacant[0] += 1
        modules.vacant[modules.vacant[0]] = left
        for column in range(COLUMNS):
            modules.rates[left, column] = 0.0


@kernel
def _opened(graph: Graph, start: Grouping, objective: Objective) -> _Modules:
    count, used = graph.container.size, start.container.size
    rates, index_use = np.zeros((count + 1, COLUMNS)), graph.other_use.copy()
    for module in range(used):
        _join(rates, module, start.rates, module, 0.0, 1.0)
        rates[module, COST] = module_cost(
            objective, rates[module, EXIT], rates[module, ENTER], rates[module, FLOW]
        )
        index_use[start.container[module]] += rates[module, ENTER]
    sizes = np.zeros(count + 1, np.int32)
    for module in start.module_of:
        sizes[module] += 1
    vacant = np.empty(count + 2, np.uint32)
    vacant[0] = count + 1 - used
    for height in range(1, count + 2 - used):
        vacant[height] = count + 1 - height
    return _Modules(start.module_of.copy(), rates, sizes, vacant, index_use)


@kernel
def _closed(graph: Graph, modules: _Modules) -> Grouping:
    """Number the modules that hold units, in the order of their first units."""
    module_of = modules.module_of
    used = module_of.size + 1 - modules.vacant[0]
    rates, container = np.empty((used, COLUMNS)), np.empty(used, np.uint32)
    numbers, numbered = np.full(module_of.size + 1, -1, np.int32), 0
    for unit in range(module_of.size):
        module = module_of[unit]
        if numbers[module] < 0:
            numbers[module], container[numbered] = numbered, graph.container[unit]
            for column in range(COLUMNS):
                rates[numbered, column] = modules.rates[module, column]
            numbered += 1
        module_of[unit] = numbers[module]
    return Grouping(module_of, rates, container)


@kernel
def _group_sums(graph: Graph, module_of: Labels) -> GroupSums:
    table = empty_sums(graph.groups)
    if graph.groups.columns.size:
        for unit in range(module_of.size):
            add_unit(table, graph.groups, unit, module_of[unit], 1.0)
    return table


@kernel
def grouped_by(graph: Graph, module_of: Labels, count: int) -> Grouping:
    """Return the grouping that puts the units in these modules, none of which is empty."""
    rates, container = np.zeros((count, COLUMNS)), np.empty(count, np.uint32)
    links, group_sums = graph.links, empty_sums(graph.groups)
    for unit in range(module_of.size):
        module = module_of[unit]
        between = graph.rates[unit, SOURCE] * rates[module, TARGET]
        between += graph.rates[unit, TARGET] * rates[module, SOURCE]
        for link in range(links.starts[unit], links.starts[unit + 1]):
            if links.columns[link] < unit and module_of[links.columns[link]] == module:
                between += links.values[link]
        if graph.groups.columns.size:
            between += group_flow(group_sums, graph.groups, unit, module)
            add_unit(group_sums, graph.groups, unit, module, 1.0)
        _join(rates, module, graph.rates, unit, between, 1.0)
        container[module] = graph.container[unit]
    return Grouping(module_of, rates, container)
