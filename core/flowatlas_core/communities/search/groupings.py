"""Groupings that are made without weighing moves: by labels, by components, or into parts."""

from typing import Any

import numpy as np

from flowatlas_core.arrays import Floats
from flowatlas_core.communities.search.costs import fill_costs
from flowatlas_core.communities.search.graph import (
    COLUMNS,
    EXIT,
    FLOW,
    SOURCE,
    TARGET,
    Graph,
    Grouping,
    Labels,
    Rows,
    fetch_ahead,
    join,
    members,
    tally,
)
from flowatlas_core.communities.search.group_sums import add_unit, empty_sums, group_flow
from flowatlas_core.communities.search.objective import Objective
from flowatlas_core.compiled import kernel
from flowatlas_core.disjoint_sets import number_sets, unite
from flowatlas_core.memory import prefetch
from flowatlas_core.randomness import RandomState, shuffle


def grouped_by(graph: Graph, objective: Objective, labels: Labels) -> Grouping:
    """Make a module of the units that have the same label, which is below the number of units."""
    return _summed(graph, objective, labels, _inner_flows(graph.links, labels))


@kernel
def components(links: Rows) -> Labels:
    """Return the number of each unit's connected component."""
    parents = np.arange(links.starts.size - 1, dtype=np.int32)
    for unit in range(parents.size):
        for link in range(links.starts[unit], links.starts[unit + 1]):
            if links.columns[link] < unit:
                unite(parents, unit, links.columns[link])
    number_sets(parents)
    return parents.view(np.uint32)


@kernel
def parts_of(
    graph: Graph, grouping: Grouping, objective: Objective, state: RandomState
) -> Grouping:
    """Cut each module into small, well-knit parts (after Traag, Waltman and van Eck 2019).

    In random order, each unit that is still alone joins the part of its module that has the
    highest b² / weight. That serves as well as weighing the exact cost, and needs no logarithm.
    """
    links, count = graph.links, graph.container.size
    order, firsts = members(grouping.module_of, grouping.container.size)
    # A part is named after its first unit's place in the order, so a module's parts lie together.
    part_of, weight = np.empty(count, np.uint32), np.empty(count)
    for module in range(firsts.size - 1):
        shuffle(state, order[firsts[module] : firsts[module + 1]])
    for place in range(count):
        unit = order[place]
        part_of[unit] = place
        weight[place] = abs(graph.rates[unit, EXIT]) + graph.rates[unit, FLOW] + 1e-300
    inner_flow, link_flow = np.zeros(count), np.zeros(count)
    candidates, joined = np.empty(count + 1, np.uint32), np.zeros(count, np.bool_)
    for module in range(firsts.size - 1):
        first, end = firsts[module], firsts[module + 1]
        for place in range(first, end):
            fetch_ahead(links, part_of, link_flow, 8 * (end - first), order, place)
            if joined[place] or end - first == 1:
                continue
            unit, seen = order[place], 0
            link_flow[place] = 1.0  # takes the links that leave the module, and is never listed
            for link in range(links.starts[unit], links.starts[unit + 1]):
                part: Any = part_of[links.columns[link]]
                part = part if np.uint32(part - first) < end - first else np.uint32(place)
                seen = tally(link_flow, candidates, seen, part, links.values[link])
            link_flow[place] = 0.0
            best, best_flow, strongest = np.uint32(place), 0.0, 0.0
            for candidate in range(seen):
                part = candidates[candidate]
                flow, link_flow[part] = link_flow[part], 0.0
                pull = flow * flow / (weight[part] + weight[place])
                if pull > strongest:
                    best, best_flow, strongest = part, flow, pull
            part_of[unit], inner_flow[unit], joined[best] = best, 2 * best_flow, True
            weight[best] += weight[place] * (best != place)
    return _summed(graph, objective, part_of, inner_flow)


@kernel
def _inner_flows(links: Rows, labels: Labels) -> Floats:
    """Return each unit's half of the flow on its links to units with the same label."""
    flows = np.zeros(labels.size)
    for unit in range(labels.size):
        flow = 0.0
        for link in range(links.starts[unit], links.starts[unit + 1]):
            flow += links.values[link] * (labels[links.columns[link]] == labels[unit])
        flows[unit] = flow
    return flows


@kernel
def _summed(graph: Graph, objective: Objective, labels: Labels, inner_flow: Floats) -> Grouping:
    """Number the modules in the order of their labels, and add up their rates.

    `inner_flow` shares out the flow on each module's inner links among its units.
    """
    numbers, count = np.zeros(labels.size, np.uint32), 0
    for label in labels:
        numbers[label] = 1
    for label in range(numbers.size):
        numbers[label], count = count, count + numbers[label]
    module_of = np.empty(labels.size, np.uint32)
    for unit in range(labels.size):
        module_of[unit] = numbers[labels[unit]]
    rates, container = np.zeros((count, COLUMNS)), np.empty(count, np.uint32)
    group_sums = empty_sums(graph.groups)
    for unit in range(labels.size):
        prefetch(rates, module_of[min(unit + 8, labels.size - 1)])
        module = module_of[unit]
        between = inner_flow[unit] + graph.rates[unit, SOURCE] * rates[module, TARGET]
        between += graph.rates[unit, TARGET] * rates[module, SOURCE]
        if graph.groups.columns.size:
            between += group_flow(group_sums, graph.groups, unit, module)
            add_unit(group_sums, graph.groups, unit, module, 1.0)
        join(rates, module, graph.rates, unit, between, 1.0)
        container[module] = graph.container[unit]
    fill_costs(rates, objective)
    return Grouping(module_of, rates, container)
