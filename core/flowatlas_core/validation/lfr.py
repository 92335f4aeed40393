"""Networks with planted modules (Lancichinetti, Fortunato and Radicchi 2008).

NetworKit's generator is not used. Two calls in one process disturb each other's random state, it
cannot be cancelled, and it misses its targets on sparse networks: asked for degree 4 and mixing
0.05, it gives 3.6 and 0.28.
"""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from flowatlas_core.arrays import Floats, Indices, as_floats, as_indices
from flowatlas_core.compiled import lean_kernel
from flowatlas_core.errors import InputError
from flowatlas_core.network import Network
from flowatlas_core.progress import SILENT, Progress
from flowatlas_core.randomness import RandomState, kernel_state, random_below, stream
from flowatlas_core.validation.lfr_parameters import LFR
from flowatlas_core.validation.wiring import random_links

__all__ = ["LFR", "lfr_network"]

# The share of links that may be missing before the parameters count as not met.
_TOLERATED_LOSS = 0.03


def lfr_network(asked: LFR, *, seed: int = 1, progress: Progress = SILENT) -> Network:
    """Return a network whose degrees and module sizes follow power laws.

    Each node has the share `mixing` of its links outside its module. The attribute `planted` holds
    the modules, numbered from 1 by falling size, and `metadata` a copy with `label_noise`. Each
    option draws from its own stream, so direction, weights and noise leave the links as they are.
    """
    asked.check()
    random, state = stream(seed, "lfr"), kernel_state(seed, "wiring")
    modules, inside, outside = _plan(asked, random, state)
    sources, targets = _links(asked, modules, inside, outside, state, progress.part(0.1, 0.8))

    # Shuffled, so that the order of the nodes gives no module away.
    number = as_indices(random.permutation(asked.nodes))
    planted = np.empty(asked.nodes, np.int64)
    planted[number] = modules + 1
    sources, targets = number[sources], number[targets]
    if asked.directed:
        turned = stream(seed, "direction").random(sources.size) < 0.5
        sources[turned], targets[turned] = targets[turned], sources[turned]
    progress(0.85)
    network = Network.from_links(asked.nodes, sources, targets, directed=asked.directed)
    if asked.mean_weight > 1:
        extra = stream(seed, "weights").poisson(asked.mean_weight - 1, network.link_count)
        network = replace(network, weights=as_floats(extra + 1), weighted=True)

    noise, metadata = stream(seed, "labels"), planted.copy()
    relabelled = noise.permutation(asked.nodes)[: round(asked.label_noise * asked.nodes)]
    metadata[relabelled] = noise.integers(1, planted.max() + 1, relabelled.size)
    return replace(
        network, attributes={"planted": pa.array(planted), "metadata": pa.array(metadata)}
    )


def _plan(
    asked: LFR, random: np.random.Generator, state: RandomState
) -> tuple[Indices, Indices, Indices]:
    """Return each node's module and its degrees inside and outside it, sorted by module."""
    degrees = _rounded(asked.degrees.sample(asked.nodes, random), random)
    inside = _rounded((1 - asked.mixing) * as_floats(degrees), random)
    outside = degrees - inside
    order = np.argsort(-inside, kind="stable")
    inside, outside = inside[order], outside[order]

    sizes = _module_sizes(asked, random)
    modules = np.repeat(np.arange(sizes.size, dtype=np.int32), sizes)
    _take_seats(modules, as_indices(np.searchsorted(-sizes[modules], -inside)), state)
    order = np.argsort(modules, kind="stable")
    modules, inside, outside = modules[order], inside[order], outside[order]
    inside = np.minimum(inside, sizes[modules] - 1)

    # Link ends come in pairs. Odd modules gain and lose one in turn, which keeps the average.
    ends = np.cumsum(sizes)
    odd = np.flatnonzero(np.add.reduceat(inside, ends - sizes) % 2)
    busiest, idlest = (ends - sizes)[odd], ends[odd] - 1
    degrees = inside + outside
    gains = (np.arange(odd.size) % 2 == 0) | (degrees[busiest] == 1)
    gains &= degrees[idlest] < asked.degree_bound
    inside[idlest[gains]] += 1
    inside[busiest[~gains]] -= 1
    outside[outside.argmax()] -= outside.sum() % 2
    return modules, inside, outside


def _rounded(values: Floats, random: np.random.Generator) -> Indices:
    """Round each value up or down, without bias, so that their sum changes by less than 1."""
    whole = np.floor(values)
    carried = np.floor(np.cumsum(values - whole) + random.random())
    return as_indices(whole + np.diff(carried, prepend=0))


def _module_sizes(asked: LFR, random: np.random.Generator) -> Indices:
    """Return sizes within their bounds that add up to the nodes, the largest first."""
    smallest, largest = asked.size_bounds
    sizes = _rounded(asked.sizes.sample(asked.module_count, random), random)
    surplus = int(sizes.sum()) - asked.nodes
    slack = sizes - smallest if surplus > 0 else largest - sizes
    changes = random.multivariate_hypergeometric(slack, abs(surplus))
    return as_indices(np.sort(sizes - np.sign(surplus) * changes)[::-1])


@lean_kernel
def _take_seats(seats: Indices, fitting: Indices, state: RandomState) -> None:
    """Give node `i` a random free seat among the first `fitting[i]`, or else the first free one.

    Seats are sorted by the falling size of their module, and nodes by falling degree.
    """
    for node in range(seats.size):
        seat = node + random_below(state, max(fitting[node] - node, 1))
        seats[node], seats[seat] = seats[seat], seats[node]


def _links(
    asked: LFR,
    modules: Indices,
    inside: Indices,
    outside: Indices,
    state: RandomState,
    progress: Progress,
) -> tuple[Indices, Indices]:
    """Link the nodes inside their modules, and then between them."""
    every_node, one_pool = as_indices(np.arange(asked.nodes)), np.zeros_like(modules)
    spare, middle = _TOLERATED_LOSS * asked.links + 2, 1 - asked.mixing
    within = random_links(inside, modules, every_node, spare, state, progress.part(0, middle))
    spare -= asked.links - outside.sum() // 2 - within[0].size
    if spare < 0:
        raise InputError(
            "The links find too little room inside the modules. Raise 'min_size', 'max_size' or"
            " 'mixing', or lower 'max_degree'.",
            field="min_size",
        )
    between = random_links(outside, one_pool, modules, spare, state, progress.part(middle, 1))
    if outside.sum() // 2 - between[0].size > spare:
        message = (
            "The links find too little room between the modules. Lower 'mixing' or 'max_size'."
        )
        raise InputError(message, field="max_size")
    return np.append(within[0], between[0]), np.append(within[1], between[1])
