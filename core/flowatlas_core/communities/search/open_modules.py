"""The modules while units move among them: opened from a grouping, and closed into one."""

from typing import NamedTuple

import numpy as np

from flowatlas_core.arrays import Floats
from flowatlas_core.communities.search.graph import COLUMNS, ENTER, Graph, Grouping, Labels
from flowatlas_core.compiled import inlined, kernel
from flowatlas_core.memory import line_table

# Two more columns of a module's rates: its flow with the unit being visited, and its units.
LINK_FLOW, SIZE = COLUMNS, COLUMNS + 1


class OpenModules(NamedTuple):
    """There is a row of rates for each unit, and one to spare."""

    module_of: Labels
    rates: Floats
    vacant: Labels
    """A stack of the empty modules, whose height is in its first place."""
    index_use: Floats


@kernel
def opened(graph: Graph, start: Grouping) -> OpenModules:
    count, used = graph.container.size, start.container.size
    rates, index_use = line_table(count + 1), graph.other_use.copy()
    for module in range(used):
        for column in range(COLUMNS):
            rates[module, column] = start.rates[module, column]
        index_use[start.container[module]] += rates[module, ENTER]
    for module in start.module_of:
        rates[module, SIZE] += 1
    vacant = np.empty(count + 2, np.uint32)
    vacant[0] = count + 1 - used
    for height in range(1, count + 2 - used):
        vacant[height] = count + 1 - height
    return OpenModules(start.module_of.copy(), rates, vacant, index_use)


@inlined
def reassign(modules: OpenModules, unit: int, module: int) -> None:
    left = modules.module_of[unit]
    modules.module_of[unit] = module
    if modules.rates[module, SIZE] == 0:
        modules.vacant[0] -= 1
    modules.rates[module, SIZE] += 1
    modules.rates[left, SIZE] -= 1
    if modules.rates[left, SIZE] == 0:
        modules.vacant[0] += 1
        modules.vacant[modules.vacant[0]] = left
        for column in range(COLUMNS):
            modules.rates[left, column] = 0.0


@kernel
def closed(graph: Graph, modules: OpenModules) -> Grouping:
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
