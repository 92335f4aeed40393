"""The linear threshold model, which has no chance in it."""

import numpy as np
from numpy.typing import ArrayLike

from flowatlas_core.arrays import Floats, Indices, as_floats, rows_of
from flowatlas_core.compiled import lean_kernel
from flowatlas_core.network import Network

NEVER = -1


def activation_steps(network: Network, seeds: ArrayLike, thresholds: float | Floats) -> Indices:
    """Return the step at which each node turns active: 0 for the nodes `seeds`, or `NEVER`.

    A node turns active when the active share of the other nodes that link to it is at least its
    threshold (Granovetter 1978). That share is 0 where there are none. Weights are ignored.
    """
    count, (starts, targets) = network.node_count, rows_of(network.adjacency)
    needed = as_floats(np.broadcast_to(thresholds, count))
    steps = np.where(needed == 0, 1, NEVER).astype(np.int32)
    steps[np.asarray(seeds, np.int32)] = 0
    first = np.concatenate([np.flatnonzero(steps == 0), np.flatnonzero(steps == 1)])
    queue, incoming, active = np.zeros((3, count), np.int32)
    queue[: first.size] = first
    _cascade(starts, targets, needed, steps, queue, first.size, incoming, active)
    return steps


@lean_kernel
def _cascade(
    starts: Indices,
    targets: Indices,
    needed: Floats,
    steps: Indices,
    queue: Indices,
    queued: int,
    incoming: Indices,
    active: Indices,
) -> None:
    for node in range(steps.size):
        for target in targets[starts[node] : starts[node + 1]]:
            incoming[target] += target != node
    taken = 0
    while taken < queued:
        node = queue[taken]
        taken += 1
        for target in targets[starts[node] : starts[node + 1]]:
            active[target] += 1
            # A quotient rounds to the same double as the decimal that equals it; a product may not.
            if steps[target] == NEVER and active[target] / incoming[target] >= needed[target]:
                steps[target] = steps[node] + 1
                queue[queued] = target
                queued += 1
